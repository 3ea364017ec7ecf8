"""One round for one refinement: split each substate in two, run EM, merge the least useful, run EM again."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from dep2tag.ostag.latent.backbone import Backbone, Branch
from dep2tag.ostag.latent.forest import LEAF, NOTHING, Sums
from dep2tag.ostag.latent.refinement import Counts, Refinement
from dep2tag.ostag.latent.words import Words, vocabulary_of

NOISE = 0.3  # how far the halves of a split may differ at first
MERGED = 0.5  # the share of the splits that is undone


class Treebank:
    """The training derivations as one forest."""

    def __init__(self, backbone: Backbone, trees: Sequence[Branch], words: Sequence[str], smoothing: float):
        """`words` are those of all the trees, in order."""
        forest = backbone.forest(trees)
        assert forest is not None
        self.backbone, self.forest, self.smoothing = backbone, forest, smoothing
        vocabulary, tag_count = vocabulary_of(Counter(words)), len(backbone.tags)
        terminals = np.array([vocabulary.terminal(word) for word in words])
        codes = terminals * tag_count + backbone.tag_of[forest.leaves()["symbol"]]
        pairs, self._rows, uses = np.unique(codes, return_inverse=True, return_counts=True)
        self.words = Words(vocabulary, tag_count, pairs, uses.astype(np.float32))
        self._sources = self.words.sources(*np.divmod(pairs, tag_count))

    def unrefined(self) -> Counts:
        rules = self.forest.edges["rule"]
        counts = np.bincount(rules[rules != LEAF]).astype(np.float32)
        return Counts(np.ones(len(self.backbone.labels), np.int64), counts, self.words.uses[:, None].copy())

    def refinement(self, counts: Counts) -> Refinement:
        return Refinement(self.backbone, self.words, counts, self.smoothing)

    def sums(self, refinement: Refinement) -> Sums:
        return Sums(self.forest, refinement.weights(self._sources, self._rows))

    def round(self, counts: Counts, iterations: int, seed: Sequence[int]) -> tuple[Counts, list[list[float]]]:
        """The new counts, and the log likelihoods of the two runs of EM."""
        halves, after_split = self.em(self._split(counts, np.random.default_rng(seed)), iterations)
        merged, after_merge = self.em(self._merged(halves), (iterations + 1) // 2)
        return merged.counts, [after_split, after_merge]

    def em(self, counts: Counts, iterations: int) -> tuple[Refinement, list[float]]:
        """Smoothing voids EM's guarantee, so a step that would lower the likelihood ends the run."""
        refinement = self.refinement(counts)
        sums = self.sums(refinement)
        logs = [sums.log_probability]
        for _ in range(iterations):
            following = self.refinement(Counts(counts.sizes, *sums.counts()))
            sums = self.sums(following)
            if sums.log_probability < logs[-1]:
                break
            refinement = following
            logs.append(sums.log_probability)
        return refinement, logs

    def _split(self, counts: Counts, random: np.random.Generator) -> Counts:
        moves = [np.eye(size).repeat(2, axis=1) / 2 for size in counts.sizes]
        moves[NOTHING] = moves[self.backbone.goal] = np.eye(1)
        halves = self.refinement(counts).regrouped(moves)
        for amounts in (halves.rules, halves.words):
            amounts *= random.uniform(1 - NOISE, 1 + NOISE, amounts.shape)
        return halves

    def _merged(self, halves: Refinement) -> Counts:
        losses, sizes = self._losses(halves), halves.counts.sizes
        limit = np.quantile(losses[np.arange(losses.shape[1]) < sizes[:, None] // 2], MERGED)
        moves = []
        for size, row in zip(sizes, losses, strict=True):
            is_new = np.ones(size, np.int64)
            is_new[1::2] = row[: size // 2] > limit
            moves.append(np.eye(is_new.sum())[is_new.cumsum() - 1])
        return halves.regrouped(moves)

    def _losses(self, halves: Refinement) -> np.ndarray:
        """The log likelihood that merging would lose, (symbols, splits), as if at one node at a time."""
        sums, symbols = self.sums(halves), self.forest.items["symbol"]
        sums.posteriors()
        losses = np.zeros((len(halves.uses), halves.uses.shape[1] // 2))
        for split in range(losses.shape[1]):
            both = slice(2 * split, 2 * split + 2)
            inside, outside, uses = sums.inside[:, both], sums.outside[:, both], halves.uses[:, both] + 1e-30
            shares = (uses / uses.sum(axis=1, keepdims=True))[symbols]
            left = 1 - (inside * outside).sum(axis=1) + (inside * shares).sum(axis=1) * outside.sum(axis=1)
            losses[:, split] = np.bincount(symbols, -np.log(left.clip(1e-30)), len(losses))
        return losses
