"""Train a network, with dropout on features, on kinds of evidence and on units."""

from dataclasses import dataclass

import numpy as np

from dep2tag.convert.ranking.encoding import Forest
from dep2tag.convert.ranking.features import Templates
from dep2tag.convert.ranking.network import Network, dense_shapes, forward
from dep2tag.kernels import flat_kernel
from dep2tag.learning.hashing import hash_table, look_up
from dep2tag.learning.layers import Pass
from dep2tag.learning.optimiser import Optimiser, Rates, Rows, shuffled_batches
from dep2tag.learning.softmax import Task
from dep2tag.progress import Progress

_RATES = Rates({"embeddings": 0.03}, 0.002, memory=0.999, tiny=1e-11, negligible=1e-7, cool_down=2 / 3)
_GROUP_DROPOUT = 0.1
_GROUPS = 5
_MANY = 50_000  # examples; with fewer, even a feature seen once is kept


@dataclass(frozen=True)
class Size:
    name: str
    width: int
    most_features: int


@dataclass
class Trainer:
    seed: int
    progress: Progress

    def train(
        self, templates: Templates, forest: Forest, examples: np.ndarray, task: Task, size: Size
    ) -> Network:
        noise = np.random.default_rng(self.seed)
        rows = templates.features(forest, examples)
        keys = _frequent(rows, size.most_features)
        look_up(hash_table(keys), rows)
        optimiser = _new_optimiser(len(keys), size.width, task.outputs, noise)
        run, unscaled = Pass(optimiser.weights, optimiser.slopes, noise), np.ones(len(keys), np.float32)
        # Few examples need more passes, and more noise.
        epochs = int(np.clip(2400 / np.sqrt(len(task)), 4, 30))
        feature_dropout = 0.3 if len(task) < _MANY else 0.2
        batch = 32 if len(task) < 20_000 else 128

        def gradient(items: np.ndarray) -> dict[str, Rows]:
            active = rows[task.examples_of(items)]
            _drop_features(active, templates.groups, feature_dropout, noise.bit_generator.random_raw() >> 1)
            errors, back = forward(run, active, run.weights["embeddings"], unscaled)
            task.to_gradient(errors, items)
            return {"embeddings": Rows(active, back(errors))}

        with self.progress.task(f"Learning {size.name}", epochs) as advance:
            for epoch in range(epochs):
                optimiser.run_epoch(epoch, epochs, shuffled_batches(len(task), batch, noise), gradient)
                advance(1)
        dense = {name: optimiser.weights[name].copy() for name in optimiser.slopes}
        rounded, scales = _in_bytes(optimiser.weights["embeddings"])
        return Network(templates, keys, rounded, scales * np.float32(1 - feature_dropout), dense)


def _frequent(hashes: np.ndarray, most: int) -> np.ndarray:
    keys, counts = np.unique(hashes[hashes > 0], return_counts=True)
    commonest = np.argsort(-counts, kind="stable")[:most]
    return keys[commonest[counts[commonest] >= (2 if len(hashes) > _MANY else 1)]]


def _new_optimiser(features: int, width: int, outputs: int, noise: np.random.Generator) -> Optimiser:
    optimiser = Optimiser({"embeddings": (features, width), **dense_shapes(width, outputs)}, _RATES)
    optimiser.weights["bias"][:] = 0.05
    for matrix in optimiser.weights["hidden"], optimiser.weights["output"]:
        matrix[:] = noise.normal(0, width**-0.5, matrix.shape)
    return optimiser


def _in_bytes(embeddings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    scales = np.maximum(np.abs(embeddings).max(axis=1), 1e-9) / np.float32(127)
    return np.rint(embeddings / scales[:, None]).astype(np.int8), scales


@flat_kernel
def _drop_features(rows: np.ndarray, groups: np.ndarray, dropout: float, seed: int) -> None:
    state = np.uint64(seed)
    for example in range(len(rows)):
        hidden_groups = 0
        for column in range(-_GROUPS, len(groups)):  # the draws for the groups come first
            state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            draw = float(state >> np.uint64(40)) / 2.0**24
            if column < 0:
                hidden_groups |= (draw < _GROUP_DROPOUT) << (column + _GROUPS)
            elif draw < dropout or groups[column] & hidden_groups:
                rows[example, column] = 0
