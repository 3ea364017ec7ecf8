"""The refined OSTAG: an even mixture of refinements that EM found from different starts."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dep2tag.errors import Dep2tagError
from dep2tag.ostag.arrays import totals
from dep2tag.ostag.chart.observation import Observation
from dep2tag.ostag.chart.weighted import NoRoom
from dep2tag.ostag.latent.backbone import derived_tree
from dep2tag.ostag.latent.decoding import Decoder
from dep2tag.ostag.latent.forest import Forest, Sums
from dep2tag.ostag.latent.prefix import Prefixes
from dep2tag.ostag.latent.pruning import Pruner
from dep2tag.ostag.latent.refinement import Refinement
from dep2tag.ostag.latent.words import Sources
from dep2tag.ostag.model import surprisal_from
from dep2tag.trees.derivation import Step

FIRST_BEAM = 5e-5  # the least posterior of an edge under the unrefined rules
GUIDE_BEAMS = (3e-4, 1e-3)  # and under each guide
WIDENINGS = (1, 1e-2, 1e-5, 0)
DECODER_BEAMS = (3e-2, 1e-3, 1e-5, 1e-9, 0)
MAX_DECODED_EDGES = 200_000
MAX_PREFIX_WORDS = 100
BRACKET_COST = 0.4  # a bracket is worth having if its posterior is higher
RULE_WEIGHT = 0.1  # of an edge's log posterior, beside the brackets


class Found(NamedTuple):
    score: float
    log_probability: float
    steps: list[Step]


class LatentModel:
    """The `guides` are coarser refinements that only prune, the first of them with no substates."""

    def __init__(self, guides: Sequence[Refinement], members: Sequence[Refinement]) -> None:
        self.guides, self.members = guides, members
        self.backbone, self.words = guides[0].backbone, guides[0].words
        labels = self.backbone.labels
        self._is_shown = np.array([not label.startswith("@") for label in labels])
        self._tag_names = [label.removeprefix("@") for label in np.array(labels)[self.backbone.tags]]

    @cached_property
    def _pruner(self) -> Pruner:
        return Pruner(self.guides[0])

    @cached_property
    def _prefixes(self) -> list[Prefixes]:
        return [*map(Prefixes, self.members)]

    def terminals(self, words: Sequence[str]) -> np.ndarray:
        return np.array([self.words.vocabulary.terminal(word) for word in words], np.int64)

    def every_tag(self, terminals: np.ndarray) -> Sources:
        """Each word with each tag."""
        count = self.words.tag_count
        return self.words.sources(terminals.repeat(count), np.tile(np.arange(count), len(terminals)))

    def sums(self, forest: Forest, terminals: np.ndarray, refinements: Sequence[Refinement]) -> list[Sums]:
        leaves = forest.leaves()
        sources = self.words.sources(terminals[leaves["start"]], self.backbone.tag_of[leaves["symbol"]])
        return [Sums(forest, refinement.weights(sources)) for refinement in refinements]

    def log_probability(self, steps: Sequence[Step], words: Sequence[str]) -> float:
        """Of a derivation, summed over its nodes' substates; minus infinity if the model cannot make it."""
        spines = self.backbone.spines
        tree = derived_tree(steps, spines)
        forest = self.backbone.forest([tree]) if tree else None
        if forest is None:
            return -math.inf
        marks = math.fsum(math.log(spines.shares[step.template]) for step in steps)
        return marks + mixed(self.sums(forest, self.terminals(words), self.members))

    def parse(
        self, words: Sequence[str], k: int = 1, prune: bool = True, tags: Sequence[str | None] | None = None
    ) -> tuple[list[Found], float]:
        """The k derivations with the most expected brackets, and the log probability of the forest."""
        found, total, terminals = [], -math.inf, self.terminals(words)
        for forest in self.forests(Observation(words), prune, tags):
            sums = self.sums(forest, terminals, self.members)
            total = mixed(sums)
            if total > -math.inf and len(found := self._decoded(sums, k)) == k:
                break
        return [Found(score, self.log_probability(steps, words), steps) for score, steps in found], total

    def prefix_log_probabilities(self, words: Sequence[str]) -> list[float]:
        """For each length from 0 up, the log probability that a sentence starts with so many of these."""
        if len(words) > MAX_PREFIX_WORDS:
            raise Dep2tagError("the sentence is too long for surprisal with this grammar")
        sources, shape = self.every_tag(self.terminals(words)), (len(words), self.words.tag_count, -1)
        logs = [
            prefixes.log_probabilities(member.emissions(sources).reshape(shape))
            for member, prefixes in zip(self.members, self._prefixes, strict=True)
        ]
        return [*map(float, np.logaddexp.reduce(logs) - math.log(len(logs)))]

    def surprisal(self, words: Sequence[str]) -> list[float | None]:
        return surprisal_from(self.prefix_log_probabilities(words))

    def spectral_radius(self) -> float:
        """The largest of the members'."""
        return max(prefixes.spectral_radius() for prefixes in self._prefixes)

    def forests(
        self, observation: Observation, prune: bool = True, tags: Sequence[str | None] | None = None
    ) -> Iterator[Forest]:
        """Ever wider forests of the words, in which no node crosses a bracket."""
        terminals = self.terminals(observation.words)
        if not len(terminals):
            return
        emissions = self._coarse_emissions(terminals, tags or ())
        inside = self._pruner.inside(emissions, observation.crossing())
        if inside is None:
            return
        if not prune:
            yield self._pruner.forest(inside, emissions, 0)
            return
        with suppress(NoRoom):
            for widening in WIDENINGS:
                forest = self._pruner.forest(inside, emissions, FIRST_BEAM * widening)
                for guide, beam in zip(self.guides[1:], GUIDE_BEAMS if widening else (), strict=False):
                    (sums,) = self.sums(forest, terminals, [guide])
                    forest = forest.keeping(sums.posteriors() > beam * widening)
                yield forest.by_rule()

    def _coarse_emissions(self, terminals: np.ndarray, tags: Sequence[str | None]) -> np.ndarray:
        by_tag = self.guides[0].emissions(self.every_tag(terminals)).reshape(len(terminals), -1)
        for row, tag in zip(by_tag, tags, strict=False):
            if any(fits := [tag in (name, name.partition("^")[0]) for name in self._tag_names]):
                row *= fits
        emissions = np.zeros((len(terminals), len(self.backbone.labels)))
        emissions[:, self.backbone.tags] = by_tag
        return emissions

    def _decoded(self, sums: list[Sums], k: int) -> list[tuple[float, list[Step]]]:
        forest, posteriors = sums[0].forest, np.array([each.posteriors() for each in sums])
        means = posteriors.mean(axis=0)
        gains = self._bracket_gains(forest, means) + RULE_WEIGHT * np.log(posteriors.clip(1e-30)).mean(axis=0)
        found: list[tuple[float, list[Step]]] = []
        for beam in DECODER_BEAMS:
            kept = means >= beam
            if len(found) == k or kept.sum() > MAX_DECODED_EDGES:
                break
            found = Decoder(self.backbone, forest.keeping(kept), gains[kept]).best(k)
        return found

    def _bracket_gains(self, forest: Forest, posteriors: np.ndarray) -> np.ndarray:
        """For each edge, how likely its bracket is to be right, less the cost of a bracket."""
        parents = forest.edges["parent"]
        chances = totals(parents, posteriors, len(forest.items))
        gains: np.ndarray = (self._is_shown[forest.items["symbol"]] * (chances - BRACKET_COST))[parents]
        return gains


def mixed(sums: Sequence[Sums]) -> float:
    """The log probability under an even mixture."""
    return float(np.logaddexp.reduce([each.log_probability for each in sums]) - math.log(len(sums)))
