"""What is added to a parsed derivation, as learnt from a folder: coindexation, heads and labels."""
