"""DS and PB to DS_const: the rule language and the profiles."""
