"""A template as a run of levels from its word up to its root. Templates share their like levels."""

from collections import defaultdict
from typing import NamedTuple

from dep2tag.trees.grammar import Grammar
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Node, Template

BOTTOM = 0  # the path that has no level yet


class Level(NamedTuple):
    """An inner node with its children, as `text` writes them. Apart from silent ones it has at most two.

    `labels` are theirs, and `head` is the place of the one that leads to the word. `other` is the kind
    of the second, a slot or the foot. A preterminal has no labels.
    """

    text: str
    labels: tuple[str, ...] = ()
    head: int = 0
    other: Kind | None = None


class Rung(NamedTuple):
    """A level where it stands in one template, with the address of its slot if it has one."""

    level: Level
    address: str
    slot: str


class Spines:
    """A path is a numbered run of levels with which some template starts. Other templates are left out."""

    def __init__(self, grammar: Grammar) -> None:
        self.templates = grammar.templates
        self.rungs = {name: rungs for name, tree in sorted(self.templates.items()) if (rungs := _rungs(tree))}
        self.levels = {rung.level.text: rung.level for rungs in self.rungs.values() for rung in rungs}
        self.after: dict[tuple[int, str], int] = {}
        alike = defaultdict(list)  # these differ only in the marks of their roots
        for name, rungs in self.rungs.items():
            path = BOTTOM
            for rung in rungs:
                path = self.after.setdefault((path, rung.level.text), len(self.after) + 1)
            alike[path].append(name)
        counts = {name: grammar.counts[name] or 1 for name in self.rungs}
        self.template_of = {path: max(names, key=counts.__getitem__) for path, names in alike.items()}
        self.shares = {
            name: counts[name] / sum(counts[each] for each in names)
            for names in alike.values()
            for name in names
        }


def label_of(node: Node) -> str:
    return "@" * node.added + node.symbol


def preterminal_text(symbol: str) -> str:
    return f"{symbol} <>"


def _rungs(template: Template) -> list[Rung]:
    """From the word upwards. Empty unless the tree is binary, with one word and any foot under its root."""
    rungs: list[Rung] = []
    address = ROOT_ADDRESS
    while not (node := template.nodes[address]).closed:
        if [child.kind for child in node.children] == [Kind.ANCHOR]:
            return [Rung(Level(preterminal_text(node.symbol)), address, ""), *reversed(rungs)]
        heard = [(child, place) for child, place in template.children[address] if not _is_silent(child)]
        kinds = [child.kind for child, _ in heard]
        allowed = [Kind.FOOT] if template.foot and not rungs else [Kind.SLOT, None]
        others: list[Kind | None] = [kind for kind in kinds if kind != Kind.INNER] or [None]
        if kinds.count(Kind.INNER) != 1 or len(others) > 1 or others[0] not in allowed:
            break
        head = kinds.index(Kind.INNER)
        shown = [
            child if child is not heard[head][0] else _without_children(child) for child in node.children
        ]
        text = " ".join([node.symbol, *map(str, shown)])
        level = Level(text, tuple(label_of(child) for child, _ in heard), head, others[0])
        rungs.append(Rung(level, address, heard[1 - head][1] if level.other == Kind.SLOT else ""))
        address = heard[head][1]
    return []


def _without_children(node: Node) -> Node:
    return Node(Kind.INNER, node.category, (), node.added, node.tags, node.refinement)


def _is_silent(node: Node) -> bool:
    below = [_is_silent(child) for child in node.children]  # through `map`, recursion would take C stack
    return node.kind == Kind.EMPTY or node.kind == Kind.INNER and all(below)
