"""The k best derivations of a filled chart, read back as steps."""

from bisect import bisect_right
from collections.abc import Iterator
from math import isqrt
from typing import NamedTuple

import numpy as np

from dep2tag.learning.k_best import KBest, Way
from dep2tag.ostag.chart.passes import find_edges
from dep2tag.ostag.chart.weighted import Filled, WeightedRules
from dep2tag.ostag.probabilities.layout import Layout
from dep2tag.ostag.reduction.rules import Action
from dep2tag.trees.derivation import ADJOIN, ROOT, SUBSTITUTE, Step
from dep2tag.trees.shapes import anchor_address
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Template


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
    for rank, way in enumerate(ranking.k_best.ways(filled.goal, count if filled.goal >= 0 else 0)):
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
        self.k_best = KBest(self._best_way, self._all_ways, nothing=0)

    def _best_way(self, item: int) -> Way:
        _, _, best, _, _, _, rule, left, right, _ = self.items[item].item()
        return Way(-best, rule, left, right)

    def _all_ways(self, item: int) -> Iterator[Way]:
        edges = self._cell_edges(item)
        edges = edges[edges["parent"] == item]
        costs = -(edges["score"] + self.items["best"][edges["left"]] + self.items["best"][edges["right"]])
        return map(Way, costs.tolist(), *(edges[name].tolist() for name in ("rule", "left", "right")))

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

    def read(self, item: int, rank: int) -> tuple[_Places, list[_Places]]:
        """What a derivation puts at the places that its item covers, and at those of the sites it stores."""
        way = self.k_best.way(item, rank)
        if way is None:
            return [], []
        if way.edge < 0:
            return [self._span(item)[1]], []
        left, stored = self.read(way.left, way.left_rank)
        right, also_stored = self.read(way.right, way.right_rank)
        stored += also_stored
        *_, action, detail = self.weighted.rules[way.edge].item()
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
