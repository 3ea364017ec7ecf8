"""Turn a dependency treebank into a TAG treebank, and train a parser on it."""
