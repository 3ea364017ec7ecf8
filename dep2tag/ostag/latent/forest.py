"""Inside and outside sums over the substates of a forest's items.

A known derivation is a forest with one edge an item, so EM and parsing share these kernels, and both
take time linear in the number of edges.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dep2tag.kernels import dense_kernel
from dep2tag.ostag.arrays import record

NOTHING = 0  # the symbol and the item of a missing child
LEAF = -1  # the rule of an edge over a word
NEGLIGIBLE = 1e-9  # a substate with a lower posterior passes nothing down
LEAST_COUNTED = 1e-4  # the same for EM's counts, where it saves two thirds of the work

ITEM = record("symbol start end")
EDGE = record("parent left right rule")
_BLOCK = 500  # sentences whose items fit in the cache together
_ENDS = ("parent", "left", "right")


class Forest(NamedTuple):
    """An item's edges stand together, after those of its children."""

    items: np.ndarray
    edges: np.ndarray
    roots: np.ndarray

    def leaves(self) -> np.ndarray:
        """The item of each edge over a word."""
        return self.items[self.edges["parent"][self.edges["rule"] == LEAF]]

    def keeping(self, kept: np.ndarray) -> "Forest":
        return Forest(self.items, self.edges[kept], self.roots)

    def by_rule(self) -> "Forest":
        """With like edges together, so that a rule's weights stay in the processor's cache."""
        parents = self.edges["parent"]
        rules = np.zeros(len(self.items), np.int64)
        rules[parents] = self.edges["rule"]
        items = self.items[parents]
        blocks = np.searchsorted(self.items["start"][self.roots[::_BLOCK]], items["start"], "right")
        order = np.lexsort((parents, rules[parents], items["symbol"], items["end"] - items["start"], blocks))
        return Forest(self.items, self.edges[order], self.roots)

    def compacted(self) -> "Forest":
        """Without the items that no edge has."""
        used = np.unique(np.concatenate([[NOTHING], *(self.edges[name] for name in _ENDS)]))
        edges = self.edges.copy()
        for name in _ENDS:
            edges[name] = np.searchsorted(used, edges[name])
        return Forest(self.items[used], edges, np.searchsorted(used, self.roots))


def joined(forests: Sequence[Forest]) -> Forest:
    """The forests side by side, with their words numbered throughout."""
    parts, item_count, word_count = [], 0, 0
    for forest in forests:
        items, edges = forest.items.copy(), forest.edges.copy()
        items["start"] += word_count
        items["end"] += word_count
        for name in _ENDS:
            edges[name] += item_count * (edges[name] != NOTHING)
        parts.append((items, edges, forest.roots + item_count))
        item_count, word_count = item_count + len(items), int(items["end"].max())
    return Forest(*map(np.concatenate, zip(*parts, strict=True)))


class Weights(NamedTuple):
    """`sizes` are the symbols' numbers of substates. A rule's block, (parent, left, right), is at `firsts`.

    `emissions` is P(word | substate), and `rows` has a row of it for each of the forest's leaves.
    `sizes` and `firsts` are unsigned, which lets the loops over them vectorise.
    """

    sizes: np.ndarray
    firsts: np.ndarray
    rules: np.ndarray
    emissions: np.ndarray
    rows: np.ndarray


