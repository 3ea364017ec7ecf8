"""An etree less the nodes that deflatting adds, and the moves by which its dependents come to it.

This is the form in which etrees are compared and combined: `etrees.py` spells them out again.
"""

from collections.abc import Container, Sequence
from functools import lru_cache
from typing import NamedTuple

from dep2tag.extract.analysis import TAG_SEPARATOR, Spine, category_of
from dep2tag.trees.template import ANCHOR, Kind, Node, parse_root

# How a phrase comes to its head. A layer is a node that repeats the category below it for adjuncts alone.
FIXED = "slot"  # an argument, or an EC
INSIDE = "inside"  # an adjunct, as a sister in a node of the head's etree
OVER = "over"  # an adjunct that brings the first layer over such a node
ABOVE = "above"  # one that brings a layer over another layer
BESIDE = "beside"  # a sister in a layer that another adjunct brought
BRINGS_LAYER = (OVER, ABOVE)


class Fixed(NamedTuple):
    level: int
    on_left: bool
    content: str | Spine  # a slot's label, or an EC's kind and the labels above it


class Outline(NamedTuple):
    spine: Spine  # from the preterminal up, without layers
    fixed: tuple[Fixed, ...]  # in word order


class Foot(NamedTuple):
    label: str
    brings_layer: bool
    adjunct_on_left: bool


class Etree(NamedTuple):
    outline: Outline
    foot: Foot | None = None

    @property
    def preterminal(self) -> str:
        return self.outline.spine[0]

    def with_preterminal(self, label: str) -> "Etree":
        return Etree(Outline((label, *self.outline.spine[1:]), self.outline.fixed), self.foot)


class Move(NamedTuple):
    """`label` is the category that the dependent joins; for a layer, the whole label of the node below."""

    dependent: int
    level: int  # in the outline's spine
    how: str
    label: str


def moves_of(
    head: int, spine: Spine, dependents: Sequence[int], levels: Sequence[int], fixed: Container[int]
) -> tuple[Spine, tuple[Move, ...]]:
    """A spine without its layers, and the moves that build it: upwards, the right side first, outwards."""
    if not dependents:
        return spine, ()
    by_level: list[list[int]] = [[] for _ in spine]
    for dependent, level in sorted(
        zip(dependents, levels, strict=True), key=lambda pair: (pair[0] < head, abs(pair[0] - head))
    ):
        by_level[level].append(dependent)
    own, moves, is_layer = [spine[0]], [], False
    for level, here in enumerate(by_level[1:], 1):
        category, over_layer = category_of(spine[level]), is_layer
        is_layer = level > 1 and category == category_of(spine[level - 1]) and bool(here)
        is_layer = is_layer and not any(dependent in fixed for dependent in here)
        own[len(own) - is_layer :] = [spine[level]]
        for dependent in here:
            if is_layer and dependent == here[0]:
                moves.append(Move(dependent, len(own) - 1, ABOVE if over_layer else OVER, spine[level - 1]))
            else:
                how = FIXED if dependent in fixed else BESIDE if is_layer else INSIDE
                moves.append(Move(dependent, len(own) - 1, how, category))
    return tuple(own), tuple(moves)


@lru_cache(maxsize=1 << 16)
def etree_of(text: str) -> Etree | None:
    """None for a tree that is not one word's projection with its slots and simple ECs."""
    top, foot = parse_root(text), None
    if not (path := _path_to_anchor(top)):
        return None
    if len(top.children) == 2 and len(path) > 1 and (node := top.children[1 - path[0]]).kind is Kind.FOOT:
        foot = Foot(_label(node), not node.added, path[0] == 0)
        top = top.children[path.pop(0)]
    outline = _outline(top, path)
    return outline and Etree(outline, foot)


def _path_to_anchor(root: Node) -> list[int]:
    """The children's places, from 0. It is empty unless there is one anchor, and no node is restricted."""
    nodes, above, anchors = [root], [(0, 0)], []
    for number, node in enumerate(nodes):
        if node.refinement or node.closed:
            return []
        if node is ANCHOR:
            anchors.append(number)
        for place, child in enumerate(node.children):
            nodes.append(child)
            above.append((number, place))
    path, number = [], anchors[0] if len(anchors) == 1 else 0
    while number:
        number, place = above[number]
        path.append(place)
    return path[::-1]


def _outline(top: Node, path: list[int]) -> Outline | None:
    nodes = [top]
    for place in path[:-1]:
        nodes.append(nodes[-1].children[place])
    if top.added or nodes[-1].added or len(nodes[-1].children) > 1:
        return None
    spine, left, right = [_label(nodes[-1])], list[Fixed](), list[Fixed]()
    for node, place in zip(nodes[-2::-1], path[-2::-1], strict=True):
        for side, children in ((left, node.children[:place][::-1]), (right, node.children[place + 1 :])):
            for child in children:
                if (content := _content(child)) is None:
                    return None
                side.append(Fixed(len(spine), side is left, content))
        if not node.added:
            spine.append(_label(node))
    return Outline(tuple(spine), (*left[::-1], *right))


def _content(node: Node) -> str | Spine | None:
    if node.kind == Kind.SLOT:
        return None if node.added else _label(node)
    labels = []
    while node.kind == Kind.INNER and len(node.children) == 1:
        labels.append(_label(node))
        node = node.children[0]
    return (node.category, *labels[::-1]) if node.kind == Kind.EMPTY else None


def _label(node: Node) -> str:
    return TAG_SEPARATOR.join((node.category, *node.tags)) if node.tags else node.category
