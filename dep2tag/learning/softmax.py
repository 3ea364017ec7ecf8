"""Softmax losses: over an example's classes, or over a group of examples that compete."""

from itertools import pairwise

import numpy as np

from dep2tag.kernels import flat_dense_kernel

_SMOOTHING = 0.002


class Classes:
    """Several softmaxes side by side. `targets` is [examples, softmaxes], with -1 for no target."""

    def __init__(self, sizes: list[int], targets: np.ndarray) -> None:
        self.bounds = np.cumsum([0, *sizes])
        self.outputs = int(self.bounds[-1])
        self.targets = np.asarray(targets, np.int64).reshape(-1, len(sizes))

    def __len__(self) -> int:
        return len(self.targets)

    def examples_of(self, items: np.ndarray) -> np.ndarray:
        return items

    def to_gradient(self, logits: np.ndarray, items: np.ndarray) -> None:
        targets = self.targets[self.examples_of(items)]
        for low, high in pairwise(self.bounds):
            part = logits[:, low:high]
            part -= part.max(axis=1, keepdims=True)
        np.exp(np.maximum(logits, -30, out=logits), out=logits)
        _subtract_targets(logits, self.bounds, targets)


class Choices:
    """A softmax over each group's examples. Group g is `starts[g]` up to `starts[g + 1]`."""

    outputs = 1

    def __init__(self, starts: np.ndarray, correct: np.ndarray) -> None:
        self.starts = starts
        self.sizes = np.diff(starts)
        self.correct = correct.astype(np.float32)

    def __len__(self) -> int:
        return len(self.sizes)

    def examples_of(self, items: np.ndarray) -> np.ndarray:
        return members(self.starts, items)

    def to_gradient(self, logits: np.ndarray, items: np.ndarray) -> None:
        starts = np.cumsum([0, *self.sizes[items]])
        logits[:, 0] = (
            np.exp(log_softmax_in_groups(logits[:, 0], starts)) - self.correct[self.examples_of(items)]
        )


# Items to learn from. An item is one example, or a group of examples that compete.
Task = Classes | Choices


def members(starts: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """All that is in these groups. Group g is `starts[g]` up to `starts[g + 1]`."""
    sizes = starts[groups + 1] - starts[groups]
    return np.arange(sizes.sum()) + np.repeat(starts[groups] - (np.cumsum(sizes) - sizes), sizes)


def log_softmax(scores: np.ndarray) -> np.ndarray:
    shifted = scores - scores.max(axis=-1, keepdims=True)
    return shifted - np.log(np.exp(shifted).sum(axis=-1, keepdims=True))


def log_softmax_in_groups(scores: np.ndarray, starts: np.ndarray) -> np.ndarray:
    sizes = np.diff(starts)
    shifted = scores - np.repeat(np.maximum.reduceat(scores, starts[:-1]), sizes)
    return shifted - np.repeat(np.log(np.add.reduceat(np.exp(shifted), starts[:-1])), sizes)


def best_in_groups(scores: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each group's best example and its log probability."""
    groups = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    best = np.lexsort((-scores, groups))[starts[:-1]]
    return best, log_softmax_in_groups(scores, starts)[best]


def best_classes(logits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's best class and its log probability."""
    shifted = logits - logits.max(axis=1, keepdims=True)
    return logits.argmax(axis=1), -np.log(np.exp(shifted).sum(axis=1))


def cross_entropy(scores: np.ndarray, labels: np.ndarray) -> tuple[float, np.ndarray]:
    """The summed loss of (rows, classes) and its gradient. Rows with a negative label count for nothing."""
    known = np.flatnonzero(labels >= 0)
    shifted = scores - scores.max(axis=1, keepdims=True)
    gradient = np.exp(np.maximum(shifted, -30))  # the floor keeps slow denormal numbers out
    totals = gradient.sum(axis=1)
    gradient *= ((labels >= 0) / totals)[:, None]
    gradient[known, labels[known]] -= 1
    return float((np.log(totals[known]) - shifted[known, labels[known]]).sum(dtype=np.float64)), gradient


@flat_dense_kernel
def _subtract_targets(weights: np.ndarray, bounds: np.ndarray, targets: np.ndarray) -> None:
    """From unnormalised probabilities to the gradient of the smoothed cross-entropy."""
    for example in range(len(weights)):
        for softmax in range(len(bounds) - 1):
            part = weights[example, bounds[softmax] : bounds[softmax + 1]]
            target = targets[example, softmax]
            total = np.float32(0)
            for place in range(len(part)):
                total += part[place]
            scale = np.float32((target >= 0) / total)
            floor = np.float32((target >= 0) * _SMOOTHING / len(part))
            for place in range(len(part)):
                part[place] = part[place] * scale - floor
            if target >= 0:
                part[target] -= 1 - _SMOOTHING
