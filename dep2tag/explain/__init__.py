"""What a change did to the trees, and why a sentence has its tree: the data, and apart from it the text."""
