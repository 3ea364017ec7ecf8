"""The default encoder: a word is the sum of its spelling's features, and a BiLSTM reads the words."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from copy import deepcopy

import numpy as np

from dep2tag.learning.layers import Back
from dep2tag.learning.optimiser import Rates, Rows
from dep2tag.memo import Memo
from dep2tag.supertagger.encoders.interface import BackToWords, Encoder, Judge, Loss, Recipe, Words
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
_PUSH = 0.07  # of the length of a sentence's vectors


class BiLSTM(Encoder):
    recipe = Recipe(
        Sizes(),
        Rates(
            {"features": 0.08, "parts": 0.02}, 0.005, decay=0.1, row_memory=0.99, warm_up=0.03, cool_down=0.8
        ),
        batch=500,
        words_to_see=2_500_000,
        epochs=(4, 30),
        dropout={4: 0.05, 12: 0.1, 30: 0.2},
        rivals=192,
        tuning=Tuning(
            template=0.15, site=0.05, filler=0.1, chain=0.4, first_beam=Beam((10, 5), (6, 6), (24, 8), 4)
        ),
        grafts=0.12,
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
        embedded, back_embedded = self._embedded(run, sentences)
        states, back_states = _read(run, embedded, sentences, dropout)
        return states, lambda gradient: back_embedded(back_states(gradient))

    def loss(self, run: Pass, sentences: Sequence[Words], dropout: float, judge: Judge) -> Loss:
        """Adversarial training (Yasunaga, Kasai and Radev 2018).

        The batch is learnt twice with the same dropout: as it is, and with its words' vectors pushed the way
        that raises the loss most. The gradient is the sum of both, and the value is the first's.
        """
        embedded, back_embedded = self._embedded(run, sentences)

        def judged(vectors: np.ndarray) -> tuple[Loss, np.ndarray]:
            states, back = _read(run._replace(noise=deepcopy(run.noise)), vectors, sentences, dropout)
            loss, by_state = judge(states)
            return loss, back(by_state)

        plain, by_plain = judged(embedded)
        plain_slopes = {name: slopes.copy() for name, slopes in run.slopes.items()}
        pushed, by_pushed = judged(embedded + push(embedded, by_plain, len(sentences)))
        for name, slopes in run.slopes.items():
            slopes += plain_slopes[name]
        tables = {
            name: Rows(rows, gradients + pushed.tables[name].gradients)
            for name, (rows, gradients) in plain.tables.items()
        }
        return Loss(plain.value, tables | back_embedded(by_plain + by_pushed))

    def _embedded(self, run: Pass, sentences: Sequence[Words]) -> tuple[np.ndarray, BackToWords]:
        """(time * batch, embedding)"""
        features = self._spelt(sentences)
        if run.noise and self._hiding is not None:
            features[run.noise.random(features.shape, np.float32) < self._hiding[features]] = _OTHER
        places, columns = np.divmod(np.flatnonzero(features != _OTHER), FEATURES_PER_WORD)
        rows, table = features[places, columns], run.weights["features"]
        embedded = np.zeros((len(features), table.shape[1]), np.float32)
        add_rows(embedded, places, table, rows)
        return embedded, lambda gradient: {"features": gathered(rows, np.ascontiguousarray(gradient), places)}

    def _spelt(self, sentences: Sequence[Words]) -> np.ndarray:
        """(time * batch, FEATURES_PER_WORD)"""
        features = np.full((max(map(len, sentences)) + 2, len(sentences), FEATURES_PER_WORD), _OTHER)
        for row, words in enumerate(sentences):
            features[: len(words) + 2, row] = [_START, *(self._numbers[word] for word in words), _END]
        return features.reshape(-1, FEATURES_PER_WORD)


def push(vectors: np.ndarray, gradient: np.ndarray, batch: int) -> np.ndarray:
    """The gradient, scaled to each sentence's vectors. Both are (time * batch, embedding)."""
    shape = -1, batch, vectors.shape[1]
    length, slope = (np.linalg.norm(each.reshape(shape), axis=(0, 2)) for each in (vectors, gradient))
    scales = _PUSH * length / np.maximum(slope, 1e-6)
    return (gradient.reshape(shape) * scales[:, None]).reshape(vectors.shape)


def _layer_names(layer: int) -> list[str]:
    return [f"lstm{layer}_{name}" for name in ("input", "recurrent", "bias")]


def _read(
    run: Pass, embedded: np.ndarray, sentences: Sequence[Words], dropout: float
) -> tuple[np.ndarray, Back]:
    """From (time * batch, embedding) to (batch, time, 2 * state)."""
    batch, mirror = len(sentences), mirror_of(np.array([len(words) + 2 for words in sentences]))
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
