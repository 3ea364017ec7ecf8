"""A sentence's first forest: the edges that are likely enough under the unrefined rules."""

import numpy as np

from dep2tag.kernels import kernel
from dep2tag.ostag.arrays import Grouped, grouped
from dep2tag.ostag.chart.coarse import PRODUCTION, Pcfg, inside_sums, pcfg_of
from dep2tag.ostag.chart.weighted import NoRoom
from dep2tag.ostag.latent.forest import EDGE, ITEM, LEAF, NOTHING, Forest
from dep2tag.ostag.latent.refinement import Refinement
from dep2tag.ostag.reduction.rules import NONE

FIRST_ROOM = 1 << 16
MAX_ROOM = 1 << 24  # edges


class Pruner:
    def __init__(self, unrefined: Refinement) -> None:
        backbone = self.backbone = unrefined.backbone
        rules = np.zeros(len(backbone.rules), PRODUCTION)
        for name in ("parent", "left", "right"):
            rules[name] = np.where(backbone.rules[name] == NOTHING, NONE, backbone.rules[name])
        rules["weight"] = unrefined.rules
        self._pcfg: Pcfg = pcfg_of(rules, (np.arange(len(backbone.labels)) == backbone.goal).astype(float))
        self._rules = grouped(rules, rules["parent"], len(backbone.labels))  # they are in this order already

    def inside(self, emissions: np.ndarray, crossing: np.ndarray) -> np.ndarray | None:
        """`emissions` is P(word | symbol), (words, symbols). None if the sentence has no parse."""
        return inside_sums(self._pcfg, emissions, crossing, len(self.backbone.labels))

    def forest(self, inside: np.ndarray, emissions: np.ndarray, threshold: float) -> Forest:
        room = FIRST_ROOM
        while room <= MAX_ROOM:
            items, edges = np.empty(room + 2, ITEM), np.empty(room, EDGE)
            item_count, edge_count = _descend(self._rules, inside, emissions, float(threshold), items, edges)
            if edge_count >= 0:
                return Forest(items[:item_count], edges[:edge_count][::-1].copy(), np.ones(1, np.int64))
            room *= 4
        raise NoRoom("the sentence is too long to parse with this grammar without pruning")


@kernel
def _descend(
    by_parent: Grouped,
    inside: np.ndarray,
    emissions: np.ndarray,
    threshold: float,
    items: np.ndarray,
    edges: np.ndarray,
) -> tuple[int, int]:
    """Pass each item's posterior down its edges, and list those that get enough. -1 if there is no room."""
    rules, starts = by_parent
    size, symbols = len(inside) - 1, inside.shape[1]
    numbers = np.zeros((size, size + 1, symbols), np.int32)
    posteriors = np.zeros(len(items))
    item_count, edge_count = 2, 0
    for number, symbol in enumerate((NOTHING, symbols - 1)):
        items[number]["symbol"], items[number]["start"], items[number]["end"] = symbol, 0, size
    numbers[0, size, symbols - 1], posteriors[1] = 1, 1
    for end in range(size, 0, -1):
        for start in range(end):
            for symbol in range(symbols - 1, 0, -1):
                parent = numbers[start, end, symbol]
                if parent == 0:
                    continue
                if edge_count + (starts[symbol + 1] - starts[symbol]) * (end - start) >= len(edges):
                    return 0, -1
                if end == start + 1 and emissions[start, symbol] > 0:
                    edge = edges[edge_count]
                    edge["parent"], edge["left"], edge["right"], edge["rule"] = parent, NOTHING, NOTHING, LEAF
                    edge_count += 1
                outside = posteriors[parent] / inside[start, symbol, end]
                for rule in range(starts[symbol], starts[symbol + 1]):
                    left, right, above = (
                        rules[rule]["left"],
                        rules[rule]["right"],
                        outside * rules[rule]["weight"],
                    )
                    is_unary = right == NONE
                    for middle in range(end if is_unary else start + 1, end + is_unary):
                        share = above * inside[start, left, middle]
                        share *= 1.0 if is_unary else inside[end, right, middle]
                        if not share > threshold:
                            continue
                        if item_count + 2 > len(items):
                            return 0, -1
                        for first, last, child in ((start, middle, left), (middle, end, right)):
                            if child != NONE:
                                if numbers[first, last, child] == 0:
                                    item, numbers[first, last, child] = items[item_count], item_count
                                    item["symbol"], item["start"], item["end"] = child, first, last
                                    item_count += 1
                                posteriors[numbers[first, last, child]] += share
                        edge = edges[edge_count]
                        edge["parent"], edge["left"], edge["rule"] = (
                            parent,
                            numbers[start, middle, left],
                            rule,
                        )
                        edge["right"] = NOTHING if is_unary else numbers[middle, end, right]
                        edge_count += 1
    return item_count, edge_count
