"""Read a forest: its best derivations, each as a list of edges, and the share of each edge."""

import heapq
from collections.abc import Iterator, Sequence

import numpy as np

from dep2tag.kernels import kernel
from dep2tag.supertagger.chart import DEPENDENT, HOST, TARGET, Forest

# Minus the score, the last edge, and the ranks of the derivations of its host and its dependent.
_Ranked = tuple[float, int, int, int]


def best_derivations(forest: Forest, count: int) -> list[tuple[float, list[int]]]:
    """Up to `count`, best first. Edges are in the forest's order, so bottom up."""
    scores, choices = _viterbi(forest.edges, forest.weights, len(forest.nodes))
    if count > 1:
        return list(_Ranking(forest, scores).best(count))
    return [(float(scores[-1]), np.sort(_backtrace(forest.edges, choices)).tolist())]


@kernel
def _viterbi(edges: np.ndarray, weights: np.ndarray, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """Each node's best score and the edge that gives it."""
    scores, choices = np.empty(nodes), np.empty(nodes, np.int64)
    choices[:] = -1
    for edge in range(len(edges)):
        target, host, dependent = edges[edge, TARGET], edges[edge, HOST], edges[edge, DEPENDENT]
        score = weights[edge] + (scores[host] if host >= 0 else 0.0)
        score += scores[dependent] if dependent >= 0 else 0.0
        if choices[target] < 0 or score > scores[target]:
            scores[target], choices[target] = score, edge
    return scores, choices


@kernel
def _backtrace(edges: np.ndarray, choices: np.ndarray) -> np.ndarray:
    chosen = np.empty(len(choices), np.int64)
    chosen[0] = choices[-1]
    done, found = 0, 1
    while done < found:
        for column in range(HOST, DEPENDENT + 1):
            if edges[chosen[done], column] >= 0:
                chosen[found] = choices[edges[chosen[done], column]]
                found += 1
        done += 1
    return chosen[:found]


@kernel
def inside_outside(edges: np.ndarray, weights: np.ndarray, nodes: int) -> tuple[float, np.ndarray]:
    """The log of the summed exponents of all derivations' scores, and each edge's share of that sum."""
    inside, shares, node_shares = np.empty(nodes), np.empty(len(edges)), np.zeros(nodes)
    inside[:] = -np.inf
    for edge in range(len(edges)):
        target, host, dependent = edges[edge, TARGET], edges[edge, HOST], edges[edge, DEPENDENT]
        score = weights[edge] + (inside[host] if host >= 0 else 0.0)
        shares[edge] = score + (inside[dependent] if dependent >= 0 else 0.0)
        first = inside[target] == -np.inf
        inside[target] = shares[edge] if first else np.logaddexp(inside[target], shares[edge])
    node_shares[-1] = 1
    for edge in range(len(edges) - 1, -1, -1):
        target = edges[edge, TARGET]
        shares[edge] = (
            node_shares[target] * np.exp(shares[edge] - inside[target]) if node_shares[target] else 0
        )
        for column in range(HOST, DEPENDENT + 1):
            if edges[edge, column] >= 0:
                node_shares[edges[edge, column]] += shares[edge]
    return inside[-1], shares


class _Ranking:
    """Lazy k best: Huang and Chiang (2005), algorithm 3."""

    def __init__(self, forest: Forest, scores: np.ndarray) -> None:
        self.forest = forest
        self.scores = scores
        targets = forest.edges[:, TARGET]
        self.by_target = np.argsort(targets, kind="stable")
        self.first_edge = np.searchsorted(targets[self.by_target], np.arange(len(scores) + 1))
        self.ranked: dict[int, list[_Ranked]] = {}
        self.waiting: dict[int, list[_Ranked]] = {}
        self.followed: dict[int, int] = {}  # how many of a node's ranked have had their successors queued

    def best(self, count: int) -> Iterator[tuple[float, list[int]]]:
        goal = len(self.scores) - 1
        for rank in range(count):
            if not self._reach(goal, rank):
                return
            yield -self.ranked[goal][rank][0], self._edges(goal, rank)

    def _below(self, edge: int) -> Sequence[int]:
        return self.forest.edges[edge, HOST : DEPENDENT + 1].tolist()

    def _entry(self, edge: int, *ranks: int) -> _Ranked:
        score = self.forest.weights[edge]
        for node, rank in zip(self._below(edge), ranks, strict=True):
            if node >= 0:
                score += -self.ranked[node][rank][0] if rank else self.scores[node]
        return -float(score), edge, ranks[0], ranks[1]

    def _reach(self, node: int, rank: int) -> bool:
        """Rank the node's derivations so far; False if it has fewer."""
        if node not in self.ranked:
            edges = self.by_target[self.first_edge[node] : self.first_edge[node + 1]].tolist()
            self.waiting[node] = sorted(self._entry(edge, 0, 0) for edge in edges)
            self.ranked[node], self.followed[node] = [], 0
        ranked, waiting = self.ranked[node], self.waiting[node]
        while len(ranked) <= rank:
            if self.followed[node] < len(ranked):
                self.followed[node] += 1
                _, edge, host_rank, dependent_rank = ranked[-1]
                host, dependent = self._below(edge)
                # Each pair of ranks has one predecessor, so none is queued twice.
                if host >= 0 and not dependent_rank and self._reach(host, host_rank + 1):
                    heapq.heappush(waiting, self._entry(edge, host_rank + 1, 0))
                if dependent >= 0 and self._reach(dependent, dependent_rank + 1):
                    heapq.heappush(waiting, self._entry(edge, host_rank, dependent_rank + 1))
            if not waiting:
                return False
            ranked.append(heapq.heappop(waiting))
        return True

    def _edges(self, goal: int, goal_rank: int) -> list[int]:
        edges, stack = [], [(goal, goal_rank)]
        while stack:
            node, rank = stack.pop()
            if node >= 0:
                self._reach(node, rank)
                _, edge, *ranks = self.ranked[node][rank]
                edges.append(edge)
                stack += zip(self._below(edge), ranks, strict=True)
        return sorted(edges)
