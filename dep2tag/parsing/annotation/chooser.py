"""A small log-linear model that picks one candidate, or one class, over hashed conjunctions of atoms."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dep2tag.kernels import kernel
from dep2tag.learning.archive import Part

_LEARNING_RATE = 0.08
_NEGLIGIBLE_GRADIENT = 2e-3
_MAX_TABLE_BITS = 21
_UPDATES_WANTED = 100_000  # a small treebank gets more epochs


@lru_cache(maxsize=1 << 16)
def atom(text: str) -> int:
    """A number for a string, the same in every process."""
    return zlib.crc32(text.encode(errors="replace")) >> 1


def feature_table(columns: Sequence[str], features: str) -> np.ndarray:
    """Features such as `tag+head_tag`, apart by white space, as rows of column numbers padded with -1."""
    conjunctions = [[columns.index(name) for name in feature.split("+")] for feature in features.split()]
    width = max(map(len, conjunctions))
    return np.array([row + [-1] * (width - len(row)) for row in conjunctions], np.int32)


class Questions(NamedTuple):
    """Training data. An answer is the right candidate's place in its question, times classes, plus class."""

    atoms: np.ndarray  # int32 [candidates, columns]
    sizes: np.ndarray  # [questions], the number of candidates of each
    answers: np.ndarray  # [questions]


@dataclass
class Chooser:
    features: np.ndarray  # int32 [features, width]
    weights: np.ndarray  # float32 [a power of two + classes]
    classes: int

    @classmethod
    def train(cls, questions: Questions, features: np.ndarray, classes: int, seed: int) -> "Chooser":
        count = len(questions.answers)
        bits = min(_MAX_TABLE_BITS, max(12, (len(questions.atoms) * classes * 16).bit_length()))
        weights = np.zeros((1 << bits) + classes, np.float32)
        squares = np.zeros_like(weights)
        starts = np.concatenate([[0], np.cumsum(questions.sizes)]).astype(np.int64)
        answers = questions.answers.astype(np.int64)
        chance = np.random.default_rng(seed)
        for _ in range(min(10, 3 + _UPDATES_WANTED // (count + 1))):
            order = chance.permutation(count).astype(np.int64)
            _epoch(questions.atoms, starts, answers, order, features, classes, weights, squares)
        # Rounded as the file will hold them, so that a fresh model and a loaded one agree.
        return cls(features, weights.astype(np.float16).astype(np.float32), classes)

    def scores(self, atoms: np.ndarray) -> np.ndarray:
        """[candidates, classes]"""
        return _scores(
            _places(atoms, self.features, len(self.weights) - self.classes), self.classes, self.weights
        )

    def to_arrays(self, name: str) -> dict[str, np.ndarray]:
        return {f"{name}_features": self.features, f"{name}_weights": self.weights.astype(np.float16)}

    @classmethod
    def from_part(cls, part: Part, name: str, columns: int, classes: int) -> "Chooser":
        features = part.array(f"{name}_features", np.int32, None, None, within=range(-1, columns))
        weights = part.array(f"{name}_weights", np.float16, None)
        if classes < 1 or len(weights) <= classes:
            raise part.damaged(f"{name} has too few weights")
        return cls(features, weights.astype(np.float32), classes)


@kernel
def _places(atoms: np.ndarray, features: np.ndarray, size: int) -> np.ndarray:
    """Where each feature of each candidate has its first class's weight: [candidates, features]."""
    places = np.empty((len(atoms), len(features)), np.int64)
    for row in range(len(atoms)):
        for feature in range(len(features)):
            code = np.uint64(feature + 1)
            for place in range(features.shape[1]):
                column = features[feature, place]
                if column < 0:
                    break
                code = (code * np.uint64(0x100000001B3) + np.uint64(atoms[row, column])) * np.uint64(
                    0x9E3779B97F4A7C15
                )
                code ^= code >> np.uint64(29)
            places[row, feature] = np.int64(code >> np.uint64(33)) & (size - 1)
    return places


@kernel
def _scores(places: np.ndarray, classes: int, weights: np.ndarray) -> np.ndarray:
    scores = np.zeros((len(places), classes), np.float64)
    for row in range(len(places)):
        for feature in range(places.shape[1]):
            start = places[row, feature]
            for label in range(classes):
                scores[row, label] += weights[start + label]
    return scores


@kernel
def _epoch(
    atoms: np.ndarray,
    starts: np.ndarray,
    answers: np.ndarray,
    order: np.ndarray,
    features: np.ndarray,
    classes: int,
    weights: np.ndarray,
    squares: np.ndarray,
) -> None:
    """One pass of AdaGrad on the softmax loss. `squares` holds each weight's summed squared gradients."""
    for question in order:
        places = _places(atoms[starts[question] : starts[question + 1]], features, len(weights) - classes)
        scores = _scores(places, classes, weights)
        best, total = -math.inf, 0.0
        for row in range(len(scores)):
            for label in range(classes):
                best = max(best, scores[row, label])
        for row in range(len(scores)):
            for label in range(classes):
                scores[row, label] = math.exp(scores[row, label] - best)
                total += scores[row, label]
        for row in range(len(scores)):
            for label in range(classes):
                gradient = scores[row, label] / total - (row * classes + label == answers[question])
                if abs(gradient) > _NEGLIGIBLE_GRADIENT:
                    for feature in range(places.shape[1]):
                        place = places[row, feature] + label
                        squares[place] += gradient * gradient
                        weights[place] -= _LEARNING_RATE * gradient / math.sqrt(squares[place] + 0.05)
