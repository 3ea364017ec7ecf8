"""The weights in training: Adam (Kingma and Ba 2015), and a step size for each row of the tables."""

import math

import numpy as np

from dep2tag.kernels import dense_kernel
from dep2tag.supertagger.loss import Rows
from dep2tag.supertagger.network import SPARSE

RATE = 0.004
TABLE_RATES = {"features": 0.06, "parts": 0.02}
DECAY = 0.05

_MOMENTUM, _MEMORY, _TINY = map(np.float32, [0.9, 0.98, 1e-8])
_ONE = np.float32(1)
_ROW_MEMORY = 0.99


class Optimiser:
    def __init__(self, shapes: dict[str, tuple[int, ...]], noise: np.random.Generator) -> None:
        dense = {name: shape for name, shape in shapes.items() if name not in SPARSE}
        size = sum(map(math.prod, dense.values()))
        self.flat, self.flat_slopes, self.means, self.squares = np.zeros((4, size), np.float32)
        self.slopes = _views(self.flat_slopes, dense)
        self.weights = _views(self.flat, dense) | {
            name: np.zeros(shapes[name], np.float32) for name in SPARSE
        }
        self.row_squares = {name: np.zeros(shapes[name][0], np.float32) for name in SPARSE}
        for name, weights in self.weights.items():
            _initialise(name, weights, noise)

    def state(self) -> dict[str, np.ndarray]:
        """The arrays themselves: write into them to resume."""
        tables = {name: self.weights[name] for name in SPARSE}
        squares = {f"{name}_squares": self.row_squares[name] for name in SPARSE}
        return {"flat": self.flat, "means": self.means, "squares": self.squares, **tables, **squares}

    def step(self, number: int, pace: float, tables: dict[str, Rows]) -> None:
        """Take the step of this number, from 1, at `pace` times the full rates."""
        unbiased = math.sqrt(1 - float(_MEMORY) ** number) / (1 - float(_MOMENTUM) ** number)
        rate, shrink = map(np.float32, [RATE * pace * unbiased, 1 - RATE * pace * DECAY])
        _adam(self.flat, self.flat_slopes, self.means, self.squares, rate, shrink)
        for name, (rows, gradient) in tables.items():
            _step_rows(self.weights[name], self.row_squares[name], rows, gradient, TABLE_RATES[name] * pace)


def _views(flat: np.ndarray, shapes: dict[str, tuple[int, ...]]) -> dict[str, np.ndarray]:
    pieces = np.split(flat, np.cumsum([math.prod(shape) for shape in shapes.values()])[:-1])
    return {name: piece.reshape(shapes[name]) for name, piece in zip(shapes, pieces, strict=True)}


def _initialise(name: str, weights: np.ndarray, noise: np.random.Generator) -> None:
    if name.endswith("_bias"):
        return
    if name in SPARSE:
        scale = 0.1 if name == "features" else 0.01
    else:
        scale = (0.1 if name.endswith("_query") else 1) / math.sqrt(weights.shape[-2])
    weights[:] = scale * noise.standard_normal(weights.shape, np.float32)


@dense_kernel
def _adam(
    weights: np.ndarray,
    slopes: np.ndarray,
    means: np.ndarray,
    squares: np.ndarray,
    rate: np.float32,
    shrink: np.float32,
) -> None:
    for place in range(len(weights)):
        slope = slopes[place]
        mean = _MOMENTUM * means[place] + (_ONE - _MOMENTUM) * slope
        square = _MEMORY * squares[place] + (_ONE - _MEMORY) * slope * slope + _TINY
        means[place], squares[place] = mean, square
        weights[place] = shrink * weights[place] - rate * mean / np.sqrt(square)


@dense_kernel
def _step_rows(
    table: np.ndarray, squares: np.ndarray, rows: np.ndarray, gradient: np.ndarray, rate: float
) -> None:
    """Adagrad that slowly forgets, so a rare row takes long steps and a common one does not stall."""
    for place in range(len(rows)):
        row, slopes = table[rows[place]], gradient[place]
        square = np.float32(0)
        for column in range(len(row)):
            square += slopes[column] * slopes[column]
        squares[rows[place]] = _ROW_MEMORY * squares[rows[place]] + square / len(row)
        scale = np.float32(rate / np.sqrt(squares[rows[place]] + 1e-3))
        for column in range(len(row)):
            row[column] -= scale * slopes[column]
