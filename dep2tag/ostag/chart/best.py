"""The k best derivations of a filled chart (Huang and Chiang 2005, algorithm 3), read back as steps."""

import heapq
from bisect import bisect_right
from collections.abc import Iterator
from math import isqrt
from typing import NamedTuple

import numpy as np

from dep2tag.ostag.chart.passes import find_edges
from dep2tag.ostag.chart.weighted import Filled, WeightedRules
from dep2tag.ostag.probabilities.layout import Layout
from dep2tag.ostag.reduction.rules import Action
from dep2tag.trees.derivation import ADJOIN, ROOT, SUBSTITUTE, Step
from dep2tag.trees.shapes import anchor_address
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Template


class _Way(NamedTuple):
    """One derivation of an item: an edge, and the ranks of the derivations of its children."""

    cost: float
    rule: int
    left: int
    right: int
    left_rank: int = 0
    right_rank: int = 0


class _Etree(NamedTuple):
    """`places` has an entry for each word, slot and inner node in postorder: its number, or what goes in."""

    template: int
    places: "_Places"


_Places = list[int | list[_Etree]]


def best_derivations(
    filled: Filled, weighted: WeightedRules, layout: Layout, count: int
) -> list[tuple[float, list[Step]]]:
    ranking = _Ranking(filled, weighted)
    names = list(layout.templates)
    found = []
    for rank in range(count if filled.goal >= 0 else 0):
        way = ranking.way(filled.goal, rank)
        if way is None:
            break
        (filler,), _ = ranking.read(filled.goal, rank)
        assert isinstance(filler, list)
        steps: list[Step] = []
        _add_steps(steps, filler[0], Step("", 0, ROOT), layout, names)
        found.append((-way.cost, steps))
    return found


class _Ranking:
    def __init__(self, filled: Filled, weighted: WeightedRules) -> None:
        self.filled, self.weighted = filled, weighted
        self.items = filled.chart.items
        self.firsts = filled.chart.firsts.tolist()
        self.ways: dict[int, list[_Way]] = {}
        self.queues: dict[int, list[_Way]] = {}
        self.exhausted = {0}

    def way(self, item: int, rank: int) -> _Way | None:
        ways = self.ways.get(item)
        if ways is None:
            _, _, best, _, _, _, rule, left, right, _ = self.items[item].item()
            ways = self.ways[item] = [_Way(-best, rule, left, right)]
        while len(ways) <= rank and item not in self.exhausted:
            if item not in self.queues:
                self.queues[item] = self._first_ways(item, ways[0])
            queue = self.queues[item]
            for way in self._next_to(ways[-1]):
                heapq.heappush(queue, way)
            if queue:
                ways.append(heapq.heappop(queue))
            else:
                self.exhausted.add(item)
        return ways[rank] if rank < len(ways) else None

    def _first_ways(self, item: int, best: _Way) -> list[_Way]:
        edges = self._cell_edges(item)
        edges = edges[edges["parent"] == item]
        costs = -(edges["score"] + self.items["best"][edges["left"]] + self.items["best"][edges["right"]])
        ways = map(_Way, costs.tolist(), *(edges[name].tolist() for name in ("rule", "left", "right")))
        return sorted(way for way in ways if way[1:] != best[1:])

    def _cell_edges(self, item: int) -> np.ndarray:
        if item < self.firsts[0]:
            return self.weighted.empty_edges
        lattice, chart, _ = self.filled
        _, count = find_edges(self.weighted.tables, lattice, chart, 0, 0, *self._span(item))
        return chart.edges[:count]

    def _span(self, item: int) -> tuple[int, int]:
        cell = bisect_right(self.firsts, item) - 1
        end = (isqrt(8 * cell + 1) + 1) // 2
        return end * (end + 1) // 2 - 1 - cell, end

    def _next_to(self, way: _Way) -> Iterator[_Way]:
        """The left rank grows only while the right is 0, so that no pair of ranks is reached twice."""
        if way.right_rank == 0 and (loss := self._loss(way.left, way.left_rank)) is not None:
            yield way._replace(cost=way.cost + loss, left_rank=way.left_rank + 1)
        if (loss := self._loss(way.right, way.right_rank)) is not None:
            yield way._replace(cost=way.cost + loss, right_rank=way.right_rank + 1)

    def _loss(self, item: int, rank: int) -> float | None:
        following = self.way(item, rank + 1)
        return None if following is None else max(following.cost - self.ways[item][rank].cost, 0)

    def read(self, item: int, rank: int) -> tuple[_Places, list[_Places]]:
        """What a derivation puts at the places that its item covers, and at those of the sites it stores."""
        way = self.way(item, rank) if item else None
        if way is None:
            return [], []
        if way.rule < 0:
            return [self._span(item)[1]], []
        left, stored = self.read(way.left, way.left_rank)
        right, also_stored = self.read(way.right, way.right_rank)
        stored += also_stored
        *_, action, detail = self.weighted.rules[way.rule].item()
        if action == Action.JOIN:
            return left + right, stored
        if action == Action.CLOSE:
            return [*left, *right, []], stored
        if action == Action.CHOOSE:
            return [[_Etree(detail, left)]], stored
        if action == Action.WRAP:
            return [], [*stored, left]
        if action == Action.UNWRAP:
            right = stored.pop()
        site, auxiliary = (right, left) if action in (Action.ADJOIN_LEFT, Action.UNWRAP) else (left, right)
        assert isinstance(site[-1], list) and isinstance(auxiliary[0], list)
        site[-1] += auxiliary[0]
        return site, stored


def _add_steps(steps: list[Step], etree: _Etree, step: Step, layout: Layout, names: list[str]) -> None:
    template = layout.templates[names[etree.template]]
    number, anchor = len(steps), anchor_address(template)
    step.template = template.name
    steps.append(step)
    for address, content in zip(_postorder(template, ROOT_ADDRESS), etree.places, strict=True):
        if isinstance(content, list):
            operation = SUBSTITUTE if address in template.slots else ADJOIN
            for order, other in enumerate(content):
                _add_steps(steps, other, Step("", 0, operation, number, address, order), layout, names)
        elif address == anchor:
            step.anchor = content


def _postorder(template: Template, address: str) -> list[str]:
    places = []
    for child, place in template.children[address]:
        if child.children:
            places += _postorder(template, place)
        elif child.kind not in (Kind.FOOT, Kind.EMPTY):
            places.append(place)
    return [*places, address]
