"""Values and their operations: sentence, phrase tree, template, grammar, derivation."""
