"""The OSTAG as binary rules over Goodman indices (Swanson et al., sections 3 and 4.3).

A tree with its material on one side is parsed without its foot, once for all sites. Any other passes
its site up the spine as a stored symbol, so the pairs of nodes are never spelt out. Each derivation
has exactly one parse.
"""

from collections import deque
from collections.abc import Callable, Hashable
from enum import Enum, IntEnum, auto
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from dep2tag.errors import Dep2tagError
from dep2tag.ostag.probabilities.layout import NO_MANNER, Choice, Layout, Site
from dep2tag.ostag.probabilities.lexicon import Emitters
from dep2tag.ostag.reduction.labels import Extent, Labels
from dep2tag.trees.shapes import Side, is_shallow
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Node, Template, parent_address

NONE = -1
MAX_RULES = 5_000_000
_OMITTED_FOOT, _EMPTY_FOOT = -2, -3

RULE = np.dtype([(name, np.int32) for name in ("parent", "left", "right", "parameter", "action", "detail")])


class Reading(Enum):
    """What the rules are to be matched with."""

    TEXT = auto()
    BRACKETS = auto()  # spine nodes keep their true spans
    FLAT_TREE = auto()  # ECs are terminals, and a node that is not added must stand in the tree
    DERIVED_TREE = auto()  # so must the added ones
    PREFIX = auto()  # no stored symbols: a wrapping tree is two sides, or is spelt out for each site


class Action(IntEnum):
    JOIN = 0  # puts together some of a node's children
    CLOSE = 1  # puts together all of them
    CHOOSE = 2  # `left` is the root of the template `detail`
    ADJOIN_LEFT = 3  # `left` adjoins to `right`
    ADJOIN_RIGHT = 4  # `right` adjoins to `left`
    WRAP = 5  # `right` wraps `left`, which becomes the foot symbol `detail` and stores `parent`
    UNWRAP = 6  # `left` is a whole wrapping tree, and becomes the symbol that it stores
    WRAP_EMPTY = 7  # `right` adjoins to `left`, which has no words
    SHOW = 8  # `left` is a node of the given tree, and `detail` a row of `Rules.marks`
    SIDES = 9  # `left` and `right` are all that a wrapping tree has on each side of its foot


_ADJOIN_LEFT, _ADJOIN_RIGHT = Action.ADJOIN_LEFT.value, Action.ADJOIN_RIGHT.value


class Rules(NamedTuple):
    """The first symbols are the emitters. `roles` has an entry for each symbol."""

    rules: np.ndarray
    roles: np.ndarray
    goal: int
    marks: np.ndarray
    empties: dict[str, int]
    nullable: np.ndarray


def compile_rules(layout: Layout, emitters: Emitters, labels: Labels, reading: Reading) -> Rules:
    return _Compiler(layout, emitters, labels, reading).run()


