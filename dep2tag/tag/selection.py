"""The trees that one sentence can use, and where in it each of their nodes can start."""

import heapq
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

from dep2tag.tag.weights import Weights
from dep2tag.trees.template import Kind, Template

Matches = dict[str, dict[int, float]]  # by a leaf's address: the positions it can take, with log weights


@dataclass(eq=False, slots=True)
class Spot:
    """A node of a tree at one level of adjunction on spines."""

    template: Template
    level: int
    address: str
    kind: Kind
    symbol: str
    matches: dict[int, float]
    starts: range  # what the tree's words, before it and from it on, leave possible
    children: "list[Spot]" = field(default_factory=list)

    @property
    def need(self) -> Hashable:
        """What fills this node: any tree with a slot's symbol, any span under a foot, or the node itself."""
        return self if self.kind == Kind.INNER else (self.kind, self.symbol)


def select(weights: Weights, words: Sequence[str], beam: int | None) -> tuple[list[Spot], bool]:
    """The spots of all usable trees, and whether the beam, in trees a word, has left any tree out."""
    templates = weights.grammar.templates
    matches = {name: _matches(weights, template, words) for name, template in templates.items()}
    matches = {name: leaves for name, leaves in matches.items() if all(leaves.values())}
    narrowed = beam is not None and _narrow(matches, weights.grammar.counts, beam)
    usable = [templates[name] for name in sorted(matches) if all(matches[name].values())]
    spots = [spot for tree in usable for spot in _spots(tree, 0, matches[tree.name], len(words))]
    levels = {0}
    for spot in spots:  # grows by the auxiliary trees of each level that is met
        if spot.kind == Kind.INNER:
            level = weights.level_of(spot.template.name, spot.address, spot.level)
            if level not in levels:
                levels.add(level)
                for tree in usable:
                    spots += _spots(tree, level, matches[tree.name], len(words)) if tree.is_auxiliary else []
    return spots, narrowed


def _matches(weights: Weights, template: Template, words: Sequence[str]) -> Matches:
    matches = {}
    for address, node in template.nodes.items():
        if node.kind == Kind.WORD:
            matches[address] = {place: 0.0 for place, word in enumerate(words) if word == node.category}
        elif node.kind == Kind.ANCHOR:
            chances = enumerate(weights.word(template.name, address, word) for word in words)
            matches[address] = {place: math.log(chance) for place, chance in chances if chance}
    return matches


def _narrow(matches: dict[str, Matches], counts: dict[str, float], beam: int) -> bool:
    """Keep for each word the trees with the highest count times the word's probability."""
    rivals: dict[int, list[tuple[float, str, str]]] = {}
    for name, leaves in matches.items():
        for address, places in leaves.items():
            for place, weight in places.items():
                rivals.setdefault(place, []).append((counts[name] * math.exp(weight), name, address))
    for place, scored in rivals.items():
        for _, name, address in heapq.nsmallest(len(scored) - beam, scored):
            del matches[name][address][place]
    return any(len(scored) > beam for scored in rivals.values())


def _spots(template: Template, level: int, matches: Matches, length: int) -> list[Spot]:
    latest = {}
    for address in reversed(template.nodes):
        length = latest[address] = min(length, max(matches.get(address, [length])))
    spots = {}
    earliest = 0
    for address, node in template.nodes.items():
        places, starts = matches.get(address, {}), range(earliest, latest[address] + 1)
        spots[address] = Spot(template, level, address, node.kind, node.symbol, places, starts)
        earliest = max(earliest, min(places, default=-1) + 1)
    for address, children in template.children.items():
        spots[address].children = [spots[place] for _, place in children]
    return list(spots.values())
