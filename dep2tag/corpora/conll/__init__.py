"""CoNLL-U, CoNLL-X, and their variants with PropBank columns."""
