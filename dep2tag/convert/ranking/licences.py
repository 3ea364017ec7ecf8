"""Keep the network to the rules: a choice that the pairs never make in a common context is penalised."""

import math
from collections import defaultdict

import numpy as np
from msgspec import Struct

from dep2tag.convert.ranking.encoding import Forest
from dep2tag.convert.ranking.features import Templates

_LEAST_COUNT = 3
_STRENGTH = 1.0


class Licence(Struct):
    """For one softmax and one kind of context: each context's hash, its count, and the classes seen."""

    context: str  # a feature template
    first_column: int
    classes: int
    seen: list[tuple[int, int, list[int]]]


def learn_licence(
    forest: Forest, context: str, first_column: int, classes: int, targets: np.ndarray
) -> Licence:
    seen: defaultdict[int, list[int]] = defaultdict(list)
    for key, target in zip(_keys(Templates(context), forest).tolist(), targets.tolist(), strict=True):
        if key and target >= 0:
            seen[key].append(target)
    common = [
        (key, len(own), sorted(set(own))) for key, own in sorted(seen.items()) if len(own) >= _LEAST_COUNT
    ]
    return Licence(context, first_column, classes, common)


def _keys(context: Templates, forest: Forest) -> np.ndarray:
    return context.features(forest, np.arange(len(forest.heads))[:, None])[:, 0]


class Penalties:
    def __init__(self, licence: Licence) -> None:
        self.context = Templates(licence.context)
        self.columns = slice(licence.first_column, licence.first_column + licence.classes)
        # The last row, which is free, is for contexts that the pairs lack.
        self.keys = np.array([*(key for key, _, _ in licence.seen), 2**32], np.int64)
        self.costs = np.zeros((len(self.keys), licence.classes), np.float32)
        for row, (_, count, classes) in zip(self.costs, licence.seen, strict=False):
            # The more classes a context has been seen with, the less surprising a new one is.
            row[:] = _STRENGTH * math.log1p(count / len(classes) / 3) ** 2
            row[classes] = 0

    def apply(self, forest: Forest, logits: np.ndarray) -> None:
        own = _keys(self.context, forest)
        rows = np.searchsorted(self.keys, own)
        logits[:, self.columns] -= self.costs[np.where(self.keys[rows] == own, rows, -1)]
