"""One way to divide the symbols into substates, with its counts and the weights that they give."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dep2tag.kernels import dense_kernel
from dep2tag.ostag.latent.backbone import Backbone
from dep2tag.ostag.latent.forest import Weights
from dep2tag.ostag.latent.words import Sources, Words, row_totals

# How many of a rule's uses forget the substate of its parent, or of a child: a number, and a share of all.
PARENT_BACKOFF = (2.0, 0.04)
CHILD_BACKOFF = (2.0, 0.01)
LEAST_WEIGHT = 1e-14  # keeps products clear of denormal numbers, which are slow


class Counts(NamedTuple):
    """`sizes` are the symbols' numbers of substates. `rules` is flat, and `words` is (pairs, substates)."""

    sizes: np.ndarray
    rules: np.ndarray
    words: np.ndarray


class Refinement:
    """`uses` are the counts of each symbol's substates."""

    def __init__(self, backbone: Backbone, words: Words, counts: Counts) -> None:
        self.backbone, self.words, self.counts = backbone, words, counts
        self.sizes = counts.sizes.astype(np.uint64)
        self.firsts = block_firsts(backbone, counts.sizes)
        by_tag = row_totals(words.pair_tags, counts.words, words.tag_count)
        emitting = np.zeros((len(self.sizes), counts.words.shape[1]))
        emitting[backbone.tags] = by_tag
        self.uses = self._with_rules(emitting, counts.rules)
        self.rules = counts.rules.copy()
        shares = self.uses / self.uses.sum(axis=1, keepdims=True).clip(LEAST_WEIGHT)
        backoffs = words.smoothing * np.array([PARENT_BACKOFF, CHILD_BACKOFF, CHILD_BACKOFF])
        _smooth(backbone.rules, self.sizes, self.firsts, shares.astype(np.float32), backoffs, self.rules)
        sums = self._with_rules(emitting, self.rules).clip(LEAST_WEIGHT)
        _divide(backbone.rules, self.sizes, self.firsts, sums, self.rules)
        self._word_shares = (emitting / sums)[backbone.tags].astype(np.float32)
        self._table = words.table(counts.words, by_tag)

    def _with_rules(self, emitting: np.ndarray, rules: np.ndarray) -> np.ndarray:
        sums = emitting.copy()
        _add_by_parent(self.backbone.rules, self.sizes, self.firsts, rules, sums)
        return sums

    def emissions(self, sources: Sources) -> np.ndarray:
        """P(word | substate), (sources, substates)."""
        mixed = np.einsum("sk,skt->st", sources.weights, self._table[sources.rows])
        result: np.ndarray = mixed * self._word_shares[sources.tags]
        return result

    def weights(self, sources: Sources, rows: np.ndarray | None = None) -> Weights:
        """For a forest whose leaves are these sources, or else these `rows` of them."""
        rows = np.arange(len(sources.tags)) if rows is None else rows
        return Weights(self.sizes, self.firsts, self.rules, self.emissions(sources), rows)

    def blocks(self, flat: np.ndarray) -> list[np.ndarray]:
        """Each rule's part of the weights or counts, (parent, left, right)."""
        shapes = self.counts.sizes[np.array(self.backbone.rules.tolist())]
        parts = np.split(flat, self.firsts[1:-1].astype(np.int64))
        return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]

    def regrouped(self, moves: Sequence[np.ndarray]) -> Counts:
        """`moves` has a matrix for each symbol, which shares out its substates among new ones."""
        sizes = np.array([move.shape[1] for move in moves])
        rules = []
        for block, symbols in zip(self.blocks(self.counts.rules), self.backbone.rules.tolist(), strict=True):
            for symbol in symbols:
                block = np.tensordot(block, moves[symbol], (0, 0))
            rules.append(block.ravel())
        words = np.zeros((len(self.counts.words), sizes.max()), np.float32)
        for tag, symbol in enumerate(self.backbone.tags):
            chosen, (before, after) = self.words.pair_tags == tag, moves[symbol].shape
            words[chosen, :after] = self.counts.words[chosen, :before] @ moves[symbol]
        return Counts(sizes, np.concatenate(rules, dtype=np.float32), words)


def block_firsts(backbone: Backbone, sizes: np.ndarray) -> np.ndarray:
    """Where each rule's block starts, and last where they end."""
    parents, lefts, rights = (sizes[backbone.rules[name]] for name in ("parent", "left", "right"))
    return np.append(0, np.cumsum(parents * lefts * rights)).astype(np.uint64)


@dense_kernel
def _add_by_parent(
    rules: np.ndarray, sizes: np.ndarray, firsts: np.ndarray, counts: np.ndarray, sums: np.ndarray
) -> None:
    for number, rule in enumerate(rules):
        width = sizes[rule["left"]] * sizes[rule["right"]]
        for state in range(sizes[rule["parent"]]):
            total, row = np.float32(0), firsts[number] + state * width
            for pair in range(width):
                total += counts[row + pair]
            sums[rule["parent"], state] += total


@dense_kernel
def _divide(
    rules: np.ndarray, sizes: np.ndarray, firsts: np.ndarray, sums: np.ndarray, counts: np.ndarray
) -> None:
    for number, rule in enumerate(rules):
        width = sizes[rule["left"]] * sizes[rule["right"]]
        for state in range(sizes[rule["parent"]]):
            factor, row = np.float32(1 / sums[rule["parent"], state]), firsts[number] + state * width
            for pair in range(width):
                counts[row + pair] = max(counts[row + pair] * factor, np.float32(LEAST_WEIGHT))


@dense_kernel
def _smooth(
    rules: np.ndarray,
    sizes: np.ndarray,
    firsts: np.ndarray,
    shares: np.ndarray,
    backoffs: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Along each axis of a block in turn, share out a part of the counts as the symbol's own are shared."""
    sums = np.zeros(shares.shape[1] ** 2, np.float32)
    for number, rule in enumerate(rules):
        first, end, uses = firsts[number], firsts[number + 1], 0.0
        for place in range(first, end):
            uses += counts[place]
        stride = end - first
        for axis, symbol in enumerate((rule["parent"], rule["left"], rule["right"])):
            strength = backoffs[axis, 0] + backoffs[axis, 1] * uses
            moved = np.float32(strength / (strength + uses) if strength else 0)
            run, stride = stride, stride // sizes[symbol]
            for start in range(first, end if run > stride else first, run):
                for place in range(stride):
                    sums[place] = 0
                for state in range(sizes[symbol]):
                    for place in range(stride):
                        sums[place] += counts[start + state * stride + place]
                for state in range(sizes[symbol]):
                    row, share = start + state * stride, moved * shares[symbol, state]
                    for place in range(stride):
                        counts[row + place] += share * sums[place] - moved * counts[row + place]
