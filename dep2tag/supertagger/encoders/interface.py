"""What the scorers and their training ask of an encoder."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dep2tag.learning.archive import Part
from dep2tag.learning.optimiser import Rates, Rows
from dep2tag.supertagger.layers import Pass
from dep2tag.supertagger.network import Sizes
from dep2tag.supertagger.tuning import Tuning

Words = Sequence[str]
# Takes the states' gradient into the pass's slopes, and gives that of the encoder's tables.
BackToWords = Callable[[np.ndarray], dict[str, Rows]]


class Loss(NamedTuple):
    """Summed over a batch. The gradient of the dense weights is in the pass's slopes."""

    value: float
    tables: dict[str, Rows]


# The scorers' loss on these states, and the states' gradient.
Judge = Callable[[np.ndarray], tuple[Loss, np.ndarray]]


class Recipe(NamedTuple):
    """How the scorers are trained over one kind of encoder."""

    sizes: Sizes
    rates: Rates
    batch: int  # the sum of its sentences' lengths, as the encoder counts them
    words_to_see: int
    epochs: tuple[int, int]  # the fewest and the most
    dropout: Mapping[int, float]  # by epochs: the more passes, the more there is to learn by heart
    rivals: int  # so many common templates are in each step's softmax, and a sample of as many others
    tuning: Tuning
    grafts: float = 0  # the share of dependents that others replace in each epoch

    def default_epochs(self, words: int) -> int:
        """So many that training takes about as long on any treebank of some size."""
        return min(max(round(self.words_to_see / words), self.epochs[0]), self.epochs[1])

    def dropout_for(self, epochs: int) -> float:
        return float(np.interp(epochs, list(self.dropout), list(self.dropout.values())))


class Encoder(ABC):
    """Its weights may stand among the scorers', in the `Pass`. It trains and saves any others itself."""

    recipe: Recipe

    @abstractmethod
    def shapes(self, sizes: Sizes) -> dict[str, tuple[int, ...]]:
        """Of its weights in the `Pass`."""

    @abstractmethod
    def encode(
        self, run: Pass, sentences: Sequence[Words], dropout: float = 0
    ) -> tuple[np.ndarray, BackToWords]:
        """States (batch, time, width): of a mark, of the words, of another mark, and then padding."""

    def loss(self, run: Pass, sentences: Sequence[Words], dropout: float, judge: Judge) -> Loss:
        states, back = self.encode(run, sentences, dropout)
        loss, by_state = judge(states)
        return Loss(loss.value, loss.tables | back(by_state))

    def length(self, words: Words) -> int:
        """Sentences of equal length need no padding inside the encoder."""
        return len(words)

    def step(self, pace: float) -> None:
        """Move its own weights along the last gradient, at this share of its full rate."""
        return

    def learnt(self) -> dict[str, np.ndarray]:
        """Those of its own weights that training moves."""
        return {}

    def state(self) -> dict[str, np.ndarray]:
        """Those, and what else training needs to resume."""
        return {}

    def restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        """Take back what `learnt` or `state` gave."""
        return

    def to_part(self) -> Part:
        """All of its own that parsing needs."""
        return Part()
