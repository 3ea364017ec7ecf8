"""Counts of a model's events, and probabilities from them."""

import math
from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from dep2tag.errors import Dep2tagError
from dep2tag.ostag.probabilities.layout import Groups

BACKOFF_WEIGHT = 3.0  # of Witten and Bell's count of distinct outcomes
PRIOR = 0.05  # added to each outcome of a group that has nothing to back off to


class Smoothing(Struct, frozen=True):
    """The strength of backoff for words and for trees, where 1 is the default, and the prior count."""

    words: float
    trees: float
    prior: float

    @classmethod
    def of(cls, strength: float, prior: float | None = None) -> "Smoothing":
        prior = strength * PRIOR if prior is None else prior
        if not (0 <= strength < math.inf and 0 <= prior < math.inf):
            raise Dep2tagError("smoothing must be a number from 0 up")
        return cls(float(strength), float(strength), float(prior))


@dataclass
class Counts:
    """Observed or expected counts. `pairs` are sorted codes: terminal * number of emitters + emitter."""

    parameters: np.ndarray
    pairs: np.ndarray
    pair_counts: np.ndarray
    sentences: int = 0
    failed: int = 0
    words: int = 0

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            self.parameters + other.parameters,
            *summed([self.pairs, other.pairs], [self.pair_counts, other.pair_counts]),
            self.sentences + other.sentences,
            self.failed + other.failed,
            self.words + other.words,
        )

    def __mul__(self, weight: float) -> "Counts":
        parameters, pair_counts = self.parameters * weight, self.pair_counts * weight
        return Counts(parameters, self.pairs, pair_counts, self.sentences, self.failed, self.words)

    __rmul__ = __mul__


def summed(codes: list[np.ndarray], counts: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The distinct codes in order, each with the sum of its counts."""
    distinct, places = np.unique(np.concatenate([np.zeros(0, np.int64), *codes]), return_inverse=True)
    return distinct, totals(places, np.concatenate([np.zeros(0), *counts]), len(distinct))


def totals(places: np.ndarray, amounts: np.ndarray, size: int) -> np.ndarray:
    return np.bincount(places, amounts, size).astype(np.float64, copy=False)


def estimate(groups: Groups, counts: np.ndarray, smoothing: Smoothing) -> np.ndarray:
    """Relative frequencies, each interpolated with its backoff. A group without counts is its backoff."""
    counts = counts.copy()
    depths = range(int(groups.depth.max(initial=0)) + 1)
    for depth in reversed(depths[1:]):
        here = groups.depth == depth
        counts += totals(groups.backoff[here], counts[here], len(counts))
    sizes = np.bincount(groups.group)[groups.group]
    seen = np.bincount(groups.group, counts)[groups.group]
    distinct = np.bincount(groups.group, np.minimum(counts, 1))[groups.group]
    escapes = smoothing.trees * BACKOFF_WEIGHT * np.maximum(distinct, 1)
    strength = np.where(groups.depth > 0, escapes, smoothing.prior * sizes)
    strength[seen + strength == 0] = 1
    probabilities = np.zeros(len(counts))
    for depth in depths:
        here = groups.depth == depth
        base = probabilities[groups.backoff[here]] if depth else 1 / sizes[here]
        probabilities[here] = (counts[here] + strength[here] * base) / (seen[here] + strength[here])
    return probabilities
