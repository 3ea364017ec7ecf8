"""What a picture holds, whatever it is drawn in: SVG, LaTeX, text or the page's script."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Set

from msgspec import Struct

from dep2tag.trees.phrase import Tree, reference_in

# Styles of boxes. The page's style sheet has a class for each.
NODE = "node"
ADDED = "added"
WORD = "word"
EMPTY = "empty"
WRONG = "wrong"
SUBSTITUTED = "substituted"
ADJOINED = "adjoined"

TRACE = "trace"
DOMINANCE = "dominance"

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


class Box(Struct, array_like=True, omit_defaults=True, gc=False):
    """A node of a drawn tree. `owner` is n for word n, -n for etree n - 1, or 0. Links name `key`s."""

    label: str
    style: str = NODE
    owner: int = 0
    children: "list[Box]" = []
    note: str = ""
    key: str = ""
    on_link: bool = False  # the edge above it is part of a dominance link

    def boxes(self) -> "Iterator[Box]":
        stack = [self]
        while stack:
            box = stack.pop()
            yield box
            stack += reversed(box.children)


class Link(Struct, array_like=True, gc=False):
    kind: str
    source: str
    target: str


class Figure(Struct, array_like=True, gc=False):
    """One tree, or the trees of a tree set."""

    roots: list[Box]
    links: list[Link] = []


class Column(Struct, array_like=True, omit_defaults=True, gc=False):
    form: str
    tag: str
    owner: int  # 0 for a silent node
    roleset: str = ""


class Arc(Struct, array_like=True, omit_defaults=True, gc=False):
    """Between columns, counted from 1; a root's head is 0."""

    head: int
    dependent: int
    label: str
    changed: bool = False


class Graph(Struct, array_like=True, gc=False):
    """Words in a row, with dependencies above them and PropBank roles below."""

    columns: list[Column]
    arcs: list[Arc]
    roles: list[Arc] = []


def printable(text: str) -> str:
    """Spell out the control characters, which XML cannot hold and a terminal would obey."""
    return _UNPRINTABLE.sub(lambda found: f"<U+{ord(found[0]):04X}>", text)


def is_right_to_left(words: Iterable[str]) -> bool:
    """Whether most of the words that have a direction run from right to left."""
    balance = 0
    for word in words:
        directions = map(unicodedata.bidirectional, word)
        first = next((direction for direction in directions if direction in ("L", "R", "AL")), "")
        balance += -1 if first == "L" else bool(first)
    return balance > 0


def tree_figure(
    tree: Tree,
    owners: dict[tuple[int, str], int] | None = None,
    bound: Set[tuple[int, str]] = frozenset(),
    wrong: Set[int] = frozenset(),
) -> Figure:
    """A place is an etree and an address. `owners` gives a place's etree where that is not its own.

    `bound` has the places of the traces with a dominance link, and `wrong` the `id`s of nodes to mark.
    """
    owners = owners or {}
    chains: dict[int, list[tuple[bool, Box]]] = {}
    words = 0

    def visit(node: Tree) -> Box:
        nonlocal words
        owner = -1 - owners.get((node.step, node.address), node.step)
        start = words
        if node.is_empty_leaf:
            box = Box(f"{node.children[0]}{node.index}", EMPTY, owner)
        else:
            label = node.label if node.tags or node.index else node.category
            style = ADDED if node.added else WRONG if id(node) in wrong else NODE
            box = Box(f"@{label}" if node.added else label, style, owner)
            for child in node.children:
                words += isinstance(child, str)
                box.children.append(Box(child, WORD, words) if isinstance(child, str) else visit(child))
        if (reference := reference_in(node.index)) is not None:
            box.key = f"{len(chains.setdefault(reference, []))}-{reference}"
            box.on_link = (node.step, node.address) in bound
            chains[reference].append((words == start, box))
        return box

    root = visit(tree)
    while not root.label and len(root.children) == 1 and root.children[0].children:
        root = root.children[0]  # the nameless outer bracket
    links = [link for chain in chains.values() for link in _trace_links(chain)]
    if bound:
        _mark_dominance(root, links)
    return Figure([root], links)


def _trace_links(chain: list[tuple[bool, Box]]) -> Iterator[Link]:
    """From each silent member to the first overt one, or in a wholly silent chain to the first."""
    antecedent = next((box for silent, box in chain if not silent), chain[0][1])
    for silent, box in chain:
        if silent and box is not antecedent:
            yield Link(TRACE, box.key, antecedent.key)


def _mark_dominance(root: Box, links: list[Link]) -> None:
    """Extend each bound trace's mark up to the node that also dominates its antecedent."""
    parents = {id(child): box for box in root.boxes() for child in box.children}
    keyed = {box.key: box for box in root.boxes() if box.key}

    def upwards(box: Box | None) -> Iterator[Box]:
        while box:
            yield box
            box = parents.get(id(box))

    for link in [link for link in links if keyed[link.source].on_link]:
        shared = set(map(id, upwards(keyed[link.target])))
        for box in upwards(keyed[link.source]):
            box.on_link |= id(box) not in shared
