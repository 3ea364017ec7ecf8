"""Read a forest: its best derivations, each as a list of edges, and the share of each edge."""

import numpy as np

from dep2tag.kernels import kernel
from dep2tag.learning.k_best import KBest, Way
from dep2tag.supertagger.chart import DEPENDENT, HOST, TARGET, Forest


def best_derivations(forest: Forest, count: int) -> list[tuple[float, list[int]]]:
    """Up to `count`, best first. Edges are in the forest's order, so bottom up."""
    scores, choices = _viterbi(forest.edges, forest.weights, len(forest.nodes))
    if count == 1:
        return [(float(scores[-1]), np.sort(_backtrace(forest.edges, choices)).tolist())]
    by_target = np.argsort(forest.edges[:, TARGET], kind="stable")
    first_edge = np.searchsorted(forest.edges[by_target, TARGET], np.arange(len(scores) + 1))

    def way(edge: int) -> Way:
        tails = forest.edges[edge, HOST : DEPENDENT + 1].tolist()
        return Way(
            -float(forest.weights[edge] + sum(scores[tail] for tail in tails if tail >= 0)), edge, *tails
        )

    ranking = KBest(
        lambda node: way(int(choices[node])),
        lambda node: map(way, by_target[first_edge[node] : first_edge[node + 1]].tolist()),
        nothing=-1,
    )
    return [(-way.cost, _edges(ranking, way)) for way in ranking.ways(len(scores) - 1, count)]


def _edges(ranking: KBest, top: Way) -> list[int]:
    ways = [top]
    for way in ways:
        ways += filter(None, [ranking.way(way.left, way.left_rank), ranking.way(way.right, way.right_rank)])
    return sorted(way.edge for way in ways)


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
