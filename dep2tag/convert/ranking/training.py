"""Train a network: Adagrad on the embeddings, Adam on the dense layers, dropout on features and units."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np

from dep2tag.convert.ranking.encoding import Forest
from dep2tag.convert.ranking.features import Templates
from dep2tag.convert.ranking.network import Network, hash_table, look_up
from dep2tag.kernels import flat_dense_kernel, flat_inner_kernel, flat_kernel
from dep2tag.progress import Progress

_EMBEDDING_RATE = 0.03
_DENSE_RATE = 0.002
_UNIT_DROPOUT = 0.2
_GROUP_DROPOUT = 0.1
_GROUPS = 5
_MANY = 50_000  # examples; with fewer, even a feature seen once is kept
_SMOOTHING = 0.002


@dataclass(frozen=True)
class Size:
    name: str
    width: int
    most_features: int


class Task(Protocol):
    """Items to learn from. An item is one example, or a group of examples that compete."""

    outputs: int

    def __len__(self) -> int: ...

    def examples_of(self, items: np.ndarray) -> np.ndarray: ...

    def to_gradient(self, logits: np.ndarray, items: np.ndarray) -> None: ...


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
        targets = self.targets[items]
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
        sizes = self.sizes[items]
        return np.arange(sizes.sum()) + np.repeat(self.starts[items] - (np.cumsum(sizes) - sizes), sizes)

    def to_gradient(self, logits: np.ndarray, items: np.ndarray) -> None:
        starts = np.cumsum([0, *self.sizes[items]])
        logits[:, 0] = (
            np.exp(log_softmax_in_groups(logits[:, 0], starts)) - self.correct[self.examples_of(items)]
        )


def log_softmax_in_groups(scores: np.ndarray, starts: np.ndarray) -> np.ndarray:
    sizes = np.diff(starts)
    shifted = scores - np.repeat(np.maximum.reduceat(scores, starts[:-1]), sizes)
    return shifted - np.repeat(np.log(np.add.reduceat(np.exp(shifted), starts[:-1])), sizes)


@dataclass
class Trainer:
    seed: int
    progress: Progress

    def train(
        self, templates: Templates, forest: Forest, examples: np.ndarray, task: Task, size: Size
    ) -> Network:
        random = np.random.default_rng(self.seed)
        rows = templates.features(forest, examples)
        keys = _frequent(rows, size.most_features)
        look_up(hash_table(keys), rows)
        state = _State(len(keys), size.width, task.outputs, random)
        # Few examples need more passes, and more noise.
        epochs = int(np.clip(2400 / np.sqrt(len(task)), 4, 30))
        feature_dropout = 0.3 if len(task) < _MANY else 0.2
        batch = 32 if len(task) < 20_000 else 128
        steps = epochs * -(-len(task) // batch)
        with self.progress.task(f"Learning {size.name}", steps // 200 + 1) as advance:
            for step, items in enumerate(_batches(len(task), batch, epochs, random), 1):
                active = rows[task.examples_of(items)]
                _drop_features(active, templates.groups, feature_dropout, int(random.integers(1, 2**62)))
                state.step(active, task, items, step, min(1.0, 1.5 * (1 - (step - 1) / steps)), random)
                if step % 200 == 0:
                    advance(1)
        return state.network(templates, keys, 1 - feature_dropout)


def _frequent(hashes: np.ndarray, most: int) -> np.ndarray:
    keys, counts = np.unique(hashes[hashes > 0], return_counts=True)
    commonest = np.argsort(-counts, kind="stable")[:most]
    return keys[commonest[counts[commonest] >= (2 if len(hashes) > _MANY else 1)]]


def _batches(count: int, size: int, epochs: int, random: np.random.Generator) -> Iterator[np.ndarray]:
    for _ in range(epochs):
        order = random.permutation(count)
        for start in range(0, count, size):
            yield order[start : start + size]


class _State:
    def __init__(self, features: int, width: int, outputs: int, random: np.random.Generator) -> None:
        self.embeddings = np.zeros((features, width), np.float32)
        self.squares = np.full(features, 1e-3, np.float32)
        shapes = [(width,), (width, width), (width,), (width, outputs), (outputs,)]
        bounds = np.cumsum([np.prod(shape) for shape in shapes])
        self.weights, self.gradient, self.mean, self.variance = np.zeros((4, bounds[-1]), np.float32)
        self.layers, self.gradients = (
            [part.reshape(shape) for part, shape in zip(np.split(whole, bounds[:-1]), shapes, strict=True)]
            for whole in (self.weights, self.gradient)
        )
        self.layers[0][:] = 0.05
        for matrix in self.layers[1], self.layers[3]:
            matrix[:] = random.normal(0, width**-0.5, matrix.shape)

    def step(
        self,
        rows: np.ndarray,
        task: Task,
        items: np.ndarray,
        step: int,
        rate: float,
        random: np.random.Generator,
    ) -> None:
        bias, hidden, hidden_bias, output, output_bias = self.layers
        first = np.empty((len(rows), len(bias)), np.float32)
        _embed(rows, self.embeddings, bias, int(random.integers(1, 2**62)), first)
        second = np.maximum(first @ hidden + hidden_bias, 0)
        top = first + second
        errors = top @ output + output_bias
        task.to_gradient(errors, items)
        at_top = errors @ output.T
        at_second = at_top * (second > 0)
        at_first = (at_top + at_second @ hidden.T) * (first > 0)
        at_first.sum(axis=0, out=self.gradients[0])
        np.matmul(first.T, at_second, out=self.gradients[1])
        at_second.sum(axis=0, out=self.gradients[2])
        np.matmul(top.T, errors, out=self.gradients[3])
        errors.sum(axis=0, out=self.gradients[4])
        _adam(
            self.weights,
            self.gradient,
            self.mean,
            self.variance,
            _DENSE_RATE * rate * (1 - 0.999**step) ** 0.5,
        )
        _adagrad(rows, at_first, self.embeddings, self.squares, _EMBEDDING_RATE * rate)

    def network(self, templates: Templates, keys: np.ndarray, kept: float) -> Network:
        scales = np.maximum(np.abs(self.embeddings).max(axis=1), 1e-9) / np.float32(127)
        rounded = np.rint(self.embeddings / scales[:, None]).astype(np.int8)
        return Network(
            templates, keys, rounded, scales * np.float32(kept), [layer.copy() for layer in self.layers]
        )


@flat_inner_kernel
def _next(state: np.uint64) -> np.uint64:
    return state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)


@flat_inner_kernel
def _uniform(state: np.uint64) -> float:
    return float(state >> np.uint64(40)) / 2.0**24


@flat_kernel
def _drop_features(rows: np.ndarray, groups: np.ndarray, dropout: float, seed: int) -> None:
    state = np.uint64(seed)
    for example in range(len(rows)):
        hidden_groups = 0
        for group in range(_GROUPS):
            state = _next(state)
            if _uniform(state) < _GROUP_DROPOUT:
                hidden_groups |= 1 << group
        for column in range(len(groups)):
            state = _next(state)
            if _uniform(state) < dropout or groups[column] & hidden_groups:
                rows[example, column] = 0


@flat_dense_kernel
def _embed(rows: np.ndarray, embeddings: np.ndarray, bias: np.ndarray, seed: int, out: np.ndarray) -> None:
    state = np.uint64(seed)
    for example in range(len(rows)):
        total = out[example]
        for unit in range(len(bias)):
            total[unit] = bias[unit]
        for row in rows[example]:
            if row:
                embedding = embeddings[row - 1]
                for unit in range(len(bias)):
                    total[unit] += embedding[unit]
        for unit in range(len(bias)):
            state = _next(state)
            total[unit] = max(total[unit], 0) * (_uniform(state) >= _UNIT_DROPOUT) / (1 - _UNIT_DROPOUT)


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


@flat_dense_kernel
def _adam(
    weights: np.ndarray, gradient: np.ndarray, mean: np.ndarray, variance: np.ndarray, rate: float
) -> None:
    for place in range(len(weights)):
        slope = gradient[place] + np.float32(1e-12)  # never so small that the sums turn denormal
        mean[place] += np.float32(0.1) * (slope - mean[place])
        variance[place] += np.float32(0.001) * (slope * slope - variance[place])
        weights[place] -= np.float32(rate) * mean[place] / (np.sqrt(variance[place]) + np.float32(1e-4))


@flat_dense_kernel
def _adagrad(
    rows: np.ndarray, errors: np.ndarray, embeddings: np.ndarray, squares: np.ndarray, rate: float
) -> None:
    for example in range(len(rows)):
        error = errors[example]
        square = np.float32(0)
        for unit in range(len(error)):
            square += error[unit] * error[unit]
        square /= len(error)
        if square < 1e-7:  # the example is already learnt
            continue
        for row in rows[example]:
            if row:
                squares[row - 1] += square
                size = np.float32(rate / np.sqrt(squares[row - 1]))
                embedding = embeddings[row - 1]
                for unit in range(len(error)):
                    embedding[unit] -= size * error[unit]
