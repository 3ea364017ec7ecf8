"""The probabilities that the full-TAG parser asks for, and where they come from."""

from typing import Protocol

import numpy as np

from dep2tag.ostag.model import GenerativeModel
from dep2tag.ostag.probabilities.lexicon import Lexicon
from dep2tag.ostag.probabilities.settings import Settings
from dep2tag.trees.grammar import NO_ADJUNCTION, Grammar

_RECENT_WORDS = 200


class Weights(Protocol):
    """A `GenerativeModel`'s accessors. Adjunctions at a node are made innermost first, then one stop."""

    @property
    def grammar(self) -> Grammar: ...
    def start(self, initial: str) -> float: ...
    def substitution(self, host: str, address: str, initial: str) -> float: ...
    def stop(self, host: str, address: str, previous: str | None = None, level: int = 0) -> float: ...
    def adjoin(
        self, host: str, address: str, auxiliary: str, previous: str | None = None, level: int = 0
    ) -> float: ...
    def word(self, host: str, address: str, word: str) -> float: ...
    def level_of(self, host: str, address: str, level: int = 0) -> int: ...
    def state_after(self, auxiliary: str) -> int: ...


class Unbounded:
    """A model whose spines, if they take one level of adjunction, take any number."""

    def __init__(self, model: GenerativeModel) -> None:
        self.model = model
        self.grammar = model.grammar
        self.start = model.start
        self.substitution = model.substitution
        self._emitters = model.structure.emitters
        self._lexicon = Lexicon(self._emitters, model.vocabulary, model.counts, model.smoothing)
        self._recent: dict[str, np.ndarray] = {}

    def word(self, host: str, address: str, word: str) -> float:
        """As the model's, but the parser asks for every tree, so a word's column is computed once."""
        column = self._recent.get(word)
        if column is None:
            if len(self._recent) > _RECENT_WORDS:
                self._recent.clear()
            column = self._recent[word] = self._lexicon.probabilities(self.model.vocabulary.terminal(word))
        return float(column[self._emitters.at[host, address]])

    def stop(self, host: str, address: str, previous: str | None = None, level: int = 0) -> float:
        return self.model.stop(host, address, previous)

    def adjoin(
        self, host: str, address: str, auxiliary: str, previous: str | None = None, level: int = 0
    ) -> float:
        return self.model.adjoin(host, address, auxiliary, previous)

    def level_of(self, host: str, address: str, level: int = 0) -> int:
        return 0

    def state_after(self, auxiliary: str) -> int:
        return self.model.state_after(auxiliary)


class OneAdjunction(Unbounded):
    """Joshi and Sarkar's (2003) weights: at most one adjunction a node, as the `adjoin` lines say."""

    def stop(self, host: str, address: str, previous: str | None = None, level: int = 0) -> float:
        listed = (host, address) in self.grammar.adjunctions
        return self.adjoin(host, address, NO_ADJUNCTION) if listed and previous is None else 1.0

    def adjoin(
        self, host: str, address: str, auxiliary: str, previous: str | None = None, level: int = 0
    ) -> float:
        choices = self.grammar.adjunctions.get((host, address), {})
        if previous is not None or not choices.get(auxiliary):
            return 0.0
        return choices[auxiliary] / sum(choices.values())

    def state_after(self, auxiliary: str) -> int:
        return 1


def full_tag_weights(source: Grammar | GenerativeModel, smoothing: float = 0.0) -> Weights:
    """A grammar's own weights with every spine open, or a trained model's without its bound on spines."""
    if isinstance(source, GenerativeModel):
        return Unbounded(source)
    settings = Settings(adjunction="symbol", spine_adjunctions=1)
    model = GenerativeModel.from_grammar(source, settings, smoothing=smoothing)
    return OneAdjunction(model) if source.adjunctions else Unbounded(model)
