"""The epochs of training: batches, the pace of learning, the best epoch, and resuming."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from msgspec import Struct
from msgspec.structs import asdict

from dep2tag.learning.archive import Part
from dep2tag.learning.checkpoint import Checkpoint
from dep2tag.learning.optimiser import Optimiser, Rates
from dep2tag.progress import Progress
from dep2tag.supertagger.encoders.interface import Encoder
from dep2tag.supertagger.grafting import Grafter
from dep2tag.supertagger.inventory import Example
from dep2tag.supertagger.layers import Pass
from dep2tag.supertagger.loss import Batch, Objective

SAVE_SECONDS = 300  # an epoch that takes longer is also saved on the way

_FEWEST_BATCHES = 16  # in an epoch: a small treebank takes smaller batches
_TABLE_SCALES = {"features": 0.1, "parts": 0.01}  # of the first weights


class _Position(Struct):
    epoch: int = 0  # how many are done
    batch: int = 0  # likewise, of the next epoch
    loss: float = 0  # of those batches
    steps: int = 0
    best_epoch: int = 0
    best_accuracy: float = 0


def batches_of(examples: Sequence[Example], encoder: Encoder, noise: np.random.Generator) -> list[Batch]:
    """In random order, each of sentences of like length."""
    lengths = np.array([encoder.length(example.words) for example in examples])
    order = np.argsort(lengths + 2 * noise.random(len(lengths)), kind="stable")
    size = min(encoder.recipe.batch, max(1, lengths.sum() // _FEWEST_BATCHES))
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
    progress: Progress
    checkpoint: Checkpoint
    _at: _Position = field(default_factory=_Position)
    _best: dict[str, np.ndarray] = field(default_factory=dict)  # the weights of the best epoch on dev

    def run(self) -> dict[str, np.ndarray]:
        """The weights after the epoch that is best on dev, or else the last. The encoder keeps its own."""
        self._resume()
        sentences, grafter = len(self.examples), Grafter(self.examples, self.objective.encoder.recipe.grafts)
        with self.progress.task("training the supertagger, sentences", self.epochs * sentences) as advance:
            advance(self._at.epoch * sentences)
            while self._at.epoch < self.epochs:
                loss = self._epoch(grafter, advance)
                note = f"supertagger, epoch {self._at.epoch} of {self.epochs}: loss {loss:.3f} a word"
                if self.dev:
                    note += "; dev templates {:.1%}, heads {:.1%}".format(*self._try_on_dev())
                self._save()
                self.progress.note(note)
        if not self.dev or self._at.best_epoch == self.epochs:
            return self.optimiser.weights
        self.progress.note(f"supertagger: keeping epoch {self._at.best_epoch}, the best on dev")
        self.objective.encoder.restore(self._best)
        return self._best

    def _epoch(self, grafter: Grafter, advance: Callable[[float], None]) -> float:
        """Each batch has noise of its own, so that it does not matter where a run resumes."""
        at, optimiser, encoder = self._at, self.optimiser, self.objective.encoder
        noise = np.random.default_rng([self.seed, at.epoch + 1])
        batches = batches_of(grafter.examples(noise), encoder, noise)
        advance(sum(len(batch.sentences) for batch in batches[: at.batch]))
        saved = time.monotonic()
        for batch in batches[at.batch :]:
            noise = np.random.default_rng([self.seed, at.epoch + 1, at.batch + 1])
            loss, tables = self.objective.loss(Pass(optimiser.weights, optimiser.slopes, noise), batch)
            pace = optimiser.rates.pace((at.epoch + (at.batch + 0.5) / len(batches)) / self.epochs)
            optimiser.step(tables, pace)
            encoder.step(pace)
            at.batch, at.loss = at.batch + 1, at.loss + loss
            advance(len(batch.sentences))
            if time.monotonic() - saved > SAVE_SECONDS:
                self._save()
                saved = time.monotonic()
                self.progress.note(
                    f"supertagger: saved at {at.batch / len(batches):.0%} of epoch {at.epoch + 1}"
                )
        loss, at.epoch, at.batch, at.loss = at.loss, at.epoch + 1, 0, 0
        return loss / sum(int(batch.words.sum()) for batch in batches)

    def _try_on_dev(self) -> tuple[float, float]:
        batches = batches_of(self.dev, self.objective.encoder, np.random.default_rng(0))
        accuracy = self.objective.accuracy(Pass(self.optimiser.weights), batches)
        if sum(accuracy) >= self._at.best_accuracy:
            self._at.best_epoch, self._at.best_accuracy = self._at.epoch, sum(accuracy)
            self._best = {name: array.copy() for name, array in self._weights().items()}
        return accuracy

    def _weights(self) -> dict[str, np.ndarray]:
        return self.optimiser.weights | self.objective.encoder.learnt()

    def _save(self) -> None:
        self._at.steps = self.optimiser.steps
        best = {f"best_{name}": array for name, array in self._best.items()}
        arrays = self.optimiser.state() | self.objective.encoder.state() | best
        self.checkpoint.save(Part(asdict(self._at), arrays))

    def _resume(self) -> None:
        if (saved := self.checkpoint.load()) is None:
            return

        def like(arrays: dict[str, np.ndarray], prefix: str = "") -> dict[str, np.ndarray]:
            return {name: saved.array(prefix + name, np.float32, *old.shape) for name, old in arrays.items()}

        self._at = saved.typed(_Position)
        self.optimiser.steps = self._at.steps
        state = self.optimiser.state()
        for name, array in like(state).items():
            state[name][:] = array
        self.objective.encoder.restore(like(self.objective.encoder.state()))
        if self._at.best_epoch:
            self._best = like(self._weights(), "best_")


def new_optimiser(shapes: dict[str, tuple[int, ...]], rates: Rates, noise: np.random.Generator) -> Optimiser:
    optimiser = Optimiser(shapes, rates)
    for name, weights in optimiser.weights.items():
        if not name.endswith("_bias"):
            scale = (
                _TABLE_SCALES.get(name) or (0.1 if name.endswith("_query") else 1) / weights.shape[-2] ** 0.5
            )
            weights[:] = scale * noise.standard_normal(weights.shape, np.float32)
    return optimiser
