"""The chart of the CKY parser for TAG (Vijay-Shanker 1987), with dotted nodes and an agenda."""

import math
from collections import defaultdict
from collections.abc import Hashable

from dep2tag.errors import Dep2tagError
from dep2tag.tag.forest import UNIT, Edges
from dep2tag.tag.selection import Spot
from dep2tag.tag.weights import Weights
from dep2tag.trees.template import ROOT_ADDRESS, Kind

MAX_EDGES = 8_000_000

# An item's stage. DOTTED counts the children found, and PILE is the model's state after the adjunctions
# made so far. DONE is a whole node. UNDER_FOOT is a span that is promised to a foot.
DOTTED, PILE, DONE, UNDER_FOOT, GOAL = range(5)

Gap = tuple[int, int] | None  # the words under the foot
Item = tuple[int, Spot, int, int, int, Gap]  # stage, node, dot or state, start, end, gap
_Found = tuple[int, Spot, int, int, Gap]  # an item's number, node, start, end and gap


class Chart:
    """Each item is taken from the agenda once, and then meets those taken before it."""

    def __init__(self, weights: Weights, spots: list[Spot], length: int) -> None:
        self.weights = weights
        self.length = length
        self.edges = Edges()
        self.items: list[Item] = [(GOAL, spots[0], -1, 0, 0, None)]  # the first is the forest's UNIT
        self.numbers: dict[Item, int] = {}
        self.goal = 0
        self.waiting: dict[tuple[Hashable, int], list[int]] = defaultdict(list)  # by need and end
        self.offered: dict[tuple[Hashable, int], list[_Found]] = defaultdict(list)  # by need and start
        self.piles: dict[tuple[str, int, Gap], list[int]] = defaultdict(list)  # by symbol, level and span
        self.wrappers: dict[tuple[str, int, Gap], list[_Found]] = defaultdict(list)  # likewise, by their gap
        self.auxiliaries: dict[str, dict[str, int]] = defaultdict(dict)  # by symbol, each with its state
        self.previous: dict[int, str | None] = {0: None}  # a tree that leaves each state
        self.feet: dict[str, Spot] = {}
        self._adjunctions: dict[tuple[Spot, int], dict[str, float]] = {}
        self._substitutions: dict[tuple[Spot, Spot], float] = {}
        for spot in spots:
            self._introduce(spot)
        self._fill()

    def _introduce(self, spot: Spot) -> None:
        if spot.kind == Kind.INNER:
            for start in spot.starts:
                self._add((DOTTED, spot, 0, start, start, None), UNIT, UNIT, 0.0)
        elif spot.kind == Kind.FOOT:
            name = spot.template.name
            state = self.auxiliaries[spot.symbol][name] = self.weights.state_after(name)
            self.previous.setdefault(state, name)
            self.feet.setdefault(spot.symbol, spot)

    def _fill(self) -> None:
        handlers = (self._dotted, self._pile, self._done, self._under_foot)
        for number, (stage, spot, dot, start, end, gap) in enumerate(self.items):  # the list grows
            if stage != GOAL:
                handlers[stage](number, spot, dot, start, end, gap)
            if len(self.edges.heads) > MAX_EDGES:
                raise Dep2tagError(
                    f"the full-TAG chart passed its limit of {MAX_EDGES:,} steps; "
                    "the sentence is too long for this grammar"
                )

    def _add(self, item: Item, left: int, right: int, weight: float) -> int:
        number = self.numbers.get(item)
        if number is None:
            number = self.numbers[item] = len(self.items)
            self.items.append(item)
        self.edges.add(number, left, right, weight)
        return number

    def _dotted(self, number: int, spot: Spot, dot: int, start: int, end: int, gap: Gap) -> None:
        child = spot.children[dot]
        if child.kind == Kind.EMPTY:
            self._advance(number, UNIT, end, None, 0.0)
        elif child.kind in (Kind.ANCHOR, Kind.WORD):
            if end in child.matches:
                self._advance(number, UNIT, end + 1, None, child.matches[end])
        else:
            self.waiting[child.need, end].append(number)
            for found in self.offered[child.need, end]:
                self._take(number, found)

    def _offer(self, need: Hashable, found: _Found) -> None:
        self.offered[need, found[2]].append(found)
        for dotted in self.waiting[need, found[2]]:
            self._take(dotted, found)

    def _take(self, dotted: int, found: _Found) -> None:
        number, filler, _, end, gap = found
        _, spot, dot, _, _, _ = self.items[dotted]
        child = spot.children[dot]
        weight = self._substitution(child, filler) if child.kind == Kind.SLOT else 0.0
        if weight > -math.inf:
            self._advance(dotted, number, end, gap, weight)

    def _advance(self, dotted: int, child: int, end: int, child_gap: Gap, weight: float) -> None:
        _, spot, dot, start, _, gap = self.items[dotted]
        if dot + 1 == len(spot.children):
            self._add((PILE, spot, 0, start, end, gap or child_gap), dotted, child, weight)
        elif end in spot.children[dot + 1].starts:
            self._add((DOTTED, spot, dot + 1, start, end, gap or child_gap), dotted, child, weight)

    def _pile(self, number: int, spot: Spot, state: int, start: int, end: int, gap: Gap) -> None:
        name = spot.template.name
        if stop := self.weights.stop(name, spot.address, self.previous[state], spot.level):
            self._add((DONE, spot, 0, start, end, gap), number, UNIT, math.log(stop))
        if not self._choices(spot, state):
            return
        promise = (UNDER_FOOT, self.feet[spot.symbol], 0, start, end, (start, end))
        if promise not in self.numbers:
            self._add(promise, UNIT, UNIT, 0.0)
        key = (spot.symbol, self.weights.level_of(name, spot.address, spot.level), (start, end))
        self.piles[key].append(number)
        self._adjoin(number, self.wrappers[key])

    def _under_foot(self, number: int, spot: Spot, _: int, start: int, end: int, gap: Gap) -> None:
        self._offer(spot.need, (number, spot, start, end, gap))

    def _done(self, number: int, spot: Spot, _: int, start: int, end: int, gap: Gap) -> None:
        found = (number, spot, start, end, gap)
        if spot.address != ROOT_ADDRESS:
            self._offer(spot.need, found)
        elif gap:
            self.wrappers[spot.symbol, spot.level, gap].append(found)
            for pile in self.piles[spot.symbol, spot.level, gap]:
                self._adjoin(pile, [found])
        else:
            self._offer((Kind.SLOT, spot.symbol), found)
            if (start, end) == (0, self.length) and (chance := self.weights.start(spot.template.name)):
                self.goal = self._add(
                    (GOAL, self.items[0][1], 0, start, end, None), UNIT, number, math.log(chance)
                )

    def _adjoin(self, pile: int, wrappers: list[_Found]) -> None:
        _, spot, state, _, _, gap = self.items[pile]
        choices, states = self._choices(spot, state), self.auxiliaries[spot.symbol]
        for number, root, start, end, _ in wrappers:
            name = root.template.name
            if name in choices and start in spot.starts:
                self._add((PILE, spot, states[name], start, end, gap), pile, number, choices[name])

    def _choices(self, spot: Spot, state: int) -> dict[str, float]:
        """The log probability of each tree that can adjoin next."""
        if (spot, state) not in self._adjunctions:
            host, previous = spot.template.name, self.previous[state]
            self._adjunctions[spot, state] = {
                name: math.log(chance)
                for name in self.auxiliaries[spot.symbol]
                if (chance := self.weights.adjoin(host, spot.address, name, previous, spot.level))
            }
        return self._adjunctions[spot, state]

    def _substitution(self, slot: Spot, root: Spot) -> float:
        if (slot, root) not in self._substitutions:
            chance = self.weights.substitution(slot.template.name, slot.address, root.template.name)
            self._substitutions[slot, root] = math.log(chance) if chance else -math.inf
        return self._substitutions[slot, root]
