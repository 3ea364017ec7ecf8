"""The Shakti Standard Format of the Indian treebanks, and their WX spelling."""
