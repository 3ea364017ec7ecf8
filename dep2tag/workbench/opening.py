"""`annotate` as a whole job: open the treebank and the project, and serve the page."""

import time
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from threading import Thread
from typing import Any

from dep2tag.api.inputs import File, Files, Trees, opened, profile_name
from dep2tag.convert.converter import Request
from dep2tag.convert.jobs import Job
from dep2tag.errors import Dep2tagError
from dep2tag.progress import SILENT, Progress
from dep2tag.recursion import deep
from dep2tag.workbench.bench import Bench
from dep2tag.workbench.corpus import Corpus
from dep2tag.workbench.learning.follower import Follower, Lesson
from dep2tag.workbench.learning.student import Student
from dep2tag.workbench.project import Project
from dep2tag.workbench.server import listening, serving
from dep2tag.workbench.storage import held_alone


@deep()
def annotate_treebank(
    deps: Any,
    project: File,
    *,
    phrases: Trees = (),
    port: int = 0,
    browser: bool = True,
    propbank: Files = (),
    profile: File | None = None,
    bundled: bool | None = None,
    use_propbank: bool = True,
    format: str | None = None,
    encoding: str | None = None,
    phrases_encoding: str | None = None,
    propbank_encoding: str | None = None,
    jobs: int | None = None,
    seed: int = 0,
    on_ready: Callable[[str], object] = print,
    progress: Progress = SILENT,
) -> None:
    """`dep2tag annotate`: serve the page until interrupted. `on_ready` is given its address."""
    encodings = encoding, phrases_encoding, propbank_encoding
    corpus, inputs = opened(Corpus, deps, phrases, propbank, format, encodings, use_propbank)
    job = Job(corpus, profile_name(profile), bundled, seed, progress=progress)
    with _running(job, corpus, Path(project), port, inputs, jobs) as address, suppress(KeyboardInterrupt):
        progress.note(f"Your work is saved in {project} as you go. Ctrl-C stops the page at this address:")
        on_ready(address)
        if browser:  # a browser in the terminal would not return
            Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        while True:
            time.sleep(0.2)


@contextmanager
def _running(
    job: Job, corpus: Corpus, folder: Path, port: int, inputs: list[object], jobs: int | None
) -> Iterator[str]:
    """What can be refused comes first, and the workers are forked before any thread starts."""
    if not corpus.given:
        raise Dep2tagError("the treebank has no sentences")
    with listening(port) as listener, held_alone(folder):
        project = Project(folder, corpus)
        job.progress.faults("kept, but unused:", project.strays)
        job.name_leftovers()
        student = Student(job, corpus, folder, inputs, jobs)
        rules = student.first_rules(project.settled)
        lesson = Lesson(0, project.settled, Request(overrides=[project.overrides]))
        with closing(Follower(corpus, rules, lesson, student, job.seed)) as follower:
            bench = Bench(corpus, project, follower)
            follower.start()
            with serving(bench, listener) as address:
                yield address
