"""Records, sums and indexes over flat arrays."""

from typing import NamedTuple

import numpy as np


class Grouped(NamedTuple):
    """The entries with the key k run from `starts[k]` up to `starts[k + 1]`."""

    entries: np.ndarray
    starts: np.ndarray


def record(integers: str, floats: str = "") -> np.dtype:
    """A type of record with these fields. The floats come first."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i4") for name in integers.split()]
    return np.dtype(fields, align=True)


def grouped(entries: np.ndarray, keys: np.ndarray, key_count: int) -> Grouped:
    """Entries with one key keep their order."""
    starts = np.append(0, np.bincount(keys, minlength=key_count).cumsum())
    return Grouped(entries.take(np.argsort(keys, kind="stable")), starts)


def totals(places: np.ndarray, amounts: np.ndarray, size: int) -> np.ndarray:
    return np.bincount(places, amounts, size).astype(np.float64, copy=False)


def summed(codes: list[np.ndarray], counts: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The distinct codes in order, each with the sum of its counts."""
    distinct, places = np.unique(np.concatenate([np.zeros(0, np.int64), *codes]), return_inverse=True)
    return distinct, totals(places, np.concatenate([np.zeros(0), *counts]), len(distinct))
