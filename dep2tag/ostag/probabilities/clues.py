"""A quick test of whether a template can fit a word of a given tree, before any item is made for it.

A clue is a category above the word, or hanging to the left or right of the path to it, or a kind of EC
anywhere in the tree. Clues are hashed to bits, so the test lets some misfits pass, but bars no fit.
"""

import zlib
from functools import lru_cache

from dep2tag.trees.phrase import Tree
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Template, parent_address

ABOVE, LEFT, RIGHT, EMPTY = range(4)
ALL_CLUES = -1


@lru_cache(maxsize=4096)
def _clue(relation: int, label: str) -> int:
    return 1 << zlib.crc32(f"{relation} {label.partition('^')[0]}".encode(errors="replace")) % 63


def needed_clues(template: Template, anchor: str) -> int:
    clues = 0
    for node in template.nodes.values():
        if node.kind == Kind.EMPTY:
            clues |= _clue(EMPTY, node.category)
    address = anchor
    while address != ROOT_ADDRESS:
        parent, relation = parent_address(address), LEFT
        for child, place in template.children[parent]:
            if child.kind <= Kind.FOOT and not child.added:
                clues |= _clue(ABOVE if place == address else relation, child.category)
            relation = RIGHT if place == address else relation
        address = parent
    return clues


def empty_clues(tree: Tree) -> int:
    clues = 0
    for node in tree.subtrees():
        if node.is_empty_leaf:
            clues |= _clue(EMPTY, str(node.children[0]))
    return clues


def child_clues(node: Tree, inherited: int) -> list[int]:
    """The clues that each child of a node has."""
    clues = [inherited | _clue(ABOVE, node.category)] * len(node.children)
    places = range(len(node.children))
    for relation, order in ((LEFT, places), (RIGHT, places[::-1])):
        passed = 0
        for place in order:
            clues[place] |= passed
            child = node.children[place]
            passed |= 0 if isinstance(child, str) else _clue(relation, child.category)
    return clues
