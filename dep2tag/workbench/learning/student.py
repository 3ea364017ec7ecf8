"""The slow one of the two background processes: it learns and converts just as `convert` does."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from msgspec import Struct

from dep2tag.convert.converter import Converter, Request
from dep2tag.convert.jobs import Job
from dep2tag.convert.rule_set import RuleSet
from dep2tag.convert.rules_file import write_rules
from dep2tag.output import Output
from dep2tag.progress import SILENT, Progress
from dep2tag.workbench.corpus import Corpus, Settled
from dep2tag.workbench.learning.resident import CONTEXT
from dep2tag.workbench.project import RULES, TREEBANK
from dep2tag.workers import Workers


class Written(Struct):
    folder: str
    sentences: int
    notes: list[str]


class Gauge(Progress):
    """The share of the present task that is done, for another process to read."""

    def __init__(self) -> None:
        self.share = CONTEXT.RawValue("d", 0.0)
        self.notes: list[str] = []

    def note(self, message: str) -> None:
        self.notes.append(message)

    @contextmanager
    def task(self, description: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
        def advance(amount: float) -> None:
            self.share.value += amount / (total or 1)

        self.share.value = 0.0
        yield advance


class Student:
    """`inputs` are the files that no output may replace."""

    def __init__(
        self, job: Job, corpus: Corpus, folder: Path, inputs: list[object], jobs: int | None
    ) -> None:
        self._job, self._corpus, self._folder, self._inputs = (
            replace(job, progress=SILENT),
            corpus,
            folder,
            inputs,
        )
        self._workers = Workers(jobs)
        self._rules: RuleSet | None = None
        self.gauge = Gauge()

    def learn(self, settled: Settled) -> RuleSet:
        """The rules are saved too, so that the project opens at once the next time."""
        self._corpus.settled = settled
        self._rules = self._job.rules(None)
        if self._corpus.has_phrases and self._rules.table.rules:
            write_rules(self._rules, self._folder / RULES)
        return self._rules

    def convert(self, settled: Settled, request: Request) -> Written:
        rules = self._rules if self._rules and settled == self._corpus.settled else self.learn(settled)
        self.gauge.notes = []
        output = Output(self._folder / TREEBANK, self._inputs, self.gauge)
        job = replace(self._job, progress=self.gauge)
        report = job.convert(Converter(rules, request), output, self._workers)
        return Written(str(output.path), report["sentences"], self.gauge.notes)
