"""One tree from the several that a sentence spans."""

import re

from dep2tag.trees.phrase import WRAPPERS, Tree

JOINED = "MULTI"

_NUMBER = re.compile(r"[0-9]+")


def joined_tree(trees: list[Tree]) -> Tree:
    """They become the children of MULTI, inside the first one's outer bracket. Indices stay apart."""
    highest = 0
    for tree in trees:
        highest = _raise_indices(tree, highest)
    root = Tree(
        JOINED, [child for tree in trees for child in (tree.children if is_wrapper(tree) else [tree])]
    )
    return Tree(trees[0].category, [root]) if is_wrapper(trees[0]) else root


def is_wrapper(tree: Tree) -> bool:
    return tree.category in WRAPPERS and not tree.is_preterminal


def _raise_indices(tree: Tree, by: int) -> int:
    """Give the highest number that is then in use."""
    highest = by
    for node in tree.subtrees():
        if node.index:
            node.index = _NUMBER.sub(lambda found: str(int(found[0]) + by), node.index)
            highest = max(highest, *map(int, _NUMBER.findall(node.index)))
    return highest
