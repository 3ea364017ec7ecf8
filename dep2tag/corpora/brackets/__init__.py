"""Phrase structure: Penn-style brackets, and the formats with crossing branches that are read as such."""
