"""A parse forest with its inside sums and k best derivations. It may have cycles."""

import heapq
from array import array
from typing import NamedTuple

import numpy as np

from dep2tag.errors import Dep2tagError

UNIT = 0  # the item that stands for a missing tail; its weight is one
_MAX_ROUNDS = 100_000
_MAX_EDGE_VISITS = 3_000_000_000


class Edges:
    """Hyperedges `head <- left right`, with log weights. Items are numbers from 1."""

    def __init__(self) -> None:
        self.heads, self.lefts, self.rights = array("q"), array("q"), array("q")
        self.weights = array("d")

    def add(self, head: int, left: int, right: int, weight: float) -> None:
        self.heads.append(head)
        self.lefts.append(left)
        self.rights.append(right)
        self.weights.append(weight)


class _Ranked(NamedTuple):
    """One derivation of an item: its edge, and which derivation of each tail it takes."""

    cost: float
    edge: int
    left_rank: int = 0
    right_rank: int = 0


class Forest:
    """Cycles come from unary chains and from trees without words, so values are iterated to a fixed point."""

    def __init__(self, edges: Edges, items: int, goal: int) -> None:
        self.goal = goal
        heads, lefts, rights = (np.asarray(column) for column in (edges.heads, edges.lefts, edges.rights))
        useful = np.zeros(items, bool)
        useful[goal] = True
        count = 0
        while count < (count := int(np.count_nonzero(kept := useful[heads]))):
            useful[lefts[kept]] = useful[rights[kept]] = True
        order = np.flatnonzero(kept)[np.argsort(heads[kept], kind="stable")]
        self.heads, self.lefts, self.rights = heads[order], lefts[order], rights[order]
        self.weights = np.minimum(np.asarray(edges.weights)[order], 0)  # rounding must not reward a cycle
        self.best = np.full(items, -np.inf)
        self.best_edge = np.zeros(items, np.int64)
        self._find_best()
        self._ranked: dict[int, list[_Ranked]] = {}
        self._candidates: dict[int, list[_Ranked]] = {}
        self._exhausted = {UNIT}

    def _edge_scores(self) -> np.ndarray:
        return self.weights + self.best[self.lefts] + self.best[self.rights]

    def _find_best(self) -> None:
        self.best[UNIT] = 0
        while True:
            scores = self._edge_scores()
            better = np.flatnonzero(scores > self.best[self.heads])
            if not len(better):
                return
            np.maximum.at(self.best, self.heads[better], scores[better])
            winners = better[scores[better] == self.best[self.heads[better]]]
            items, first = np.unique(self.heads[winners], return_index=True)
            self.best_edge[items] = winners[first]

    def inside(self) -> float:
        """The log of the sum over the goal's derivations. Sums are kept as multiples of the best."""
        shares = np.exp(self._edge_scores() - self.best[self.heads])
        sums: np.ndarray = np.zeros(len(self.best))
        for _ in range(min(_MAX_ROUNDS, _MAX_EDGE_VISITS // len(shares))):
            before = sums
            sums = np.bincount(self.heads, shares * before[self.lefts] * before[self.rights], len(before))
            sums[UNIT] = 1
            if np.all(sums - before <= 1e-14 * sums):
                return float(self.best[self.goal] + np.log(sums[self.goal]))
        raise Dep2tagError("the sum over derivations does not settle; run `check` on the grammar")

    def score(self, item: int, rank: int) -> float | None:
        """The log weight of an item's derivation of this rank, from 0 (Huang and Chiang 2005, lazily)."""
        if not rank:
            return float(self.best[item])
        ranked = self._derivations(item)
        while len(ranked) <= rank and item not in self._exhausted:
            self._find_next(item)
        return -ranked[rank].cost if rank < len(ranked) else None

    def tails(self, item: int, rank: int) -> tuple[tuple[int, int], tuple[int, int]]:
        """The two items, with their ranks, of a derivation whose score has been asked for."""
        _, edge, left_rank, right_rank = self._derivations(item)[rank]
        return (int(self.lefts[edge]), left_rank), (int(self.rights[edge]), right_rank)

    def _derivations(self, item: int) -> list[_Ranked]:
        if item not in self._ranked:
            self._ranked[item] = [_Ranked(-float(self.best[item]), int(self.best_edge[item]))]
        return self._ranked[item]

    def _find_next(self, item: int) -> None:
        _, edge, left_rank, right_rank = self._ranked[item][-1]
        if item not in self._candidates:
            self._candidates[item] = []
            for other in range(*np.searchsorted(self.heads, [item, item + 1])):
                if other != edge:
                    self._propose(item, other, 0, 0)
        self._propose(item, edge, left_rank, right_rank + 1)
        if not right_rank:  # so each pair of ranks is reached in one way
            self._propose(item, edge, left_rank + 1, 0)
        if self._candidates[item]:
            self._ranked[item].append(heapq.heappop(self._candidates[item]))
        else:
            self._exhausted.add(item)

    def _propose(self, item: int, edge: int, left_rank: int, right_rank: int) -> None:
        left = self.score(int(self.lefts[edge]), left_rank)
        right = self.score(int(self.rights[edge]), right_rank)
        if left is not None and right is not None:
            cost = -(float(self.weights[edge]) + left + right)
            heapq.heappush(self._candidates[item], _Ranked(cost, edge, left_rank, right_rank))