class Sums:
    """`inside` is (items, substates), each row scaled so that its largest is 1; `scales` are the logarithms.

    `outside` is scaled so that its product with `inside` is the posterior.
    """

    def __init__(self, forest: Forest, weights: Weights) -> None:
        self.forest, self.weights = forest, weights
        self.inside = np.zeros((len(forest.items), weights.emissions.shape[1]), np.float32)
        self.outside = np.zeros(self.inside.shape, np.float32)
        self.scales = np.full(len(forest.items), -math.inf)
        _inside(forest, weights, self.inside, self.scales)

    @property
    def log_probability(self) -> float:
        return float(self.scales[self.forest.roots].sum())

    def posteriors(self) -> np.ndarray:
        """Of each edge."""
        return self._go_down(np.zeros(0, np.float32))[0]

    def counts(self) -> tuple[np.ndarray, np.ndarray]:
        """The expected uses of each weight of the rules, and of each emission."""
        slopes = np.zeros_like(self.weights.rules)
        emitted = self._go_down(slopes)[1]
        return slopes * self.weights.rules, emitted

    def _go_down(self, slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        posteriors, emitted = np.zeros(len(self.forest.edges)), np.zeros_like(self.weights.emissions)
        self.outside[self.forest.roots, 0] = 1
        _outside(
            self.forest, self.weights, self.inside, self.scales, self.outside, posteriors, slopes, emitted
        )
        return posteriors, emitted


@dense_kernel
def _inside(forest: Forest, weights: Weights, inside: np.ndarray, scales: np.ndarray) -> None:
    items, edges, _ = forest
    sizes, firsts, rules, emissions, rows = weights
    pairs = np.zeros(inside.shape[1] ** 2, np.float32)
    sums = np.zeros(inside.shape[1])
    inside[NOTHING, 0], scales[NOTHING] = 1, 0
    leaf, scale = 0, -math.inf
    for number in range(len(edges)):
        edge = edges[number]
        parent, left, right = edge["parent"], edge["left"], edge["right"]
        size, below = sizes[items[parent]["symbol"]], scales[left] + scales[right]
        if below > scale:
            shrink, scale = math.exp(scale - below), below
            for state in range(size):
                sums[state] *= shrink
        factor = math.exp(below - scale) if below > -math.inf else 0.0
        if edge["rule"] == LEAF:
            for state in range(size):
                sums[state] += factor * emissions[rows[leaf], state]
            leaf += 1
        elif factor > 0:
            lefts, rights = sizes[items[left]["symbol"]], sizes[items[right]["symbol"]]
            width, first = lefts * rights, firsts[edge["rule"]]
            for one in range(lefts):
                for other in range(rights):
                    pairs[one * rights + other] = inside[left, one] * inside[right, other]
            for state in range(size):
                total = np.float32(0)
                for pair in range(width):
                    total += rules[first + state * width + pair] * pairs[pair]
                sums[state] += factor * total
        if number + 1 == len(edges) or edges[number + 1]["parent"] != parent:
            largest = 0.0
            for state in range(size):
                largest = max(largest, sums[state])
            if largest > 0:
                scales[parent] = scale + math.log(largest)
                for state in range(size):
                    inside[parent, state], sums[state] = sums[state] / largest, 0
            scale = -math.inf


@dense_kernel
def _outside(
    forest: Forest,
    weights: Weights,
    inside: np.ndarray,
    scales: np.ndarray,
    outside: np.ndarray,
    posteriors: np.ndarray,
    slopes: np.ndarray,
    emitted: np.ndarray,
) -> None:
    """`slopes`, unless it is empty, takes the log likelihood's derivative by each weight of the rules."""
    items, edges, _ = forest
    sizes, firsts, rules, emissions, rows = weights
    pairs = np.zeros(inside.shape[1] ** 2, np.float32)
    around = np.zeros(inside.shape[1] ** 2, np.float32)
    leaf, least = len(rows), LEAST_COUNTED if len(slopes) else NEGLIGIBLE
    for number in range(len(edges) - 1, -1, -1):
        edge = edges[number]
        parent, left, right = edge["parent"], edge["left"], edge["right"]
        size, below = sizes[items[parent]["symbol"]], scales[left] + scales[right]
        leaf -= edge["rule"] == LEAF
        if below == -math.inf or scales[parent] == -math.inf:
            continue
        factor = math.exp(below - scales[parent])
        if edge["rule"] == LEAF:
            for state in range(size):
                share = factor * outside[parent, state] * emissions[rows[leaf], state]
                emitted[rows[leaf], state] += share
                posteriors[number] += share
            continue
        lefts, rights = sizes[items[left]["symbol"]], sizes[items[right]["symbol"]]
        width, first = lefts * rights, firsts[edge["rule"]]
        for one in range(lefts):
            for other in range(rights):
                pairs[one * rights + other] = inside[left, one] * inside[right, other]
                around[one * rights + other] = 0
        for state in range(size):
            if outside[parent, state] * inside[parent, state] > least:
                above, row = np.float32(factor * outside[parent, state]), first + state * width
                for pair in range(width):
                    around[pair] += above * rules[row + pair]
                if len(slopes):
                    for pair in range(width):
                        slopes[row + pair] += above * pairs[pair]
        for one in range(lefts):
            total = np.float32(0)
            for other in range(rights):
                total += around[one * rights + other] * inside[right, other]
                outside[right, other] += around[one * rights + other] * inside[left, one]
            outside[left, one] += total
            posteriors[number] += total * inside[left, one]
