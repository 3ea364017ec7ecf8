"""The k best derivations of a forest, found lazily (Huang and Chiang 2005, algorithm 3)."""

import heapq
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Generic, NamedTuple, TypeVar

Item = TypeVar("Item", bound=Hashable)


class Way(NamedTuple, Generic[Item]):
    """One derivation of an item: an edge, its two tails, and the rank of the derivation of each."""

    cost: float
    edge: int
    left: Item
    right: Item
    left_rank: int = 0
    right_rank: int = 0


class KBest(Generic[Item]):
    """`best_way` gives an item's cheapest derivation, and `all_ways` the cheapest over each of its edges.

    The item `nothing` stands for a missing tail. The forest may have cycles.
    """

    def __init__(
        self,
        best_way: Callable[[Item], Way[Item]],
        all_ways: Callable[[Item], Iterable[Way[Item]]],
        nothing: Item,
    ) -> None:
        self._best_way, self._all_ways, self._nothing = best_way, all_ways, nothing
        self._ways: dict[Item, list[Way[Item]]] = {}
        self._queues: dict[Item, list[Way[Item]]] = {}
        self._exhausted: set[Item] = set()

    def ways(self, item: Item, count: int) -> Iterator[Way[Item]]:
        """Up to `count`, cheapest first."""
        for rank in range(count):
            if (way := self.way(item, rank)) is None:
                return
            yield way

    def way(self, item: Item, rank: int) -> Way[Item] | None:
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

    def _next_to(self, way: Way[Item]) -> list[Way[Item]]:
        """The left rank grows only while the right is 0, so that no pair of ranks is reached twice."""
        ways = []
        cost, edge, left, right, left_rank, right_rank = way
        if right_rank == 0 and (loss := self._loss(left, left_rank)) is not None:
            ways.append(Way(cost + loss, edge, left, right, left_rank + 1, right_rank))
        if (loss := self._loss(right, right_rank)) is not None:
            ways.append(Way(cost + loss, edge, left, right, left_rank, right_rank + 1))
        return ways

    def _loss(self, item: Item, rank: int) -> float | None:
        following = self.way(item, rank + 1)
        return None if following is None else max(following.cost - self._ways[item][rank].cost, 0)
