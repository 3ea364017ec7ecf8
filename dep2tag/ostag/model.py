"""A probabilistic OSTAG: how it is estimated, what it says of each event, and what it does with sentences."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from dep2tag.errors import Dep2tagError
from dep2tag.learning.archive import Part
from dep2tag.ostag.arrays import totals
from dep2tag.ostag.chart.observation import Observation
from dep2tag.ostag.probabilities import events
from dep2tag.ostag.probabilities.counts import Counts, Smoothing, estimate
from dep2tag.ostag.probabilities.layout import NO_MANNER, Choice
from dep2tag.ostag.probabilities.lexicon import Lexicon, pair_arrays
from dep2tag.ostag.probabilities.settings import Settings
from dep2tag.ostag.probabilities.vocabulary import Vocabulary
from dep2tag.ostag.reduction.rules import Reading
from dep2tag.ostag.reduction.structure import Structure
from dep2tag.ostag.storage import restore, store
from dep2tag.trees.derivation import Step
from dep2tag.trees.grammar import Grammar

if TYPE_CHECKING:  # these two import numba, which a model that is only read does not need
    from dep2tag.ostag.chart.filling import Parser
    from dep2tag.ostag.chart.prefix import PrefixParser

__all__ = ["Counts", "GenerativeModel", "Observation", "Settings"]

PLAIN = Settings()
WITH_CONTEXTS = Settings("node", contexts=True)


class GenerativeModel:
    """Logarithms are natural. Trees are named as in the grammar, and nodes by their Gorn addresses."""

    def __init__(self, structure: Structure, vocabulary: Vocabulary, counts: Counts, smoothing: Smoothing):
        self.structure, self.vocabulary = structure, vocabulary
        self.counts, self.smoothing = counts, smoothing
        self.grammar, self.settings = structure.grammar, structure.settings
        self._layout = structure.layout
        self.probabilities = estimate(self._layout.groups, counts.parameters, smoothing)
        self._lexicon = Lexicon(structure.emitters, vocabulary, counts, smoothing.words)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.structure, self.vocabulary, self.counts, self.smoothing)

    @classmethod
    def from_grammar(
        cls, grammar: Grammar, settings: Settings = PLAIN, *, smoothing: float = 1.0
    ) -> "GenerativeModel":
        """Choose trees in proportion to the grammar's counts. Only the words are smoothed."""
        structure = Structure(grammar, settings)
        pairs = events.stated_words(grammar, structure.emitters)
        parameters = events.stated_counts(grammar, structure.layout)
        return cls._first(structure, parameters, pairs, Smoothing(Smoothing.of(smoothing).words, 0.0, 0.0))

    @classmethod
    def from_derivations(
        cls,
        grammar: Grammar,
        derivations: Iterable[events.Derived],
        settings: Settings = WITH_CONTEXTS,
        *,
        smoothing: float = 1.0,
    ) -> "GenerativeModel":
        structure = Structure(grammar, settings)
        seen = events.count_derivations(derivations, structure.layout, structure.emitters)
        model = cls._first(structure, seen.parameters, seen.pairs, Smoothing.of(smoothing))
        model.counts.sentences, model.counts.words = seen.sentences, seen.words
        return model

    @classmethod
    def _first(
        cls, structure: Structure, parameters: np.ndarray, pairs: events.WordCounts, smoothing: Smoothing
    ) -> "GenerativeModel":
        frequencies: dict[str, float] = dict.fromkeys(structure.emitters.fixed, 0)
        for (_, word), count in pairs.items():
            frequencies[word] = frequencies.get(word, 0) + count
        vocabulary = Vocabulary.learn(frequencies)
        counts = Counts(parameters, *pair_arrays(pairs, structure.emitters, vocabulary))
        return cls(structure, vocabulary, counts, smoothing)

    def reestimated(self, counts: Counts, smoothing: float = 1.0) -> "GenerativeModel":
        """EM's maximisation."""
        return GenerativeModel(self.structure, self.vocabulary, counts, Smoothing.of(smoothing))

    def tree_counts(self) -> dict[str, float]:
        return dict(zip(self._layout.templates, self._tree_counts().tolist(), strict=True))

    def _tree_counts(self) -> np.ndarray:
        trees = self._layout.groups.template  # -1 for a parameter that chooses no tree
        return totals(trees + 1, self.counts.parameters, len(self._layout.templates) + 1)[1:]

    def to_part(self) -> Part:
        return store(self.structure, self.vocabulary, self.counts, self.smoothing)

    @classmethod
    def from_part(cls, part: Part, grammar: Grammar) -> "GenerativeModel":
        return cls(*restore(part, grammar))

    def start(self, initial: str) -> float:
        """The probability that a derivation starts with this tree."""
        weights = self.probabilities[self._layout.start_first :]
        choices = enumerate(self._layout.starts)
        return math.fsum(weights[place] * self._chosen(choice, initial) for place, choice in choices)

    def substitution(self, host: str, address: str, initial: str) -> float:
        return self._chosen(self._layout.slots[host][address], initial)

    def stop(self, host: str, address: str, previous: str | None = None, level: int = 0) -> float:
        """The probability that nothing more adjoins at a node. `previous` is the last tree that did."""
        site = self._layout.site(host, address, level)
        state = self.state_after(previous)
        return float(self.probabilities[site.stop(state)]) if site and state in site.decisions else 1.0

    def adjoin(
        self, host: str, address: str, auxiliary: str, previous: str | None = None, level: int = 0
    ) -> float:
        site = self._layout.site(host, address, level)
        state, manner = self.state_after(previous), self._layout.manners.get(auxiliary, NO_MANNER)
        if site is None or state not in site.decisions or manner not in site.choices:
            return 0.0
        return float(self.probabilities[site.go_on(state, manner)]) * self._chosen(
            site.choices[manner], auxiliary
        )

    def word(self, host: str, address: str, word: str) -> float:
        """The probability of a word at a leaf; for an unknown word, that of its class."""
        return self._lexicon.probability(self.structure.emitters.at[host, address], word)

    def level_of(self, host: str, address: str, level: int = 0) -> int:
        """The level of a tree that adjoins at a node: how many spines it is nested on, up to the limit."""
        return self._layout.level_of(self._layout.templates[host], address, level)

    def state_after(self, auxiliary: str | None) -> int:
        """All that the next adjunction at a node knows of the last."""
        return NO_MANNER if auxiliary is None else self._layout.state_after(self._layout.manners[auxiliary])

    def _chosen(self, choice: Choice, name: str) -> float:
        parameter = choice.parameter(name)
        return 0.0 if parameter is None else float(self.probabilities[parameter])

    def log_probability(self, steps: Sequence[Step], words: Sequence[str]) -> float:
        """Of a derivation; minus infinity if the model cannot make it."""
        try:
            parameters, leaves = events.events_of(steps, words, self._layout, self.structure.emitters)
        except Dep2tagError:
            return -math.inf
        factors = [*self.probabilities[parameters], *map(self._lexicon.probability, leaves, words)]
        return math.fsum(map(math.log, factors)) if all(factors) else -math.inf

    @cached_property
    def _parser(self) -> "Parser":
        from dep2tag.ostag.chart.filling import Parser

        return Parser(self.structure, self.probabilities, self._lexicon, self._tree_counts())

    @cached_property
    def _prefix_parser(self) -> "PrefixParser":
        from dep2tag.ostag.chart.prefix import PrefixParser

        return PrefixParser(self._parser)

    def parse(
        self, words: Sequence[str], k: int = 1, prune: bool = True, tags: Sequence[str | None] | None = None
    ) -> tuple[list[tuple[float, list[Step]]], float]:
        """The k best derivations with their log probabilities, and the sentence's within the chart."""
        from dep2tag.ostag.chart.best import best_derivations

        if tags is not None and len(tags) != len(words):
            raise Dep2tagError(f"there are {len(tags)} tags for {len(words)} words")
        parser = self._parser
        filled = parser.fill_sentence(parser.words(words, tags), Reading.TEXT, prune)
        if filled is None:
            return [], -math.inf
        best = best_derivations(filled, parser.weighted(Reading.TEXT), self._layout, k)
        return best, filled.log_probability

    def best_tags(self, words: Sequence[str]) -> list[str]:
        """The likeliest preterminal of each word by itself; empty if no leaf takes the word."""
        parser, categories = self._parser, self.structure.emitters.categories
        scores = (parser.word(word).by_tag * parser.tag_uses for word in words)
        return [categories[row.argmax()] if row.any() else "" for row in scores]

    def expected_counts(
        self, observations: Iterable[Observation], prune: bool = True
    ) -> tuple[Counts, float]:
        """EM's expectation, and the log likelihood of the observations that have a derivation."""
        return self._parser.expected_counts(observations, prune)

    def prefix_log_probabilities(self, words: Sequence[str]) -> list[float]:
        """For each length from 0 up, the log probability that a sentence starts with so many of these."""
        return self._prefix_parser.log_probabilities(words)

    def surprisal(self, words: Sequence[str]) -> list[float | None]:
        return surprisal_from(self.prefix_log_probabilities(words))


def surprisal_from(prefix_logs: Sequence[float]) -> list[float | None]:
    """Each word's surprisal in bits; None from the first impossible word on."""
    return [
        max(before - after, 0.0) / math.log(2) if after > -math.inf else None
        for before, after in pairwise(prefix_logs)
    ]
