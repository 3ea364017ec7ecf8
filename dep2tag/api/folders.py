"""Reading, checking, scoring, exporting and showing what `convert` and `parse` write."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec

from dep2tag.api.inputs import File, Trees, profile_name, tree_inputs
from dep2tag.output import STANDARD_STREAM
from dep2tag.progress import SILENT, Progress
from dep2tag.recursion import deep, deeply

if TYPE_CHECKING:
    from dep2tag.api.results import Result
    from dep2tag.corpora.reading.sources import Inputs
    from dep2tag.trees.grammar import Grammar
    from dep2tag.view.page import PageSummary
    from dep2tag.view.tree_files import TreeFiles


@deep()
def read_folder(folder: File) -> "Iterator[Result]":
    from dep2tag.api.results import Result
    from dep2tag.corpora.folder import read_derivations, read_grammar

    templates = read_grammar(Path(folder)).templates
    return deeply(Result(derivation, templates) for derivation in read_derivations(Path(folder)))


@deep()
def verify_folder(folder: File) -> list[str]:
    """`dep2tag verify`: the faults, each with its file and line. A sound folder has none."""
    from dep2tag.convert.verification import verdict_on

    return [str(fault) for fault in verdict_on(Path(folder)).faults]


@deep()
def evaluate_trees(
    gold: Trees,
    test: Trees,
    *,
    profile: File | None = None,
    errors: int = 10,
    encoding: str | None = None,
    strict: bool = False,
) -> dict[str, Any]:
    """`dep2tag eval --json`."""
    from dep2tag.api.evaluation import evaluate

    both = tree_inputs(gold), tree_inputs(test)
    return evaluate(*both, profile=profile_name(profile), errors=errors, strict=strict, encoding=encoding)


@deep()
def load_grammar(path: File, progress: Progress = SILENT) -> "Grammar":
    """From `grammar.tag`, XMG XML, or a folder with either. The result's `to_text()` is a `grammar.tag`."""
    from dep2tag.corpora import grammar_files

    return grammar_files.load_grammar(Path(path), progress)


@deep()
def check_grammar(path: File) -> dict[str, Any]:
    """`dep2tag check`, on a grammar, a folder or a model."""
    from dep2tag.parsing.check_job import check

    return _plain(check(Path(path)))


@deep()
def export_folder(
    folder: File,
    to: str,
    output: File,
    *,
    probabilities: bool = False,
    min_count: int = 0,
    traces: Iterable[str] = (),
    progress: Progress = SILENT,
) -> dict[str, Any]:
    """`dep2tag export`: what was written, and what the format cannot hold."""
    from dep2tag.api.export import export

    options: dict[str, Any] = {"probabilities": probabilities, "min_count": min_count, "traces": [*traces]}
    return _plain(export(Path(folder), to, Path(output), progress=progress, **options))


@deep()
def show_folder(
    folder: File,
    output: File,
    *,
    gold: Trees = (),
    profile: File | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    progress: Progress = SILENT,
) -> None:
    """`dep2tag show`: the page of a folder or a file of trees. For one sentence's pictures, see `Result`."""
    show_page(Path(folder), Path(output), tree_inputs(gold), profile_name(profile), encoding, jobs, progress)


def show_page(
    folder: Path,
    output: Path,
    gold: "Inputs",
    profile: str | Path | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    progress: Progress = SILENT,
) -> "PageSummary":
    from dep2tag.api.evaluation import scoring_conventions, tree_files
    from dep2tag.view.page import Gold, write_page, write_tree_page

    files = tree_files(gold, encoding) if gold else []
    reference = Gold(files, *scoring_conventions(files, profile)[1:]) if gold else None
    if not isinstance(shown := folder_or_trees(folder, profile, encoding), Path):
        return write_tree_page(shown, output, reference, progress)
    return write_page(folder, output, gold=reference, jobs=jobs, progress=progress)


def folder_or_trees(path: Path, profile: str | Path | None, encoding: str | None) -> "Path | TreeFiles":
    """What `show` is given. A name that is not there is taken for a folder's."""
    from dep2tag.api.evaluation import scoring_conventions, tree_files
    from dep2tag.view.tree_files import TreeFiles

    if path != STANDARD_STREAM and (os.path.isdir(path) or not os.path.exists(path)):
        return path
    files = tree_files([path], encoding)
    return TreeFiles(str(path), files, scoring_conventions(files, profile)[2])


def _plain(report: object) -> dict[str, Any]:
    return msgspec.to_builtins(report)
