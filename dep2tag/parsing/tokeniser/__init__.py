"""Split untokenised text into sentences and words, as the training treebank does."""
