"""Counts of a model's events, and probabilities from them."""

import math
from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from dep2tag.errors import Dep2tagError
from dep2tag.ostag.arrays import summed, totals
from dep2tag.ostag.probabilities.layout import Groups

BACKOFF_WEIGHT = 3.0  # of Witten and Bell's count of distinct outcomes
PRIOR = 0.05  # added to each outcome of a group that has nothing to back off to


class Smoothing(Struct, frozen=True):
    """The strength of backoff for words and for trees, where 1 is the default, and the prior count."""

    words: float
    trees: float
    prior: float

    @classmethod
    def of(cls, strength: float) -> "Smoothing":
        if not 0 <= strength < math.inf:
            raise Dep2tagError("smoothing must be a number from 0 up")
        return cls(float(strength), float(strength), strength * PRIOR)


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