class _Compiler:
    def __init__(self, layout: Layout, emitters: Emitters, labels: Labels, reading: Reading) -> None:
        self.layout, self.emitters, self.labels, self.reading = layout, emitters, labels, reading
        self.reads_trees = reading in (Reading.FLAT_TREE, Reading.DERIVED_TREE)
        self.rules: list[tuple[int, int, int, int, int, int]] = []
        self.roles: list[int] = (Extent.NODE * labels.count + emitters.tag).tolist()
        self.symbols: dict[Hashable, int] = {}
        self.roots: dict[tuple[str, int, int], int] = {}
        self.forms: dict[tuple[Choice, int], dict[tuple[Side, bool], list[str]]] = {}
        self.marks: dict[tuple[int, int], int] = {}
        self.empties: dict[str, int] = {}
        tags = {labels.numbers[tag] for tag in emitters.tags}
        self.tags = {symbol for symbol, label in labels.of_symbol.items() if label in tags}
        self.nullable: set[int] = set()
        self.nullable_slots = set() if self.reads_trees else _nullable_symbols(layout)
        self.pending: deque[Callable[[], None]] = deque()

    def run(self) -> Rules:
        goal = self._new(Extent.FREE)
        for place, symbol in enumerate(self.layout.start_symbols):
            root = self._shown(self._slot(symbol, self.layout.starts[place]), symbol, False)
            self._rule(goal, root, NONE, self.layout.start_first + place, Action.JOIN)
            if root in self.nullable:
                self.nullable.add(goal)
        while self.pending:
            self.pending.popleft()()
            if len(self.rules) > MAX_RULES:
                raise Dep2tagError(f"the grammar is too large for this: it needs over {MAX_RULES:,} rules")
        rules = np.fromiter(chain.from_iterable(self.rules), np.int32).view(RULE)
        marks = np.array(list(self.marks), np.int32).reshape(-1, 2)
        nullable = np.array(sorted(self.nullable), np.int64)
        return Rules(rules, np.array(self.roles, np.int32), goal, marks, self.empties, nullable)

    def _new(self, role: int, key: Hashable = None) -> int:
        self.symbols[key] = len(self.roles)
        self.roles.append(role)
        return len(self.roles) - 1

    def _rule(
        self, parent: int, left: int, right: int, parameter: int, action: Action, detail: int = 0
    ) -> None:
        self.rules.append((parent, left, right, parameter, action.value, detail))

    def _shown(self, symbol: int, label: str, added: bool) -> int:
        """The symbol for a node in a position with this label, as it stands in a given tree, if it does."""
        if not self.reads_trees:
            return symbol
        flags, hidden = [added], False
        if self.reading == Reading.FLAT_TREE:  # flags mark preterminals here, which flattening never removes
            flags, hidden = [False] * (not added) + [True] * (label in self.tags), added
        key = ("shown", symbol, label, added)
        if flags and key not in self.symbols:
            shown = self._new(Extent.FREE, key)
            for flag in flags:
                row = self.marks.setdefault(self.labels.marks(label, flag), len(self.marks))
                self._rule(shown, symbol, NONE, NONE, Action.SHOW, row)
            if hidden:
                self._rule(shown, symbol, NONE, NONE, Action.JOIN)
        return self.symbols.get(key, symbol)

    def _slot(self, symbol: str, choice: Choice) -> int:
        if choice not in self.symbols:
            slot = self._new(self.labels.role(Extent.NODE, symbol), choice)
            self.pending.append(partial(self._choose, slot, choice, list(choice.outcomes), 0, NONE))
            if symbol in self.nullable_slots:
                self.nullable.add(slot)
        return self.symbols[choice]

    def _choose(self, parent: int, choice: Choice, names: list[str], level: int, foot: int) -> None:
        for name in names:
            root = self.roots.get((name, level, foot))
            if root is None:
                root = self._node(self.layout.templates[name], ROOT_ADDRESS, level, foot)
                self.roots[name, level, foot] = root
            parameter = choice.first + choice.outcomes[name]
            self._rule(parent, root, NONE, parameter, Action.CHOOSE, self.layout.numbers[name])

    def _node(self, template: Template, address: str, level: int, foot: int) -> int:
        """The symbol of an inner node with all that adjoins to it. Equal subtrees get the same one."""
        children: list[int] = []
        head = None
        for child, place in template.children[address]:
            symbol = self._child(template, child, place, level, foot)
            if symbol != NONE:
                if template.is_on_spine(place) or head is None and _has_word(child):
                    head = len(children)
                children.append(symbol)
        extent = Extent.NODE
        if foot == _OMITTED_FOOT and template.is_on_spine(address):
            extent = _PARTS[self.layout.sides[template.name], address == ROOT_ADDRESS]
        role = self.labels.role(extent, template.nodes[address].symbol)
        site = self.layout.sites[template.name, level].get(address)
        inner_level = self.layout.level_of(template, address, level) if site else 0
        key = (role, site, inner_level, *children)
        if key not in self.symbols:
            self.symbols[key] = self._build(children, head or 0, role, site, inner_level)
        return self.symbols[key]

    def _child(self, template: Template, child: Node, address: str, level: int, foot: int) -> int:
        if child.kind == Kind.INNER:
            symbol = self._node(template, address, level, foot)
        elif child.kind == Kind.SLOT:
            symbol = self._slot(child.symbol, self.layout.slots[template.name][address])
        elif child.kind == Kind.FOOT:
            if foot < 0:
                return NONE
            symbol = foot
        elif child.kind == Kind.EMPTY:
            if self.reads_trees and child.category not in self.empties:
                self.empties[child.category] = self._new(Extent.FREE)
            return self.empties.get(child.category, NONE)
        else:
            return self.emitters.at[template.name, address]
        return self._shown(symbol, child.symbol, child.added)

    def _build(self, children: list[int], head: int, role: int, site: Site | None, level: int) -> int:
        body = self._new(role)
        if self.nullable.issuperset(children):
            self.nullable.add(body)
        # Where no adjunction depends on another, the one stop can be paid for first.
        stop_first = site is not None and len(site.decisions) == 1
        stop = site.stop(NO_MANNER) if site and stop_first else NONE
        self._rule(body, *self._halves(children, head), stop, Action.CLOSE)
        if site is None:
            return body
        piles = {state: self._like(body) if state else body for state in site.decisions}
        for place, (manner, choice) in enumerate(site.choices.items(), 1):
            inners = [(pile, site.decisions[state] + place) for state, pile in piles.items()]
            self._adjoin(piles[self.layout.state_after(manner)], inners, choice, level)
        if stop_first:
            return body
        top = self._like(body)
        for state, pile in piles.items():
            self._rule(top, pile, NONE, site.stop(state), Action.JOIN)
        return top

    def _like(self, symbol: int) -> int:
        other = self._new(self.roles[symbol])
        if symbol in self.nullable:
            self.nullable.add(other)
        return other

    def _halves(self, children: list[int], head: int) -> tuple[int, int]:
        """Binarise outwards from the head, so that a partial node exists only where its word does."""
        if len(children) <= 2:
            left, right, *_ = *children, NONE, NONE
            return left, right
        if head:
            return children[0], self._joined(children[1:], head - 1)
        return self._joined(children[:-1], head), children[-1]

    def _joined(self, children: list[int], head: int) -> int:
        halves = self._halves(children, head)
        if halves not in self.symbols:
            joined = self._new(Extent.FREE, halves)
            self._rule(joined, *halves, NONE, Action.JOIN)
            if self.nullable.issuperset(halves):
                self.nullable.add(joined)
        return self.symbols[halves]

    def _adjoin(self, outer: int, inners: list[tuple[int, int]], choice: Choice, level: int) -> None:
        """Let a choice's trees adjoin to each inner pile, which comes with the parameter for doing so."""
        for (side, added), names in self._forms(choice, level).items():
            if side == Side.BOTH:
                for inner, decision in inners:
                    self._wrap(outer, inner, choice, names, decision, level)
                continue
            trees = self._trees(choice, names, level, _OMITTED_FOOT, _PARTS[side, True])
            feet = inners
            if self.reads_trees:
                label = self.layout.templates[names[0]].root.symbol
                feet = [(self._shown(inner, label, added), decision) for inner, decision in inners]
            if side == Side.LEFT:
                self.rules += [(outer, trees, foot, decision, _ADJOIN_LEFT, 0) for foot, decision in feet]
            else:
                self.rules += [(outer, foot, trees, decision, _ADJOIN_RIGHT, 0) for foot, decision in feet]

    def _wrap(
        self, outer: int, inner: int, choice: Choice, names: list[str], decision: int, level: int
    ) -> None:
        if self.reading == Reading.PREFIX:
            if self.layout.settings.spine_adjunctions:
                self._rule(outer, self._trees(choice, names, level, inner), NONE, decision, Action.JOIN)
            else:
                self._rule(outer, inner, self._two_sided(choice, names), decision, Action.WRAP)
            return
        key = ("foot", choice, level)
        if key not in self.symbols:
            foot = self._new(self.labels.role(Extent.NODE, self.layout.templates[names[0]].root.symbol), key)
            self._rule(NONE, self._trees(choice, names, level, foot), NONE, NONE, Action.UNWRAP)
        foot = self.symbols[key]
        self._rule(outer, inner, self._trees(choice, names, level, foot), decision, Action.WRAP, foot)
        if inner in self.nullable:
            trees = self._trees(choice, names, level, _EMPTY_FOOT)
            self._rule(outer, inner, trees, decision, Action.WRAP_EMPTY)

    def _two_sided(self, choice: Choice, names: list[str]) -> int:
        """The symbol for any one of some wrapping trees, as two sides. The next one is kept free for it."""
        key = ("sides", choice)
        if key not in self.symbols:
            trees, _ = self._new(Extent.FREE, key), self._new(Extent.FREE)
            self.pending.extend(partial(self._add_sides, trees, choice, name) for name in names)
        return self.symbols[key]

    def _add_sides(self, trees: int, choice: Choice, name: str) -> None:
        template = self.layout.templates[name]
        lefts: list[int] = []
        rights: list[int] = []
        side = lefts
        for address, node in template.nodes.items():
            if address == template.foot:
                side = rights
            elif template.is_on_spine(parent_address(address)) and not template.is_on_spine(address):
                side.append(self._child(template, node, address, 0, NONE))
        left, right = (
            self._joined([child for child in side if child != NONE], 0) for side in (lefts, rights)
        )
        self._rule(trees, left, right, choice.first + choice.outcomes[name], Action.SIDES)

    def _trees(
        self, choice: Choice, names: list[str], level: int, foot: int, extent: Extent = Extent.NODE
    ) -> int:
        """The symbol for any one of some auxiliary trees."""
        key = (choice, names[0], level, foot)
        if key not in self.symbols:
            trees = self._new(self.labels.role(extent, self.layout.templates[names[0]].root.symbol), key)
            self.pending.append(partial(self._choose, trees, choice, names, level, foot))
            if (foot < 0 or foot in self.nullable) and not self.reads_trees:
                roots = (self.layout.templates[name].root for name in names)
                if any(_can_be_empty(root, self.nullable_slots) for root in roots):
                    self.nullable.add(trees)
        return self.symbols[key]

    def _forms(self, choice: Choice, level: int) -> dict[tuple[Side, bool], list[str]]:
        """The trees by the side that they are parsed on, BOTH with a stored symbol, and their foot's mark."""
        if (choice, level) not in self.forms:
            forms = self.forms[choice, level] = {}
            for name in choice.outcomes:
                template = self.layout.templates[name]
                form = (Side.BOTH, False)
                if self._needs_no_foot(template, level):
                    form = (self.layout.sides[name], self.reads_trees and template.nodes[template.foot].added)
                forms.setdefault(form, []).append(name)
        return self.forms[choice, level]

    def _needs_no_foot(self, template: Template, level: int) -> bool:
        if is_shallow(template):
            return True
        if self.reads_trees or self.layout.sides[template.name] == Side.BOTH:
            return False
        sites = self.layout.sites[template.name, level]
        admitted = {site.side for address, site in sites.items() if template.is_on_spine(address)}
        if not admitted:
            return self.reading != Reading.BRACKETS
        return Side.BOTH not in admitted  # insertion has no bound, so no stack could hold its sites


_PARTS = {
    (Side.LEFT, False): Extent.LEFT_PART,
    (Side.RIGHT, False): Extent.RIGHT_PART,
    (Side.LEFT, True): Extent.LEFT_TREE,
    (Side.RIGHT, True): Extent.RIGHT_TREE,
}


def _has_word(node: Node) -> bool:
    """Lists, here and below: recursion through a generator would take C stack."""
    return node.kind in (Kind.ANCHOR, Kind.WORD) or True in [_has_word(child) for child in node.children]


def _can_be_empty(node: Node, nullable_slots: set[str]) -> bool:
    if node.kind == Kind.INNER:
        return False not in [_can_be_empty(child, nullable_slots) for child in node.children]
    return node.symbol in nullable_slots if node.kind == Kind.SLOT else node.kind in (Kind.FOOT, Kind.EMPTY)


def _nullable_symbols(layout: Layout) -> set[str]:
    """The symbols whose slots can be filled without a word."""
    roots = [tree.root for tree in layout.templates.values() if not tree.foot and not _has_word(tree.root)]
    nullable: set[str] = set()
    while found := {root.symbol for root in roots if _can_be_empty(root, nullable)} - nullable:
        nullable |= found
    return nullable
