"""What the parsers share: the model file, text in, and indices and dependencies out."""
