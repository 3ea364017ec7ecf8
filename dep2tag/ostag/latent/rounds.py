"""One round for one refinement: split each substate in two, run EM, merge the least useful, run EM again."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from dep2tag.ostag.latent.backbone import Backbone, derived_tree
from dep2tag.ostag.latent.forest import LEAF, NEGLIGIBLE, NOTHING, Forest, Sums
from dep2tag.ostag.latent.refinement import Counts, Refinement
from dep2tag.ostag.latent.spines import Spines
from dep2tag.ostag.latent.words import Words, row_totals, vocabulary_of
from dep2tag.ostag.probabilities.events import Derived
from dep2tag.trees.grammar import Grammar

NOISE = 0.4  # how far the halves of a split may differ at first
MERGED = 0.5  # the share of the splits that is undone
LEAST_USABLE = 0.9  # of the derivations


class Treebank:
    """The training sentences as one forest. `text` has the words of them all, in order."""

    def __init__(
        self,
        backbone: Backbone,
        forest: Forest,
        text: Sequence[str],
        smoothing: float,
        uses: np.ndarray | None = None,
    ) -> None:
        """`uses` are the posteriors of the forest's leaves, unless all are certain."""
        self.backbone, self.forest, self.text = backbone, forest, text
        vocabulary, tag_count, leaves = vocabulary_of(Counter(text)), len(backbone.tags), forest.leaves()
        terminals = np.array([vocabulary.terminal(word) for word in text])
        codes = terminals[leaves["start"]] * tag_count + backbone.tag_of[leaves["symbol"]]
        pairs, self._rows = np.unique(codes, return_inverse=True)
        by_pair = np.bincount(self._rows, uses).astype(np.float32).clip(NEGLIGIBLE)
        self.words = Words(vocabulary, tag_count, pairs, by_pair, smoothing)
        self._sources = self.words.sources(*np.divmod(pairs, tag_count))

    @classmethod
    def of(cls, grammar: Grammar, derivations: Sequence[Derived], smoothing: float) -> "Treebank | None":
        """None if too many derivations use a tree that has no spine. A few such are left out."""
        spines = Spines(grammar)
        usable = [(tree, each.words) for each in derivations if (tree := derived_tree(each.etrees, spines))]
        if not usable or len(usable) < LEAST_USABLE * len(derivations):
            return None
        trees = [tree for tree, _ in usable]
        backbone = Backbone.learn(spines, trees)
        forest = backbone.forest(trees)
        assert forest is not None
        return cls(backbone, forest.by_rule(), [word for _, words in usable for word in words], smoothing)

    def by_pair(self, by_leaf: np.ndarray) -> np.ndarray:
        return row_totals(self._rows, by_leaf, len(self.words.pairs)).astype(np.float32)

    def unrefined(self) -> Counts:
        rules = self.forest.edges["rule"]
        counts = np.bincount(rules[rules != LEAF]).astype(np.float32)
        return Counts(np.ones(len(self.backbone.labels), np.int64), counts, self.words.uses[:, None].copy())

    def refinement(self, counts: Counts) -> Refinement:
        return Refinement(self.backbone, self.words, counts)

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
        words = halves.words
        words *= _noise(words.size, random).reshape(words.shape)
        # Noise in single weights would average out, so each rule leans towards one half of each split.
        for block in self.refinement(halves).blocks(halves.rules):
            for factors in np.ix_(*(_noise(size, random) for size in block.shape)):
                block *= factors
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


def _noise(size: int, random: np.random.Generator) -> np.ndarray:
    """Factors that come in pairs, each with the mean 1."""
    leanings = random.uniform(-NOISE, NOISE, size // 2)
    return np.append(1 + np.outer(leanings, [1, -1]), np.ones(size % 2))
