"""The epochs of training: batches, the pace of learning, the best epoch, and resuming."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from msgspec import Struct
from msgspec.structs import asdict

from dep2tag.learning.archive import Part
from dep2tag.learning.checkpoint import Checkpoint
from dep2tag.learning.optimiser import Optimiser, Rates, Rows
from dep2tag.progress import Progress
from dep2tag.supertagger.inventory import Example
from dep2tag.supertagger.layers import Pass
from dep2tag.supertagger.loss import Batch, Objective

BATCH_WORDS = 500

_FEWEST_BATCHES = 16  # in an epoch: a small treebank takes smaller batches
_WORDS_TO_SEE = 2_000_000
_FEWEST_EPOCHS, _MOST_EPOCHS = 4, 30
_RATES = Rates(
    {"features": 0.06, "parts": 0.02}, 0.004, decay=0.05, row_memory=0.99, warm_up=0.03, cool_down=0.8
)
_TABLE_SCALES = {"features": 0.1, "parts": 0.01}  # of the first weights


class _Saved(Struct):
    epoch: int = 0
    steps: int = 0
    best_epoch: int = 0
    best_accuracy: float = 0


def default_epochs(words: int) -> int:
    """So many that training takes about as long on any treebank of some size."""
    return min(max(round(_WORDS_TO_SEE / words), _FEWEST_EPOCHS), _MOST_EPOCHS)


def batches_of(examples: Sequence[Example], noise: np.random.Generator) -> list[Batch]:
    """In random order, each of sentences of like length."""
    lengths = np.array([len(example.features) for example in examples])
    order = np.argsort(lengths + 2 * noise.random(len(lengths)), kind="stable")
    size = min(BATCH_WORDS, max(1, lengths.sum() // _FEWEST_BATCHES))
    groups = np.split(order, np.flatnonzero(np.diff(np.cumsum(lengths[order]) // size)) + 1)
    return [Batch.of([examples[row] for row in groups[group]]) for group in noise.permutation(len(groups))]


@dataclass
class Fitting:
    objective: Objective
    optimiser: Optimiser
    examples: Sequence[Example]
    dev: Sequence[Example]
    seed: int
    epochs: int

    def run(self, progress: Progress, checkpoint: Checkpoint) -> dict[str, np.ndarray]:
        """The weights after the epoch that is best on dev, or without dev after the last."""
        weights = self.optimiser.weights
        best = {name: array.copy() for name, array in weights.items()}
        arrays = self.optimiser.state() | {f"best_{name}": array for name, array in best.items()}
        saved = _resumed(checkpoint, arrays)
        self.optimiser.steps = saved.steps
        dev = batches_of(self.dev, np.random.default_rng(0)) if self.dev else []
        with progress.task("training the supertagger", self.epochs) as advance:
            advance(saved.epoch)
            while saved.epoch < self.epochs:
                loss = self._epoch(saved, advance)
                note = f"supertagger, epoch {saved.epoch} of {self.epochs}: loss {loss:.3f} a word"
                accuracy = self.objective.accuracy(Pass(weights), dev) if dev else (0.0, 0.0)
                if sum(accuracy) >= saved.best_accuracy:
                    saved.best_epoch, saved.best_accuracy = saved.epoch, sum(accuracy)
                    for name, array in best.items():
                        array[:] = weights[name]
                checkpoint.save(Part(asdict(saved), arrays))
                progress.note(
                    note + f"; dev templates {accuracy[0]:.1%}, heads {accuracy[1]:.1%}" * bool(dev)
                )
        if saved.best_epoch < self.epochs:
            progress.note(f"supertagger: keeping epoch {saved.best_epoch}, the best on dev")
        return best

    def _epoch(self, saved: _Saved, advance: Callable[[float], None]) -> float:
        noise = np.random.default_rng([self.seed, saved.epoch + 1])
        run = Pass(self.optimiser.weights, self.optimiser.slopes, noise)
        batches = batches_of(self.examples, noise)
        losses = []

        def gradient(batch: Batch) -> dict[str, Rows]:
            loss, tables = self.objective.loss(run, batch)
            losses.append(loss)
            advance(1 / len(batches))
            return tables

        self.optimiser.run_epoch(saved.epoch, self.epochs, batches, gradient)
        saved.epoch, saved.steps = saved.epoch + 1, self.optimiser.steps
        return sum(losses) / sum(len(example.labels) for example in self.examples)


def _resumed(checkpoint: Checkpoint, arrays: dict[str, np.ndarray]) -> _Saved:
    state = checkpoint.load()
    if state is None:
        return _Saved()
    for name, array in arrays.items():
        array[:] = state.array(name, np.float32, *array.shape)
    return state.typed(_Saved)


def new_optimiser(shapes: dict[str, tuple[int, ...]], noise: np.random.Generator) -> Optimiser:
    optimiser = Optimiser(shapes, _RATES)
    for name, weights in optimiser.weights.items():
        if not name.endswith("_bias"):
            scale = (
                _TABLE_SCALES.get(name) or (0.1 if name.endswith("_query") else 1) / weights.shape[-2] ** 0.5
            )
            weights[:] = scale * noise.standard_normal(weights.shape, np.float32)
    return optimiser
