"""Where each probability of choosing a tree, or of adjoining, stands in one flat array.

The array is a run of multinomials, here called groups. Sites that the model does not tell apart share
a group, which is the pooling of Swanson et al., section 4.3. A group may back off to a more general
one with the same outcomes. Model files rely on this order, so a change to it needs a new version.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dep2tag.ostag.probabilities.settings import Settings
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.shapes import Side, anchor_address, is_shallow, side_of
from dep2tag.trees.template import ROOT_ADDRESS, Template, parent_address

# Manners of adjoining. Without contexts all are ANY. With them, a tree whose foot is its root's first or
# last child has one of the next four, or a later one of its own if it is a frequent kind of modifier.
NO_MANNER, ANY, LEFT_SISTER, LEFT_LEVEL, RIGHT_SISTER, RIGHT_LEVEL, FIRST_OWN_MANNER = range(7)
MAX_OWN_MANNERS = 4  # for one symbol; the number of rules grows as the square of the number of manners
MIN_OWN_MANNER_COUNT = 100

Modifier = tuple[str, int, str]  # the symbol modified, the manner, and the symbol next to the foot
Outcomes = dict[str, int]  # a tree's name -> its place in a group


@dataclass(eq=False, slots=True)
class Choice:
    """A multinomial over trees."""

    first: int
    outcomes: Outcomes

    def parameter(self, name: str) -> int | None:
        place = self.outcomes.get(name)
        return None if place is None else self.first + place


@dataclass(eq=False, slots=True)
class Site:
    """A class of nodes that take adjunction.

    For each state, `decisions` has a group whose outcomes are to stop and then the manners in `choices`.
    """

    decisions: dict[int, int]
    choices: dict[int, Choice]
    side: Side

    def stop(self, state: int) -> int:
        return self.decisions[state]

    def go_on(self, state: int, manner: int) -> int:
        return self.decisions[state] + 1 + list(self.choices).index(manner)


class Groups(NamedTuple):
    """For each parameter: its group, the one it backs off to or -1, how many stand behind it, its tree."""

    group: np.ndarray
    backoff: np.ndarray
    depth: np.ndarray
    template: np.ndarray


class Layout:
    def __init__(self, grammar: Grammar, settings: Settings, modifiers: list[Modifier]) -> None:
        self.settings = settings
        self._own_manners = {modifier: manner for manner, modifier in enumerate(modifiers, FIRST_OWN_MANNER)}
        self.templates = {name: grammar.templates[name] for name in sorted(grammar.templates)}
        self.numbers = {name: number for number, name in enumerate(self.templates)}
        self.sides = {name: side_of(tree) for name, tree in self.templates.items() if tree.foot}
        self.manners = {name: self._manner(self.templates[name]) for name in self.sides}
        self.size = 0
        self._firsts: dict[Hashable, int] = {}
        self._groups: list[tuple[int, int, int, int]] = []  # first, size, first of the backoff, depth
        self._choices: dict[Hashable, Choice] = {}
        self._sites: dict[Hashable, Site] = {}
        self._sort_trees()
        self.start_symbols = sorted(symbol for symbol in grammar.starts if symbol in self._initial)
        self.start_first = self._group([("start",)], len(self.start_symbols))
        self.starts = [self._slot(symbol, ("start",)) for symbol in self.start_symbols]
        self.slots: dict[str, dict[str, Choice]] = {}
        self.sites: dict[tuple[str, int], dict[str, Site]] = {}  # by name and level
        for template in self.templates.values():
            self._describe(template)
        self.groups = self._arrays()

    def state_after(self, manner: int) -> int:
        return manner if self.settings.contexts else NO_MANNER

    def level_of(self, host: Template, address: str, level: int) -> int:
        """The level of a tree that adjoins at a node of a tree of the given level."""
        return min(level + 1, self.settings.spine_adjunctions) if host.is_on_spine(address) else 0

    def site(self, name: str, address: str, level: int) -> Site | None:
        level = min(level, self.settings.spine_adjunctions) if name in self.sides else 0
        return self.sites[name, level].get(address)

    def _manner(self, auxiliary: Template) -> int:
        if not self.settings.contexts or not is_shallow(auxiliary):
            return ANY
        modifier = _modifier(auxiliary)
        return self._own_manners.get(modifier, modifier[1])

    def _sort_trees(self) -> None:
        self._initial: dict[str, Outcomes] = defaultdict(dict)
        self._auxiliary: dict[tuple[str, Side], dict[int, Outcomes]] = defaultdict(dict)
        for name, template in self.templates.items():
            symbol = template.root.symbol
            if not template.foot:
                self._initial[symbol][name] = len(self._initial[symbol])
                continue
            for side in {Side.BOTH, self.sides[name]}:
                outcomes = self._auxiliary[symbol, side].setdefault(self.manners[name], {})
                outcomes[name] = len(outcomes)

    def _describe(self, template: Template) -> None:
        anchor = anchor_address(template) if self.settings.contexts else ""
        tag = template.nodes[parent_address(anchor)].symbol if anchor else ""
        self.slots[template.name] = {
            address: self._slot(template.nodes[address].symbol, _surroundings(template, address, anchor))
            for address in template.slots
        }
        for level in range(self.settings.spine_adjunctions + 1 if template.foot else 1):
            sites = self.sites[template.name, level] = {}
            for address, node in template.nodes.items():
                if node.children and not node.closed and (node.symbol, Side.BOTH) in self._auxiliary:
                    side = self._open_side(template, address, level)
                    if side is not None and (node.symbol, side) in self._auxiliary:
                        sites[address] = self._site(
                            node.symbol, side, self._classes(template, address, tag), tag
                        )

    def _open_side(self, template: Template, address: str, level: int) -> Side | None:
        """The auxiliary trees that a node admits: of both sides, of one, or none."""
        if not template.is_on_spine(address):
            return Side.BOTH
        if address == ROOT_ADDRESS:
            return None
        if level < self.settings.spine_adjunctions:
            return Side.BOTH
        side = self.sides[template.name]
        return side if self.settings.insertion and side != Side.BOTH else None

    def _slot(self, symbol: str, surroundings: Hashable) -> Choice:
        keys: list[Hashable] = [("substitute", symbol)]
        if self.settings.contexts:
            keys.append(("substitute", symbol, surroundings))
        return self._choice(keys, self._initial.get(symbol, {}))

    def _classes(self, template: Template, address: str, tag: str) -> list[Hashable]:
        """What the decision to adjoin depends on beside the symbol, from what is backed off to last."""
        node = template.nodes[address]
        if self.settings.adjunction == "symbol":
            return []
        if self.settings.adjunction == "child":
            return [node.children[0].symbol]
        if not self.settings.contexts:
            return [node.children[0].symbol, node]
        above = template.nodes[parent_address(address)].symbol if address != ROOT_ADDRESS else None
        return [node.added, tag, (above, template.is_auxiliary), (template.name, address)]

    def _site(self, symbol: str, side: Side, details: list[Hashable], tag: str) -> Site:
        classes = [(symbol, side, *details[:length]) for length in range(len(details) + 1)]
        site = self._sites.get((classes[-1], tag))
        if site is None:
            trees = self._auxiliary[symbol, side]
            choices = {}
            for manner in sorted(trees):
                keys: list[Hashable] = [("adjoin", symbol, side, manner)]
                # A wrapping tree is parsed once for all sites, so it cannot tell them apart.
                if manner != ANY:
                    keys.append((keys[0], tag))
                choices[manner] = self._choice(keys, trees[manner])
            decisions = {
                state: self._group([("decide", state, key) for key in classes], len(choices) + 1)
                for state in sorted({NO_MANNER, *map(self.state_after, choices)})
            }
            site = self._sites[classes[-1], tag] = Site(decisions, choices, side)
        return site

    def _choice(self, keys: list[Hashable], outcomes: Outcomes) -> Choice:
        if keys[-1] not in self._choices:
            if len(keys) > 1:
                self._choice(keys[:-1], outcomes)
            self._choices[keys[-1]] = Choice(self._group(keys, len(outcomes)), outcomes)
        return self._choices[keys[-1]]

    def _group(self, keys: list[Hashable], size: int) -> int:
        """The first parameter of the last key's group. Each key backs off to the one before it."""
        first = self._firsts.get(keys[-1])
        if first is None:
            backoff = self._group(keys[:-1], size) if len(keys) > 1 else -1
            first = self._firsts[keys[-1]] = self.size
            self._groups.append((first, size, backoff, len(keys) - 1))
            self.size += size
        return first

    def _arrays(self) -> Groups:
        firsts, sizes, backoffs, depths = np.array(self._groups).T
        group = np.repeat(np.arange(len(sizes)), sizes)
        places = np.arange(self.size) - firsts[group]
        template = np.full(self.size, -1)
        for choice in self._choices.values():
            numbers = [self.numbers[name] for name in choice.outcomes]
            template[choice.first : choice.first + len(numbers)] = numbers
        backoff = np.where(depths[group] > 0, backoffs[group] + places, -1)
        return Groups(group, backoff, depths[group], template)


