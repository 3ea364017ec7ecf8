"""The default encoder: a word is the sum of its spelling's features, and a BiLSTM reads the words."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from dep2tag.learning.layers import Back
from dep2tag.learning.optimiser import Rates, Rows
from dep2tag.memo import Memo
from dep2tag.supertagger.encoders.interface import BackToWords, Encoder, Recipe, Words
from dep2tag.supertagger.encoders.lstm import lstm, mirror_of
from dep2tag.supertagger.encoders.spelling import FEATURES_PER_WORD, features_of
from dep2tag.supertagger.layers import Pass, add_rows, gathered
from dep2tag.supertagger.network import Sizes
from dep2tag.supertagger.tuning import Beam, Tuning

RESERVED_FEATURES = ["other", "<", ">"]  # one that is too rare for a number, and the marks around a sentence

_OTHER = 0
_START, _END = ([mark] + [_OTHER] * (FEATURES_PER_WORD - 1) for mark in (1, 2))
_MOST_FEATURES = 60_000
_RARITY = 1.0  # a feature seen n times is hidden with the chance _RARITY / (_RARITY + n)


class BiLSTM(Encoder):
    recipe = Recipe(
        Sizes(),
        Rates(
            {"features": 0.06, "parts": 0.02}, 0.004, decay=0.05, row_memory=0.99, warm_up=0.03, cool_down=0.8
        ),
        batch=500,
        words_to_see=2_000_000,
        epochs=(4, 30),
        dropout={4: 0.15, 10: 0.2, 30: 0.33},
        rivals=192,
        tuning=Tuning(template=0.3, site=0.05, chain=0.25, first_beam=Beam((12, 6), (6, 6), (24, 6), 5)),
    )

    def __init__(self, features: list[str], hiding: np.ndarray | None = None) -> None:
        """`hiding` is the chance that training hides each feature."""
        self.features = features
        numbers = {name: number for number, name in enumerate(features)}
        self._numbers = Memo[str, list[int]](
            lambda word: [numbers.get(name, _OTHER) for name in features_of(word)]
        )
        self._hiding = hiding

    @classmethod
    def for_words(cls, words: Iterable[str]) -> "BiLSTM":
        """With word dropout (Kiperwasser and Goldberg 2016), of affixes too, to prepare it for new words."""
        counts: Counter[str] = Counter()
        for word, count in Counter(words).items():
            for feature in features_of(word):
                counts[feature] += count
        kept = [name for name, count in counts.most_common(_MOST_FEATURES) if count > 1]
        hiding = [0.0] * len(RESERVED_FEATURES) + [_RARITY / (_RARITY + counts[name]) for name in kept]
        return cls(RESERVED_FEATURES + kept, np.array(hiding, np.float32))

    def shapes(self, sizes: Sizes) -> dict[str, tuple[int, ...]]:
        shapes: dict[str, tuple[int, ...]] = {"features": (len(self.features), sizes.embedding)}
        gates = 4 * sizes.state
        for layer in range(sizes.layers):
            inputs = sizes.width if layer else sizes.embedding
            wanted = [(2, inputs, gates), (2, sizes.state, gates), (2, 1, gates)]
            shapes.update(zip(_layer_names(layer), wanted, strict=True))
        return shapes

    def encode(
        self, run: Pass, sentences: Sequence[Words], dropout: float = 0
    ) -> tuple[np.ndarray, BackToWords]:
        features = self._spelt(sentences)
        if run.noise and self._hiding is not None:
            features[run.noise.random(features.shape, np.float32) < self._hiding[features]] = _OTHER
        places, columns = np.divmod(np.flatnonzero(features != _OTHER), FEATURES_PER_WORD)
        rows, table = features[places, columns], run.weights["features"]
        embedded = np.zeros((len(features), table.shape[1]), np.float32)
        add_rows(embedded, places, table, rows)
        states, back_states = _read(run, embedded, np.array([len(words) + 2 for words in sentences]), dropout)

        def back(gradient: np.ndarray) -> dict[str, Rows]:
            return {"features": gathered(rows, np.ascontiguousarray(back_states(gradient)), places)}

        return states, back

    def _spelt(self, sentences: Sequence[Words]) -> np.ndarray:
        """(time * batch, FEATURES_PER_WORD)"""
        features = np.full((max(map(len, sentences)) + 2, len(sentences), FEATURES_PER_WORD), _OTHER)
        for row, words in enumerate(sentences):
            features[: len(words) + 2, row] = [_START, *(self._numbers[word] for word in words), _END]
        return features.reshape(-1, FEATURES_PER_WORD)


def _layer_names(layer: int) -> list[str]:
    return [f"lstm{layer}_{name}" for name in ("input", "recurrent", "bias")]


def _read(run: Pass, embedded: np.ndarray, lengths: np.ndarray, dropout: float) -> tuple[np.ndarray, Back]:
    """From (time * batch, embedding) to (batch, time, 2 * state). `lengths` count the two marks."""
    batch, mirror = len(lengths), mirror_of(lengths)
    states = embedded
    backs: list[tuple[list[str], Back, Callable[..., np.ndarray]]] = []
    while (names := _layer_names(len(backs)))[0] in run.weights:
        dropped, back_dropout = run.dropout(states, dropout)
        outputs, back_lstm = lstm(dropped, mirror, batch, [run.weights[name] for name in names])
        states = outputs + states if backs else outputs
        backs.append((names, back_dropout, back_lstm))
    states, back_last = run.dropout(states, dropout)

    def back(gradient: np.ndarray) -> np.ndarray:
        gradient = back_last(gradient.transpose(1, 0, 2).reshape(len(embedded), -1))
        for layer, (names, back_dropout, back_lstm) in reversed(list(enumerate(backs))):
            below = back_dropout(back_lstm(gradient, [run.slopes[name] for name in names]))
            gradient = below + gradient if layer else below
        return gradient

    return np.ascontiguousarray(states.reshape(-1, batch, states.shape[1]).transpose(1, 0, 2)), back
