"""The supertagger's own layers."""

from functools import lru_cache

import numpy as np

from dep2tag.kernels import dense_kernel
from dep2tag.learning import layers
from dep2tag.learning.layers import Back
from dep2tag.learning.optimiser import Rows

_DISTANCE_STEPS = np.array([1, 2, 3, 4, 5, 7, 10, 15, 25])
DISTANCES = 2 * len(_DISTANCE_STEPS) + 1
MASKED = np.float32(-1e4)


class Pass(layers.Pass):
    """With the layers that score pairs of words."""

    def all_pairs(self, name: str, inputs: np.ndarray) -> tuple[np.ndarray, Back]:
        """Biaffine scores (Dozat and Manning 2017), with a term for the distance.

        From (batch, time, width) to (batch, time, time).
        """
        batch, times, _ = inputs.shape
        hidden, back_hidden = self.hidden(name, inputs.reshape(batch * times, -1))
        size = hidden.shape[1] // 2
        queries, back_query = self.linear(f"{name}_query", hidden[:, :size])
        queries = queries.reshape(batch, times, -1)
        keys = hidden.reshape(batch, times, -1)[:, :, size:]
        distances = _distances(times)
        scores = queries[:, :, :size] @ keys.transpose(0, 2, 1)
        scores += queries[:, np.arange(times)[:, None], size + distances]

        def back(gradient: np.ndarray) -> np.ndarray:
            by_distance = gradient.transpose(1, 0, 2) @ np.eye(DISTANCES, dtype=np.float32)[distances]
            by_query = np.concatenate([gradient @ keys, by_distance.transpose(1, 0, 2)], axis=2)
            by_first = back_query(by_query.reshape(batch * times, -1))
            by_key = (gradient.transpose(0, 2, 1) @ queries[:, :, :size]).reshape(batch * times, -1)
            return back_hidden(np.concatenate([by_first, by_key], axis=1)).reshape(inputs.shape)

        return scores, back

    def some_pairs(
        self, name: str, inputs: np.ndarray, firsts: np.ndarray, seconds: np.ndarray
    ) -> tuple[np.ndarray, Back]:
        """Class scores (pairs, classes) for the listed pairs of rows of `inputs` (rows, width)."""
        projected, back_projected = self.linear(name, inputs)
        scores, back_scores = self.projected_pairs(name, projected, firsts, seconds)
        return scores, lambda gradient: back_projected(back_scores(gradient))

    def projected_pairs(
        self, name: str, projected: np.ndarray, firsts: np.ndarray, seconds: np.ndarray
    ) -> tuple[np.ndarray, Back]:
        """`some_pairs`, for rows that have been through its first layer."""
        halves = projected.reshape(2 * len(projected), -1)
        hidden = np.maximum(halves[2 * firsts] + halves[2 * seconds + 1], 0)
        scores, back_scores = self.linear(f"{name}_class", hidden)

        def back(gradient: np.ndarray) -> np.ndarray:
            by_hidden = back_scores(gradient) * (hidden > 0)
            by_half = np.zeros_like(halves)
            add_rows(by_half, 2 * firsts, by_hidden, np.arange(len(hidden)))
            add_rows(by_half, 2 * seconds + 1, by_hidden, np.arange(len(hidden)))
            return by_half.reshape(projected.shape)

        return scores, back


@lru_cache(maxsize=128)
def _distances(times: int) -> np.ndarray:
    offsets = np.arange(times) - np.arange(times)[:, None]
    return len(_DISTANCE_STEPS) + np.sign(offsets) * np.searchsorted(_DISTANCE_STEPS, abs(offsets), "right")


@dense_kernel
def add_rows(target: np.ndarray, target_rows: np.ndarray, source: np.ndarray, rows: np.ndarray) -> None:
    """`target[target_rows] += source[rows]`, where a row may be named twice."""
    for pair in range(len(rows)):
        added, total = source[rows[pair]], target[target_rows[pair]]
        for column in range(len(total)):
            total[column] += added[column]


def gathered(table_rows: np.ndarray, gradient: np.ndarray, gradient_rows: np.ndarray) -> Rows:
    """A table's gradient, from those of the sums that its rows went into."""
    rows, places = np.unique(table_rows, return_inverse=True)
    summed = np.zeros((len(rows), gradient.shape[1]), np.float32)
    add_rows(summed, places, gradient, gradient_rows)
    return Rows(rows.astype(np.uint32)[:, None] + 1, summed)
