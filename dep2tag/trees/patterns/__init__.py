"""Tree patterns: TGrep2's notation, with tests of a node's head word. See docs/reference/patterns.md."""
