"""Gradient training: Adam (Kingma and Ba 2015) for dense weights, and Adagrad for the rows of tables."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from dep2tag.kernels import flat_dense_kernel

Batch = TypeVar("Batch")

_MOMENTUM, _ONE = np.float32(0.9), np.float32(1)
_NEVER_DENORMAL = np.float32(1e-20)  # a mean that decays for long would be slow to compute with


@dataclass(frozen=True)
class Rates:
    """Each learner's own settings. `warm_up` and `cool_down` are shares of the whole run."""

    tables: Mapping[str, float]
    dense: float = 0
    memory: float = 0.98  # of Adam's squares
    tiny: float = 1e-8  # added to those at each step
    decay: float = 0
    row_memory: float = 1  # below 1, a common row does not stall
    row_floor: float = 1e-3
    negligible: float = 0  # a gradient with a smaller mean square is passed over
    warm_up: float = 0
    cool_down: float = 0

    def pace(self, done: float) -> float:
        rising = done / self.warm_up if self.warm_up else 1
        return min(rising, 1, (1 - done) / self.cool_down if self.cool_down else 1)


class Rows(NamedTuple):
    """A table's gradient. Each of `gradients` goes to some rows, which count from 1; 0 is none."""

    rows: np.ndarray  # uint32 [gradients, rows of each]
    gradients: np.ndarray  # float32 [gradients, width]


class Optimiser:
    """All weights start at 0. A step reads the dense weights' gradient from `slopes`."""

    def __init__(self, shapes: Mapping[str, tuple[int, ...]], rates: Rates) -> None:
        dense = {name: shape for name, shape in shapes.items() if name not in rates.tables}
        tables = {name: np.zeros(shapes[name], np.float32) for name in rates.tables}
        self.rates = rates
        self.steps = 0
        self._flat, self._flat_slopes, self._means, self._squares = np.zeros(
            (4, sum(map(math.prod, dense.values()))), np.float32
        )
        self._row_squares = {name: np.zeros(len(table), np.float32) for name, table in tables.items()}
        self.slopes = _views(self._flat_slopes, dense)
        self.weights = _views(self._flat, dense) | tables

    def state(self) -> dict[str, np.ndarray]:
        """The arrays themselves: write into them to resume."""
        tables = {name: self.weights[name] for name in self.rates.tables}
        squares = {f"{name}_squares": squares for name, squares in self._row_squares.items()}
        return {"flat": self._flat, "means": self._means, "squares": self._squares, **tables, **squares}

    def resume_rows(self, table: str, squares: np.ndarray) -> None:
        """As if the rows had had gradients with these summed squares. The greater, the less a row moves."""
        self._row_squares[table][:] = squares

    def run_epoch(
        self,
        epoch: int,
        epochs: int,
        batches: Sequence[Batch],
        gradient: Callable[[Batch], Mapping[str, Rows]],
    ) -> None:
        """A step for each batch. `gradient` fills `slopes`, and gives the tables' gradients."""
        for number, batch in enumerate(batches):
            self.step(gradient(batch), self.rates.pace((epoch + (number + 0.5) / len(batches)) / epochs))

    def step(self, tables: Mapping[str, Rows], pace: float) -> None:
        rates, memory = self.rates, np.float32(self.rates.memory)
        self.steps += 1
        if len(self._flat):
            unbiased = math.sqrt(1 - float(memory) ** self.steps) / (1 - float(_MOMENTUM) ** self.steps)
            rate, shrink = (
                np.float32(rates.dense * pace * unbiased),
                np.float32(1 - rates.dense * pace * rates.decay),
            )
            _adam(
                self._flat,
                self._flat_slopes,
                self._means,
                self._squares,
                rate,
                shrink,
                memory,
                np.float32(rates.tiny),
            )
        for name, rows in tables.items():
            settings = map(
                float, (rates.tables[name] * pace, rates.row_memory, rates.row_floor, rates.negligible)
            )
            _adagrad(self.weights[name], self._row_squares[name], *rows, *settings)


def shuffled_batches(count: int, size: int, noise: np.random.Generator) -> list[np.ndarray]:
    order = noise.permutation(count)
    return [order[start : start + size] for start in range(0, count, size)]


def _views(flat: np.ndarray, shapes: Mapping[str, tuple[int, ...]]) -> dict[str, np.ndarray]:
    pieces = np.split(flat, np.cumsum([math.prod(shape) for shape in shapes.values()], dtype=int))
    return {name: piece.reshape(shapes[name]) for name, piece in zip(shapes, pieces, strict=False)}


@flat_dense_kernel
def _adam(
    weights: np.ndarray,
    slopes: np.ndarray,
    means: np.ndarray,
    squares: np.ndarray,
    rate: np.float32,
    shrink: np.float32,
    memory: np.float32,
    tiny: np.float32,
) -> None:
    for place in range(len(weights)):
        slope = slopes[place]
        mean = _MOMENTUM * means[place] + (_ONE - _MOMENTUM) * slope
        square = memory * squares[place] + (_ONE - memory) * slope * slope + tiny
        means[place], squares[place] = mean if abs(mean) > _NEVER_DENORMAL else _NEVER_DENORMAL, square
        weights[place] = shrink * weights[place] - rate * mean / np.sqrt(square)


@flat_dense_kernel
def _adagrad(
    table: np.ndarray,
    squares: np.ndarray,
    rows: np.ndarray,
    gradients: np.ndarray,
    rate: float,
    memory: float,
    floor: float,
    negligible: float,
) -> None:
    for place in range(len(rows)):
        slopes = gradients[place]
        square = np.float32(0)
        for column in range(len(slopes)):
            square += slopes[column] * slopes[column]
        if square < negligible * len(slopes):
            continue
        for number in rows[place]:
            if number:
                row = table[number - 1]
                squares[number - 1] = memory * squares[number - 1] + square / len(slopes)
                scale = np.float32(rate / np.sqrt(squares[number - 1] + floor))
                for column in range(len(row)):
                    row[column] -= scale * slopes[column]
