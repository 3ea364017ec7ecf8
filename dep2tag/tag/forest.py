"""A parse forest with its inside sums and k best derivations. It may have cycles."""

from array import array
from collections.abc import Iterator

import numpy as np

from dep2tag.errors import Dep2tagError
from dep2tag.learning.k_best import KBest, Way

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
        self.k_best = KBest(lambda item: self._way(int(self.best_edge[item])), self._all_ways, UNIT)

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

    def tails(self, item: int, rank: int) -> tuple[tuple[int, int], tuple[int, int]]:
        """The two items, with their ranks, of a derivation that is known to exist."""
        way = self.k_best.way(item, rank)
        assert way is not None
        return (way.left, way.left_rank), (way.right, way.right_rank)

    def _all_ways(self, item: int) -> Iterator[Way]:
        return map(self._way, range(*np.searchsorted(self.heads, [item, item + 1])))

    def _way(self, edge: int) -> Way:
        left, right = int(self.lefts[edge]), int(self.rights[edge])
        return Way(-float(self.weights[edge] + self.best[left] + self.best[right]), edge, left, right)
