"""Layers by which a head hears from all its dependents, and each of those from the head.

So a construction is decided as a whole. In a coordination, the coordinator, the commas and the first
conjunct's own dependents all learn what the other conjuncts are like, however far away those are.
"""

import numpy as np

from dep2tag.kernels import flat_dense_kernel
from dep2tag.learning.layers import Back, Pass
from dep2tag.learning.softmax import Classes, members


class WholeTrees(Classes):
    """Each node of a forest is an example, and each sentence an item, since its nodes hear each other."""

    def __init__(self, sizes: list[int], targets: np.ndarray, starts: np.ndarray) -> None:
        super().__init__(sizes, targets)
        self.starts = starts

    def examples_of(self, items: np.ndarray) -> np.ndarray:
        return members(self.starts, items)


def family_shapes(width: int) -> dict[str, tuple[int, ...]]:
    matrices = {"tell": (width, width // 2), "hear": (width // 2, width)}
    matrices |= {"ask": (width, width), "answer": (width, width)}
    return matrices | {f"{name}_bias": shape[1:] for name, shape in matrices.items()}


def local_heads(heads: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """The place of each node's head among `nodes`, which are whole sentences. A root gets the last + 1."""
    theirs = heads[nodes]
    return np.where(theirs == len(heads), len(nodes), theirs - nodes + np.arange(len(nodes)))


def upwards(run: Pass, states: np.ndarray, heads: np.ndarray) -> tuple[np.ndarray, Back]:
    """What each node hears: for each unit, the loudest of its dependents."""
    told, back_tell = run.hidden("tell", states)
    loudest = np.zeros((len(states) + 1, told.shape[1]), np.float32)
    _keep_loudest(told, heads, loudest)
    heard, back_hear = run.linear("hear", loudest[:-1])

    def back(gradient: np.ndarray) -> np.ndarray:
        return back_tell(_of_heads(back_hear(gradient), heads) * (told == loudest[heads]))

    return heard, back


def downwards(run: Pass, states: np.ndarray, heads: np.ndarray) -> tuple[np.ndarray, Back]:
    """Each node's state, joined with its head's."""
    asked, back_ask = run.linear("ask", states)
    answers, back_answer = run.linear("answer", states)
    joined = np.maximum(asked + _of_heads(answers, heads), 0)

    def back(gradient: np.ndarray) -> np.ndarray:
        gradient = gradient * (joined > 0)
        totals = np.zeros((len(states) + 1, states.shape[1]), np.float32)
        _add_up(gradient, heads, totals)
        return back_ask(gradient) + back_answer(totals[:-1])

    return joined, back


def _of_heads(rows: np.ndarray, heads: np.ndarray) -> np.ndarray:
    taken = rows.take(heads, axis=0, mode="clip")
    taken[heads == len(rows)] = 0
    return taken


@flat_dense_kernel
def _keep_loudest(rows: np.ndarray, heads: np.ndarray, out: np.ndarray) -> None:
    for node in range(len(rows)):
        own, head = rows[node], out[heads[node]]
        for unit in range(len(own)):
            head[unit] = max(head[unit], own[unit])


@flat_dense_kernel
def _add_up(rows: np.ndarray, heads: np.ndarray, out: np.ndarray) -> None:
    for node in range(len(rows)):
        own, head = rows[node], out[heads[node]]
        for unit in range(len(own)):
            head[unit] += own[unit]
