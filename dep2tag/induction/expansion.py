"""Auxiliary trees from the root and foot pairs of a TSG's etrees (Swanson et al. 2013, section 5)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from msgspec.structs import replace

from dep2tag.trees.template import Kind, Node

_Path = tuple[int, ...]


def expand(tsg: Mapping[Node, float]) -> tuple[dict[Node, float], dict[Node, float]]:
    """The auxiliary trees, and the initial trees that they leave behind, each with its sources' counts."""
    auxiliary: dict[Node, float] = defaultdict(float)
    remainders: dict[Node, float] = defaultdict(float)
    for etree, count in tsg.items():
        for top_path, top in _labelled_nodes(etree):
            for foot_path, below in _labelled_nodes(top):
                if not foot_path or (below.symbol, below.added) != (top.symbol, top.added):
                    continue
                foot = replace(below, kind=Kind.FOOT, children=())
                auxiliary[_with_node(top, foot_path, foot)] += count
                if top_path or below.kind == Kind.INNER:
                    remainders[_with_node(etree, top_path, below)] += count
    return auxiliary, remainders


def is_recursive(etree: Node) -> bool:
    """Whether it has a slot like its root, and so is the twin of an auxiliary tree."""
    slots = (node for _, node in _labelled_nodes(etree) if node.kind == Kind.SLOT)
    return any((slot.symbol, slot.added) == (etree.symbol, etree.added) for slot in slots)


def _labelled_nodes(root: Node) -> Iterator[tuple[_Path, Node]]:
    stack: list[tuple[_Path, Node]] = [((), root)]
    while stack:
        path, node = stack.pop()
        if node.kind in (Kind.INNER, Kind.SLOT):
            yield path, node
            stack += [((*path, place), child) for place, child in enumerate(node.children)]


def _with_node(root: Node, path: _Path, new: Node) -> Node:
    if not path:
        return new
    children = list(root.children)
    children[path[0]] = _with_node(children[path[0]], path[1:], new)
    return replace(root, children=tuple(children))
