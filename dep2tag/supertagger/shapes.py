"""A template as the lexical parser sees it: the levels from its anchor up to its root."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from dep2tag.trees.grammar import Grammar
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Node, Template

LEFT, RIGHT = 0, 1  # where a dependent stands, seen from its head

_MOST_UNUSABLE = 0.05  # of the grammar's counts
_RANKS = 3  # like nodes on one path are told apart up to this many


class Slot(NamedTuple):
    address: str
    symbol: str
    visible: bool  # whether what comes here is a bracket of the flattened tree
    side: int
    site: str  # the class under which the network knows this place


class Level(NamedTuple):
    address: str
    node: Node
    slots: tuple[Slot, ...]  # the right ones, then the left ones, each from the anchor outwards
    site: str  # empty where nothing may adjoin


class Shape(NamedTuple):
    preterminal: str
    levels: tuple[Level, ...]  # above the preterminal, upwards
    root: Node
    foot: Node | None
    side: int  # of an auxiliary tree

    @property
    def filler(self) -> str:
        """The class under which the network knows this tree as a dependent."""
        if self.foot is None:
            return self.root.symbol
        phrase = self.levels[-2].node.symbol if len(self.levels) > 1 else self.preterminal
        return f"{'@' * self.foot.added}{self.root.symbol}* {phrase}"

    def sites(self) -> dict[str, str]:
        """The class of each address that takes a dependent."""
        sites = {slot.address: slot.site for level in self.levels for slot in level.slots}
        return sites | {level.address: level.site for level in self.levels if level.site}

    def parts(self) -> list[str]:
        """What this template shares with others. Its score is the sum of theirs."""
        own = self.levels[:-1] if self.foot else self.levels
        spine = " ".join([level.node.symbol for level in own if not level.node.added])
        marked = " ".join([_marked(level.node) for level in own])
        slots = [f"{slot.side} {slot.site}" for level in self.levels for slot in level.slots]
        role = f"{self.side} {self.foot}" if self.foot else "initial"
        return [
            f"preterminal {self.preterminal}",
            f"spine {spine}",
            f"marked {marked}",
            f"role {role}",
            f"filler {self.side} {self.filler}",
            f"frame {' '.join(slots)}",
            *(f"slot {slot}" for slot in slots),
            *(f"level {_marked(level.node)}" for level in own),
            *(f"empty {empty}" for level in self.levels for empty in _empty_children(level.node)),
        ]


def _marked(node: Node) -> str:
    return "@" * node.added + "-".join((node.symbol, *node.tags))


def _empty_children(node: Node) -> Iterator[Node]:
    return (child for child in node.children if _is_silent(child))


def _is_silent(node: Node) -> bool:
    below = [_is_silent(child) for child in node.children]  # through `map`, recursion would take C stack
    return node.kind == Kind.EMPTY or node.kind == Kind.INNER and all(below)


def shape_of(template: Template) -> Shape | None:
    """None for a template that the lexical parser cannot use."""
    if flaw(template):
        return None
    leaves = _leaves(template)
    anchor = next(place for place, (_, node) in enumerate(leaves) if node.kind == Kind.ANCHOR)
    preterminal, *path = _above(leaves[anchor][0])
    slots: dict[str, list[Slot]] = {address: [] for address in path}
    for side, outwards in ((RIGHT, leaves[anchor + 1 :]), (LEFT, leaves[:anchor][::-1])):
        for address, node in outwards:
            if node.kind == Kind.SLOT:
                level = next(above for above in _above(address) if above in slots)
                site = f"{template.nodes[level].symbol} {_marked(node)}!"
                slots[level].append(Slot(address, node.symbol, not node.added, side, site))
    levels = []
    seen: Counter[str] = Counter()
    for address in path:
        node = template.nodes[address]
        label = "@" * node.added + node.symbol
        seen[label] += 1
        closed = node.closed or template.is_auxiliary and address == ROOT_ADDRESS
        site = "" if closed else f"{label} {min(seen[label], _RANKS)}"
        levels.append(Level(address, node, tuple(slots[address]), site))
    foot = template.nodes.get(template.foot)
    side = RIGHT if leaves[0][1].kind == Kind.FOOT else LEFT
    return Shape(template.nodes[preterminal].category, tuple(levels), template.root, foot, side)


def _leaves(template: Template) -> list[tuple[str, Node]]:
    return [leaf for leaf in template.nodes.items() if leaf[1].kind not in (Kind.INNER, Kind.EMPTY)]


def _above(address: str) -> list[str]:
    """The addresses of a node's ancestors, upwards."""
    steps = address.split(".")
    return [".".join(steps[:depth]) for depth in range(len(steps) - 1, 0, -1)] + [ROOT_ADDRESS]


def flaw(template: Template) -> str:
    """Why the lexical parser cannot use a template; empty if it can."""
    leaves = _leaves(template)
    kinds = [node.kind for _, node in leaves]
    if Kind.WORD in kinds:
        return "has a fixed word"
    if kinds.count(Kind.ANCHOR) != 1:
        return "has several anchors" if Kind.ANCHOR in kinds else "has no anchor"
    if len(template.children[_above(leaves[kinds.index(Kind.ANCHOR)][0])[0]]) > 1:
        return "has no preterminal over its anchor"
    if Kind.FOOT in kinds[1:-1]:
        return "wraps around its foot"
    return "has a foot that is not a child of its root" if "." in template.foot else ""


def unsuitable(grammar: Grammar) -> str:
    """Why the lexical parser cannot use a grammar; empty if it can, perhaps less a few rare trees."""
    flaws = {name: cause for name, template in grammar.templates.items() if (cause := flaw(template))}
    lost = sum(grammar.counts[name] for name in flaws)
    if len(flaws) < len(grammar.templates) and lost <= _MOST_UNUSABLE * sum(grammar.counts.values()):
        return ""
    if not flaws:
        return "it has no trees"
    commonest = min(flaws, key=lambda name: (-grammar.counts[name], name))
    return f"its tree {commonest} {flaws[commonest]}"
