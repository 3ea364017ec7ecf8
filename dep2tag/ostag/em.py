"""Expectation maximisation: the loop, its workers, early stopping and resuming."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import msgspec

from dep2tag.errors import Dep2tagError
from dep2tag.learning.archive import Part
from dep2tag.learning.checkpoint import NO_CHECKPOINT, Checkpoint
from dep2tag.ostag.model import Counts, GenerativeModel, Observation
from dep2tag.progress import SILENT, Progress
from dep2tag.workers import Workers

# Sums of floats depend on the batches, so these do not depend on the number of workers.
_FIRST_BATCH = 2
_TREES_A_BATCH = 500
_SENTENCES_A_BATCH = 100
_CONVERGED = 1e-6  # a gain in log likelihood a word below which EM stops


class Fit(msgspec.Struct):
    """How well a model fits some sentences. The likelihood leaves out those that it cannot derive."""

    log_likelihood: float
    words: int
    underivable: int

    def beats(self, other: "Fit") -> bool:
        if self.underivable != other.underivable:
            return self.underivable < other.underivable
        return self.log_likelihood > other.log_likelihood

    def __str__(self) -> str:
        lost = f", {self.underivable:,} underivable" if self.underivable else ""
        return f"{self.log_likelihood:.2f} ({self.log_likelihood / max(self.words, 1):.4f} a word{lost})"


class History(msgspec.Struct):
    """`train[n]` and `dev[n]` are the fits after n iterations. `kept` is the iteration of the result."""

    train: list[Fit] = []
    dev: list[Fit] = []
    kept: int = 0
    stopped: str = ""


@dataclass
class Estimation:
    """`prior` is added to each iteration's expected counts."""

    data: Sequence[Observation]
    dev: Sequence[Observation] = ()
    prior: Counts | None = None
    smoothing: float = 1.0
    workers: Workers = Workers(1)
    progress: Progress = SILENT

    def run(
        self, model: GenerativeModel, iterations: int, checkpoint: Checkpoint = NO_CHECKPOINT
    ) -> tuple[GenerativeModel, History]:
        history = History()
        if saved := checkpoint.load():
            history = msgspec.convert(saved.settings["history"], History)
            model = GenerativeModel.from_part(Part(saved.settings["model"], saved.arrays), model.grammar)
        elif self.dev and iterations:
            history.dev.append(self._first_dev_fit(model))
        while history.kept < iterations and not history.stopped:
            model = self._iterate(model, history)
            part = model.to_part()
            settings = {"history": msgspec.to_builtins(history), "model": part.settings}
            checkpoint.save(Part(settings, part.arrays))
        if history.stopped:
            self.progress.note(f"EM stops, as {history.stopped}; it keeps iteration {history.kept}")
        return model, history

    def _first_dev_fit(self, model: GenerativeModel) -> Fit:
        _, fit = self._expect(model, self.dev, "dev")
        if not fit.words:
            raise Dep2tagError("the grammar derives none of the --dev sentences, so they cannot guide EM")
        self.progress.note(f"before EM: dev log likelihood {fit}")
        return fit

    def _iterate(self, model: GenerativeModel, history: History) -> GenerativeModel:
        name = f"EM iteration {history.kept + 1}"
        counts, fit = self._expect(model, self.data, name)
        if not fit.words:
            raise Dep2tagError("the grammar derives none of the training sentences")
        history.train.append(fit)
        line = f"{name}: log likelihood {fit}"
        following = model.reestimated(counts + self.prior if self.prior else counts, self.smoothing)
        if self.dev:
            history.dev.append(self._expect(following, self.dev, "dev")[1])
            line += f"; then on dev {history.dev[-1]}"
        self.progress.note(line)
        if self.dev and not history.dev[-1].beats(history.dev[-2]):
            history.stopped = "dev is no longer improving"
            return model
        gain = fit.log_likelihood - history.train[-2].log_likelihood if history.kept else math.inf
        if abs(gain) < _CONVERGED * fit.words:
            history.stopped = "it has converged"
        history.kept += 1
        return following

    def _expect(self, model: GenerativeModel, data: Sequence[Observation], name: str) -> tuple[Counts, Fit]:
        total, log_likelihood = None, 0.0
        batches = list(_batches(data))
        with self.progress.task(name, len(data)) as advance:
            for number, (counts, log) in enumerate(self.workers.map(_count, model, batches)):
                total = counts if total is None else total + counts
                log_likelihood += log
                advance(len(batches[number]))
        assert total is not None
        return total, Fit(float(log_likelihood), int(total.words), int(total.failed))


def _batches(data: Sequence[Observation]) -> Iterator[Sequence[Observation]]:
    """The first batch runs before workers start, so it has a sentence of each kind, to compile kernels."""
    trees = [each for each in data if each.tree is not None]
    others = [each for each in data if each.tree is None]
    yield trees[:_FIRST_BATCH] + others[:_FIRST_BATCH]
    for kind, size in ((trees, _TREES_A_BATCH), (others, _SENTENCES_A_BATCH)):
        for start in range(_FIRST_BATCH, len(kind), size):
            yield kind[start : start + size]


def _count(model: GenerativeModel, batch: Sequence[Observation]) -> tuple[Counts, float]:
    return model.expected_counts(batch)