def frequent_modifiers(grammar: Grammar) -> list[Modifier]:
    """The kinds of modifier that get a manner of their own, so that what comes next can depend on them."""
    counts: dict[Modifier, float] = defaultdict(float)
    for name in sorted(grammar.templates):
        if grammar.templates[name].foot and is_shallow(grammar.templates[name]):
            counts[_modifier(grammar.templates[name])] += grammar.counts[name]
    by_symbol = defaultdict(list)
    for modifier in sorted(counts, key=lambda modifier: (-counts[modifier], modifier)):
        if counts[modifier] > MIN_OWN_MANNER_COUNT:
            by_symbol[modifier[0]].append(modifier)
    return sorted(modifier for modifiers in by_symbol.values() for modifier in modifiers[:MAX_OWN_MANNERS])


def _modifier(shallow: Template) -> Modifier:
    root, is_sister = shallow.root, shallow.nodes[shallow.foot].added
    if shallow.foot == "1":
        return root.symbol, RIGHT_SISTER if is_sister else RIGHT_LEVEL, root.children[1].symbol
    return root.symbol, LEFT_SISTER if is_sister else LEFT_LEVEL, root.children[-2].symbol


def _surroundings(template: Template, address: str, anchor: str) -> Hashable:
    """A slot's function tags, its parent, and its side of the word."""
    if not anchor:
        return None
    order = list(template.nodes)
    parent = template.nodes[parent_address(address)]
    return template.nodes[address].tags, parent.symbol, order.index(address) < order.index(anchor)
