"""Extracting, converting and suggesting. The keywords are the commands' options."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dep2tag.api.inputs import File, Files, Trees, opened, paths, profile_name, sentence_inputs
from dep2tag.convert.converter import RANKED, Converter, Request
from dep2tag.convert.jobs import Job
from dep2tag.convert.rule_set import RuleSet
from dep2tag.convert.rules_file import read_rules, write_rules
from dep2tag.convert.suggestion import FILES, write_suggestions
from dep2tag.corpora.folder import check_folder, complete_all
from dep2tag.corpora.reading.sources import open_sources
from dep2tag.corpora.treebank import Treebank
from dep2tag.errors import Skipped
from dep2tag.output import Output
from dep2tag.progress import SILENT, Progress
from dep2tag.recursion import deep
from dep2tag.workers import Workers

if TYPE_CHECKING:
    from conllu import TokenList

    from dep2tag.api.results import Result
    from dep2tag.trees.grammar import Grammar


class Rules:
    """Conversion rules with their profile and ranking models. `summary` tells how `extract_rules` went."""

    def __init__(self, rule_set: RuleSet, summary: dict[str, Any] | None = None) -> None:
        self._rule_set = rule_set
        self.summary = summary or {}

    @property
    def profile(self) -> str:
        return self._rule_set.profile.name

    @deep()
    def save(self, path: File) -> None:
        write_rules(self._rule_set, Path(path))


@deep()
def load_rules(path: File) -> Rules:
    return Rules(read_rules(Path(path)))


@deep()
def extract_rules(
    deps: "Files | Iterable[TokenList]",
    phrases: Trees,
    *,
    propbank: Files = (),
    profile: File | None = None,
    bundled: bool | None = None,
    use_propbank: bool = True,
    format: str | None = None,
    encoding: str | None = None,
    phrases_encoding: str | None = None,
    propbank_encoding: str | None = None,
    seed: int = 0,
    strict: bool = False,
    progress: Progress = SILENT,
) -> Rules:
    """`dep2tag extract`. `phrases` may also be `nltk.Tree`s or dep2tag's own trees."""
    encodings = encoding, phrases_encoding, propbank_encoding
    treebank, _ = opened(Treebank, deps, phrases, propbank, format, encodings, use_propbank)
    return Rules(*Job(treebank, profile_name(profile), bundled, seed, strict, progress).extract())


@deep()
def convert_treebank(
    deps: "Files | Iterable[TokenList]",
    output: File,
    *,
    rules: Rules | File | None = None,
    phrases: Trees = (),
    propbank: Files = (),
    profile: File | None = None,
    bundled: bool | None = None,
    use_propbank: bool = True,
    k_best: int = 1,
    all_up_to: int = 0,
    format: str | None = None,
    encoding: str | None = None,
    phrases_encoding: str | None = None,
    propbank_encoding: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    seed: int = 0,
    strict: bool = False,
    method: str = RANKED,
    overrides: Files = (),
    traces: bool = False,
    grammar: File | None = None,
    closed: bool = False,
    progress: Progress = SILENT,
) -> dict[str, Any]:
    """`dep2tag convert`: write the folder and give its report. `all_up_to` is `--all` with its cap."""
    request = Request(
        method, k_best, all_up_to, _texts(overrides), traces, _grammar(grammar, progress), closed
    )
    encodings = encoding, phrases_encoding, propbank_encoding
    treebank, inputs = opened(Treebank, deps, phrases, propbank, format, encodings, use_propbank)
    folder = _output(output, [*inputs, *paths(overrides), *paths(grammar or ())], rules, profile, progress)
    check_folder(folder)
    job = Job(treebank, profile_name(profile), bundled, seed, strict, progress)
    converter = _converter(job, rules, request)
    return job.convert(converter, folder, Workers(jobs, scheduler))


@deep()
def convert_sentences(
    deps: "Files | TokenList | Iterable[TokenList]",
    rules: Rules | File | None = None,
    *,
    profile: File | None = None,
    k_best: int = 1,
    all_up_to: int = 0,
    method: str = RANKED,
    overrides: Files = (),
    traces: bool = False,
    grammar: File | None = None,
    closed: bool = False,
) -> "list[Result]":
    """Convert in memory. A broken sentence is an error, so there is one result for each."""
    from dep2tag.api.results import Result

    request = Request(method, k_best, all_up_to, _texts(overrides), traces, _grammar(grammar, SILENT), closed)
    job = Job(Treebank(sentence_inputs(deps)), profile_name(profile))
    converter = _converter(job, rules, request)
    results = []
    for batch in job.batches(k_best):
        for converted in converter.convert(batch):
            if isinstance(converted, Skipped):
                raise converted.as_error()
            complete_all(converted.derivation, converter.templates, converted.tree)
            results.append(Result(converted.derivation, converter.templates))
    return results


@deep()
def suggest_sentences(
    deps: "Files | Iterable[TokenList]",
    count: int,
    output: File,
    *,
    rules: Rules | File | None = None,
    phrases: Trees = (),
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
    strict: bool = False,
    overrides: Files = (),
    indent: bool = False,
    progress: Progress = SILENT,
) -> dict[str, Any]:
    """`dep2tag suggest`: write the folder and give its report."""
    encodings = encoding, phrases_encoding, propbank_encoding
    treebank, inputs = opened(Treebank, deps, phrases, propbank, format, encodings, use_propbank)
    folder = _output(output, [*inputs, *paths(overrides)], rules, profile, progress)
    folder.check_folder(FILES)
    request = Request(overrides=_texts(overrides))
    job = Job(treebank, profile_name(profile), bundled, seed, strict, progress)
    return write_suggestions(job, _converter(job, rules, request), count, folder, Workers(jobs), indent)


def _converter(job: Job, rules: Rules | File | None, request: Request) -> Converter:
    job.with_ranker = request.method == RANKED
    given = (
        rules._rule_set
        if isinstance(rules, Rules)
        else None
        if rules is None
        else read_rules(Path(rules), job.with_ranker)
    )
    return Converter(job.rules(given), request)


def _grammar(path: File | None, progress: Progress) -> "Grammar | None":
    if path is None:
        return None
    from dep2tag.parsing.model_file import grammar_in

    return grammar_in(Path(path), progress)


def _texts(files: Files) -> list[tuple[str, str]]:
    sources = [source for path in paths(files) for source in open_sources(path)]
    return [(source.name, "\n".join(line for _, line in source.lines())) for source in sources]


def _output(
    path: File, inputs: list[object], rules: Rules | File | None, profile: File | None, progress: Progress
) -> Output:
    named = [Path(given) for given in (rules, profile) if given and not isinstance(given, Rules)]
    return Output(Path(path), [*inputs, *named], progress)
