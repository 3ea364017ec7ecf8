"""A small log-linear model that picks one candidate, or one class, over hashed conjunctions of atoms."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from dep2tag.kernels import kernel, prefetch
from dep2tag.learning.archive import Part
from dep2tag.learning.hashing import END, OWN_VALUE, Conjunctions
from dep2tag.learning.optimiser import Optimiser, Rates, Rows, shuffled_batches
from dep2tag.learning.softmax import Classes, Task
from dep2tag.trees.derivation import Derivation

_RATES = Rates({"weights": 0.08}, row_floor=0.05)
_NEGLIGIBLE_GRADIENT = 2e-3
_BATCH = 64
_MULTIPLIER = 0x100000001B3
_CACHE_LINE = 16  # in weights
_MAX_TABLE_BITS = 21
_MAX_TRAINING_WORDS = 400_000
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


def thinned(derivations: list[Derivation]) -> list[Derivation]:
    """An even part of a large treebank, which bounds the memory of training."""
    return derivations[:: 1 + sum(len(derivation.words) for derivation in derivations) // _MAX_TRAINING_WORDS]


@dataclass
class Chooser:
    features: np.ndarray  # int32 [features, width]
    weights: np.ndarray  # float32 [a power of two + classes]
    classes: int

    @classmethod
    def train(cls, atoms: np.ndarray, task: Task, features: np.ndarray, seed: int) -> "Chooser":
        """`atoms` is [examples, columns]."""
        bits = min(_MAX_TABLE_BITS, max(12, (len(atoms) * task.outputs * 16).bit_length()))
        optimiser = Optimiser({"weights": ((1 << bits) + task.outputs, 1)}, _RATES)
        chooser = cls(features, optimiser.weights["weights"][:, 0], task.outputs)

        def gradient(items: np.ndarray) -> dict[str, Rows]:
            places = chooser._places(atoms[task.examples_of(items)])
            errors = _scores(places, task.outputs, chooser.weights).astype(np.float32)
            task.to_gradient(errors, items)
            examples, classes = np.nonzero(abs(errors) > _NEGLIGIBLE_GRADIENT)
            rows = places[examples] + (classes[:, None] + 1).astype(np.uint32)
            return {"weights": Rows(rows, errors[examples, classes, None])}

        noise, epochs = np.random.default_rng(seed), min(10, 3 + _UPDATES_WANTED // (len(task) + 1))
        for epoch in range(epochs):
            optimiser.run_epoch(epoch, epochs, shuffled_batches(len(task), _BATCH, noise), gradient)
        # Rounded as the file will hold them, so that a fresh model and a loaded one agree.
        return cls(features, chooser.weights.astype(np.float16).astype(np.float32), task.outputs)

    @classmethod
    def for_classes(
        cls, atoms: np.ndarray, classes: list[str], answers: list[str], features: np.ndarray, seed: int
    ) -> "Chooser":
        numbers = {name: number for number, name in enumerate(classes)}
        return cls.train(
            atoms, Classes([len(classes)], np.array([numbers[name] for name in answers])), features, seed
        )

    def scores(self, atoms: np.ndarray) -> np.ndarray:
        """[examples, classes]"""
        return _scores(self._places(atoms), self.classes, self.weights)

    def _places(self, atoms: np.ndarray) -> np.ndarray:
        """Where each feature of each example has its first class's weight: [examples, features]."""
        return self._conjunctions.hashes(atoms) >> 1 & len(self.weights) - self.classes - 1

    @cached_property
    def _conjunctions(self) -> Conjunctions:
        relatives = np.where(self.features < 0, END, OWN_VALUE)
        atoms = np.stack([self.features, relatives, relatives], axis=2).astype(np.int32)
        salts = np.arange(1, len(atoms) + 1, dtype=np.uint32)
        return Conjunctions(atoms, salts, np.zeros(len(atoms), np.bool_), _MULTIPLIER, increment=0)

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
def _scores(places: np.ndarray, classes: int, weights: np.ndarray) -> np.ndarray:
    scores = np.zeros((len(places), classes), np.float64)
    for row in range(len(places)):
        for start in places[row]:
            for line in range(0, classes + _CACHE_LINE - 1, _CACHE_LINE):
                prefetch(weights, start + line)
        total = scores[row]
        for start in places[row]:
            added = weights[start : start + classes]
            for label in range(classes):
                total[label] += added[label]
    return scores
