"""A bidirectional LSTM layer (Hochreiter and Schmidhuber 1997). BLAS multiplies; kernels do the gates."""

from collections.abc import Callable

import numpy as np

from dep2tag.kernels import dense_kernel

_HALF, _ONE, _LIMIT = np.float32(0.5), np.float32(1), np.float32(4.97)
# Lambert's continued fraction for tanh, cut after seven terms. Unlike the C library's, it vectorises.
_BOTH, _TOP_2, _TOP_4, _BOTTOM_2, _BOTTOM_4, _BOTTOM_6 = map(
    np.float32, [135135, 17325, 378, 62370, 3150, 28]
)


@dense_kernel
def _tanh(value: np.float32) -> np.float32:
    value = value if value < _LIMIT else _LIMIT
    value = value if value > -_LIMIT else -_LIMIT
    square = value * value
    top = value * (_BOTH + square * (_TOP_2 + square * (_TOP_4 + square)))
    return top / (_BOTH + square * (_BOTTOM_2 + square * (_BOTTOM_4 + square * _BOTTOM_6)))


@dense_kernel
def _step(time: int, recurrent: np.ndarray, gates: np.ndarray, cells: np.ndarray, states: np.ndarray) -> None:
    """Activate `gates` (2, time, batch, 4 * size) in place: input, forget, output, candidate.

    `recurrent` is (2, batch, 4 * size); `cells` and `states` are (2, time + 1, batch, size).
    """
    size = cells.shape[3]
    for way in range(2):
        for row in range(cells.shape[2]):
            gate, added = gates[way, time, row], recurrent[way, row]
            for unit in range(3 * size):
                gate[unit] = _HALF + _HALF * _tanh(_HALF * (gate[unit] + added[unit]))
            admit, keep, show = gate[:size], gate[size : 2 * size], gate[2 * size : 3 * size]
            new, added = gate[3 * size :], added[3 * size :]
            before, cell, state = cells[way, time, row], cells[way, time + 1, row], states[way, time + 1, row]
            for unit in range(size):
                new[unit] = _tanh(new[unit] + added[unit])
            for unit in range(size):
                cell[unit] = keep[unit] * before[unit] + admit[unit] * new[unit]
            for unit in range(size):
                state[unit] = show[unit] * _tanh(cell[unit])


@dense_kernel
def _step_back(
    time: int,
    from_above: np.ndarray,
    by_state: np.ndarray,
    by_cell: np.ndarray,
    gates: np.ndarray,
    cells: np.ndarray,
) -> None:
    """Replace one time's `gates` with the gradient of their inputs, and carry `by_cell` one step back."""
    size = cells.shape[3]
    for way in range(2):
        for row in range(cells.shape[2]):
            gate, above, later = gates[way, time, row], from_above[way, time, row], by_state[way, row]
            admit, keep = gate[:size], gate[size : 2 * size]
            show, new = gate[2 * size : 3 * size], gate[3 * size :]
            before, cell, carried = cells[way, time, row], cells[way, time + 1, row], by_cell[way, row]
            for unit in range(size):
                squashed = _tanh(cell[unit])
                shown = (above[unit] + later[unit]) * show[unit]
                carried[unit] += shown * (_ONE - squashed * squashed)
                show[unit] = shown * squashed * (_ONE - show[unit])
            for unit in range(size):
                admitted = carried[unit] * admit[unit]
                admit[unit] = admitted * new[unit] * (_ONE - admit[unit])
                new[unit] = admitted * (_ONE - new[unit] * new[unit])
            for unit in range(size):
                carried[unit] *= keep[unit]
                keep[unit] = carried[unit] * before[unit] * (_ONE - keep[unit])


def mirror_of(lengths: np.ndarray) -> np.ndarray:
    """For rows in the order (time, batch): the permutation that reverses each sentence, but not padding."""
    times = np.arange(lengths.max())[:, None]
    mirrored = np.where(times < lengths, lengths - 1 - times, times)
    return (mirrored * len(lengths) + np.arange(len(lengths))).ravel()


def lstm(
    inputs: np.ndarray, mirror: np.ndarray, batch: int, weights: list[np.ndarray]
) -> tuple[np.ndarray, Callable[[np.ndarray, list[np.ndarray]], np.ndarray]]:
    """From (time * batch, width) to (time * batch, 2 * size), and the function that goes back, once.

    `weights` are input (2, width, 4 * size), recurrent (2, size, 4 * size) and bias (2, 1, 4 * size).
    """
    input_weights, recurrent_weights, bias = weights
    times, size = len(inputs) // batch, recurrent_weights.shape[1]
    both = np.stack([inputs, inputs[mirror]])
    flat_gates = both @ input_weights
    flat_gates += bias
    gates = flat_gates.reshape(2, times, batch, 4 * size)
    cells, states = np.zeros((2, 2, times + 1, batch, size), np.float32)
    recurrent = np.empty((2, batch, 4 * size), np.float32)
    for time in range(times):
        np.matmul(states[:, time], recurrent_weights, out=recurrent)
        _step(time, recurrent, gates, cells, states)
    forwards, backwards = states[:, 1:].reshape(2, -1, size)

    def back(gradient: np.ndarray, slopes: list[np.ndarray]) -> np.ndarray:
        from_above = np.stack([gradient[:, :size], gradient[mirror, size:]]).reshape(2, times, batch, size)
        by_state, by_cell = np.zeros((2, 2, batch, size), np.float32)
        transposed = np.ascontiguousarray(recurrent_weights.transpose(0, 2, 1))
        for time in reversed(range(times)):
            _step_back(time, from_above, by_state, by_cell, gates, cells)
            np.matmul(gates[:, time], transposed, out=by_state)
        np.matmul(both.transpose(0, 2, 1), flat_gates, out=slopes[0])
        np.matmul(states[:, :-1].reshape(2, -1, size).transpose(0, 2, 1), flat_gates, out=slopes[1])
        np.sum(flat_gates, axis=1, keepdims=True, out=slopes[2])
        by_input = flat_gates @ input_weights.transpose(0, 2, 1)
        return by_input[0] + by_input[1][mirror]

    return np.concatenate([forwards, backwards[mirror]], axis=1), back
