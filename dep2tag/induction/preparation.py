"""Bring a treebank's tree into the form that is sampled (Swanson et al. 2013, section 5).

`NP -> DT JJ NN SBAR` becomes `(NP (@NP^NN (@NP^NN DT (@NP^NN JJ NN)) SBAR))`, and a phrase with one child
becomes `NP^U`. Flattening removes the added nodes, and a refinement is no part of a derived tree's label,
so nothing has to be undone after parsing. Function tags, indices and ECs are dropped.
"""

from collections.abc import Iterator, Sequence
from itertools import repeat

from dep2tag.errors import Dep2tagError
from dep2tag.induction.heads import HeadTable
from dep2tag.trees.phrase import WRAPPERS, Tree
from dep2tag.trees.template import Kind, Node

UNARY = "U"


def prepare(tree: Tree, heads: HeadTable, depths: Sequence[int] | None = None) -> Node:
    """The binarised tree. With `depths`, one a word, the head child is the one with the highest word."""
    found = _prepared(tree, heads, iter(depths) if depths else repeat(0))
    if found is None:
        raise Dep2tagError("the tree has no words")
    return found[0]


def _prepared(tree: Tree, heads: HeadTable, depths: Iterator[int]) -> tuple[Node, int] | None:
    """The node with the depth of its head word, or None if it has no words."""
    if tree.is_empty_leaf:
        return None
    if tree.is_preterminal:
        return Node(Kind.INNER, tree.category, (Node(Kind.WORD, str(tree.children[0])),)), next(depths)
    found = []
    for child in tree.children:
        if isinstance(child, str):
            raise Dep2tagError(f"the word '{child}' has no tag of its own")
        if prepared := _prepared(child, heads, depths):
            found.append(prepared)
    if not found:
        return None
    children = [child for child, _ in found]
    highest = min(depth for _, depth in found)
    if len(children) == 1:
        refinement = "" if tree.category in WRAPPERS else UNARY
        return Node(Kind.INNER, tree.category, (children[0],), refinement=refinement), highest
    candidates = [place for place, (_, depth) in enumerate(found) if depth == highest]
    head = candidates[heads.head_of(tree.category, [children[place].category for place in candidates])]
    return _binarised(tree.category, children, head), highest


def _binarised(category: str, children: list[Node], head: int) -> Node:
    core = children[head]
    refinement = core.category
    for sister in reversed(children[:head]):
        core = Node(Kind.INNER, category, (sister, core), added=True, refinement=refinement)
    for sister in children[head + 1 :]:
        core = Node(Kind.INNER, category, (core, sister), added=True, refinement=refinement)
    return Node(Kind.INNER, category, (core,))
