"""The slow one of the two background processes: it learns and converts just as `convert` does."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from msgspec import Struct

from dep2tag.convert.converter import Converter, Request
from dep2tag.convert.jobs import Job
from dep2tag.convert.rule_set import RuleSet
from dep2tag.convert.rules_file import read_rules, write_rules
from dep2tag.errors import Dep2tagError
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
        self._job, self._corpus, self._folder, self._inputs = job, corpus, folder, inputs
        self._workers = Workers(jobs)
        self.rules: RuleSet | None = None
        self.gauge = Gauge()

    def first_rules(self, settled: Settled) -> RuleSet:
        """Those of the last run, if they can be used: they serve until all is learnt anew."""
        self._corpus.settled = settled
        if self._corpus.has_phrases:
            with suppress(Dep2tagError):
                return self._job.rules(read_rules(self._folder / RULES))
        return self.learn(settled, self._job.progress)

    def learn(self, settled: Settled, progress: Progress = SILENT) -> RuleSet:
        self._corpus.settled, self._job.progress = settled, progress
        self.rules = self._job.rules(None)
        if self._corpus.has_phrases and self.rules.table.rules:
            write_rules(self.rules, self._folder / RULES)
        return self.rules

    def convert(self, request: Request) -> Written:
        """With the trees and the rules of the last learning."""
        assert self.rules
        self.gauge.notes, self._job.progress = [], self.gauge
        output = Output(self._folder / TREEBANK, self._inputs, self.gauge)
        report = self._job.convert(Converter(self.rules, request), output, self._workers)
        if report["skipped"]:
            self.gauge.note(f"Left out as unreadable: {len(report['skipped']):,}.")
        return Written(str(output.path), report["sentences"], self.gauge.notes)
