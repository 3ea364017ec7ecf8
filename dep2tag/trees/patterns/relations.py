"""TGrep2's relations. Each maps a set of nodes to all that they are related to, in linear time."""

import re
from collections.abc import Callable
from typing import NamedTuple

from dep2tag.trees.patterns.nodes import Nodes

Image = Callable[[Nodes, set[int]], set[int]]


class Relation(NamedTuple):
    """For `A op B`, `forward` leads from the As to the Bs, and `backward` from the Bs to the As."""

    forward: Image
    backward: Image

    def inverse(self) -> "Relation":
        return Relation(self.backward, self.forward)

    def repeated(self) -> "Relation":
        return Relation(_closure(self.forward), _closure(self.backward))


def _closure(step: Image) -> Image:
    def reach(tree: Nodes, nodes: set[int]) -> set[int]:
        reached: set[int] = set()
        while nodes := step(tree, nodes) - reached:
            reached |= nodes
        return reached

    return reach


def _children(tree: Nodes, nodes: set[int]) -> set[int]:
    ends, children = tree.ends, set()
    for node in nodes:
        child, end = node + 1, ends[node]
        while child < end:
            children.add(child)
            child = ends[child]
    return children


def _parents(tree: Nodes, nodes: set[int]) -> set[int]:
    parents = tree.parents
    return {parents[node] for node in nodes if node}


def _descendants(tree: Nodes, nodes: set[int]) -> set[int]:
    below: set[int] = set()
    for node in sorted(nodes):
        if node not in below:
            below.update(range(node + 1, tree.ends[node]))
    return below


def _ancestors(tree: Nodes, nodes: set[int]) -> set[int]:
    parents, above = tree.parents, set()
    for node in nodes:
        while node and (node := parents[node]) not in above:
            above.add(node)
    return above


def _child_that(is_chosen: Callable[[Nodes, int], bool]) -> Relation:
    return Relation(
        lambda tree, nodes: {child for child in _children(tree, nodes) if is_chosen(tree, child)},
        lambda tree, nodes: {tree.parents[node] for node in nodes if node and is_chosen(tree, node)},
    )


def _is_first(tree: Nodes, node: int) -> bool:
    return tree.parents[node] == node - 1


def _is_last(tree: Nodes, node: int) -> bool:
    return tree.ends[tree.parents[node]] == tree.ends[node]


def _nth_child(place: int) -> Relation:
    """`place` is an index into the list of children, from either end."""

    def down(tree: Nodes, nodes: set[int]) -> set[int]:
        return {family[place] for family in map(tree.children, nodes) if -len(family) <= place < len(family)}

    return Relation(down, lambda tree, nodes: _parents(tree, nodes & down(tree, _parents(tree, nodes))))


def _right_sisters(tree: Nodes, nodes: set[int]) -> set[int]:
    return {tree.ends[node] for node in nodes if node and not _is_last(tree, node)}


def _left_sisters(tree: Nodes, nodes: set[int]) -> set[int]:
    sisters = tree.left_sisters
    return {sisters[node] for node in nodes if node in sisters}


def _sisters(tree: Nodes, nodes: set[int]) -> set[int]:
    only: dict[int, int] = {}  # a parent's one child among the nodes, which is not its own sister, or 0
    for node in nodes - {0}:
        only[tree.parents[node]] = 0 if tree.parents[node] in only else node
    return _children(tree, set(only)).difference(only.values())


def _just_after(tree: Nodes, nodes: set[int]) -> set[int]:
    ends, after = tree.ends, set()
    for node in {ends[node] for node in nodes} - {len(ends)}:
        after.add(node)
        while ends[node] > node + 1:
            node += 1
            after.add(node)
    return after


def _just_before(tree: Nodes, nodes: set[int]) -> set[int]:
    starting_there = nodes | _LEFT_EDGE.backward(tree, nodes)
    return {node for node, end in enumerate(tree.ends) if end in starting_there}


def _after(tree: Nodes, nodes: set[int]) -> set[int]:
    size = len(tree.ends)
    return set(range(min(map(tree.ends.__getitem__, nodes), default=size), size))


def _before(tree: Nodes, nodes: set[int]) -> set[int]:
    last = max(nodes, default=0)
    return {node for node in range(last) if tree.ends[node] <= last}


_FIRST = _child_that(_is_first)
_LAST = _child_that(_is_last)
_ONLY = _child_that(lambda tree, node: _is_first(tree, node) and _is_last(tree, node))
_LEFT_EDGE = _FIRST.repeated()
_NEXT_SISTER = Relation(_right_sisters, _left_sisters)

# Each relation with its inverse.
_PAIRS = {
    ("<", ">"): Relation(_children, _parents),
    ("<,", ">,"): _FIRST,
    ("<'", ">'"): _LAST,
    ("<-", ">-"): _LAST,
    ("<:", ">:"): _ONLY,
    ("<<", ">>"): Relation(_descendants, _ancestors),
    ("<<,", ">>,"): _LEFT_EDGE,
    ("<<1", ">>1"): _LEFT_EDGE,
    ("<<'", ">>'"): _LAST.repeated(),
    ("<<:", ">>:"): _ONLY.repeated(),
    (".", ","): Relation(_just_after, _just_before),
    ("..", ",,"): Relation(_after, _before),
    ("$", "$"): Relation(_sisters, _sisters),
    ("$.", "$,"): _NEXT_SISTER,
    ("$..", "$,,"): _NEXT_SISTER.repeated(),
}
RELATIONS = {
    operator: relation
    for (there, back), pair in _PAIRS.items()
    for operator, relation in ((there, pair), (back, pair.inverse()))
}


def relation_named(operator: str) -> Relation | None:
    if numbered := re.fullmatch(r"([<>])(-?)0*([1-9][0-9]{0,8})", operator):
        relation = _nth_child(-int(numbered[3]) if numbered[2] else int(numbered[3]) - 1)
        return relation if numbered[1] == "<" else relation.inverse()
    return RELATIONS.get(re.sub("^%", "$", operator))
