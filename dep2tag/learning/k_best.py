"""The k best derivations of a forest, found lazily (Huang and Chiang 2005, algorithm 3)."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple


class Way(NamedTuple):
    """One derivation of an item: an edge, its two tails, and the rank of the derivation of each."""

    cost: float
    edge: int
    left: int
    right: int
    left_rank: int = 0
    right_rank: int = 0


class KBest:
    """`best_way` gives an item's cheapest derivation, and `all_ways` the cheapest over each of its edges.

    The item `nothing` stands for a missing tail. The forest may have cycles.
    """

    def __init__(
        self, best_way: Callable[[int], Way], all_ways: Callable[[int], Iterable[Way]], nothing: int
    ) -> None:
        self._best_way, self._all_ways, self._nothing = best_way, all_ways, nothing
        self._ways: dict[int, list[Way]] = {}
        self._queues: dict[int, list[Way]] = {}
        self._exhausted: set[int] = set()

    def ways(self, item: int, count: int) -> Iterator[Way]:
        """Up to `count`, cheapest first."""
        for rank in range(count):
            if (way := self.way(item, rank)) is None:
                return
            yield way

    def way(self, item: int, rank: int) -> Way | None:
        if item == self._nothing:
            return None
        if (ways := self._ways.get(item)) is None:
            ways = self._ways[item] = [self._best_way(item)]
        while len(ways) <= rank and item not in self._exhausted:
            if item not in self._queues:
                self._queues[item] = sorted(way for way in self._all_ways(item) if way[1:] != ways[0][1:])
            queue = self._queues[item]
            for way in self._next_to(ways[-1]):
                heapq.heappush(queue, way)
            if queue:
                ways.append(heapq.heappop(queue))
            else:
                self._exhausted.add(item)
        return ways[rank] if rank < len(ways) else None

    def _next_to(self, way: Way) -> Iterator[Way]:
        """The left rank grows only while the right is 0, so that no pair of ranks is reached twice."""
        if way.right_rank == 0 and (loss := self._loss(way.left, way.left_rank)) is not None:
            yield way._replace(cost=way.cost + loss, left_rank=way.left_rank + 1)
        if (loss := self._loss(way.right, way.right_rank)) is not None:
            yield way._replace(cost=way.cost + loss, right_rank=way.right_rank + 1)

    def _loss(self, item: int, rank: int) -> float | None:
        following = self.way(item, rank + 1)
        return None if following is None else max(following.cost - self._ways[item][rank].cost, 0)
