"""Training, inducing and parsing. The keywords are the commands' options."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from dep2tag.api.inputs import File, Files, optional_path, paths
from dep2tag.api.results import Result
from dep2tag.corpora.folder import complete_all
from dep2tag.parsing import parse_job, parser
from dep2tag.progress import SILENT, Progress
from dep2tag.recursion import deep

if TYPE_CHECKING:
    from conllu import TokenList


class Parser:
    """A model in memory, from `load_parser`."""

    def __init__(self, loaded: parser.Parser) -> None:
        self._parser = loaded

    @deep()
    def parse(self, sentence: "str | Sequence[str] | TokenList") -> Result:
        """A line (tokenised, unless `raw`), a list of words, a `TokenList`, or a spaCy or Stanza sentence."""
        return _result(self._parser.parse(sentence))

    @deep()
    def parse_paragraphs(self, text: str) -> list[Result]:
        """Untokenised text of any number of sentences, as with `--raw --paragraphs`."""
        return [_result(parsed) for parsed in self._parser.parse_paragraphs(text)]


def _result(parsed: parser.Parsed) -> Result:
    complete_all(parsed.derivation, parsed.templates)
    return Result(parsed.derivation, parsed.templates)


@deep()
def train_model(
    source: File,
    output: File,
    *,
    generative: bool = False,
    adjunction: str | None = None,
    spine_adjunctions: int | None = None,
    insertion: bool = False,
    trees: Files = (),
    brackets: Files = (),
    text: Files = (),
    dev: File | None = None,
    iterations: int | None = None,
    smoothing: float | None = None,
    prior: float | None = None,
    epochs: int | None = None,
    encoder: File | None = None,
    device: str | None = None,
    seed: int = 0,
    encoding: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    strict: bool = False,
    progress: Progress = SILENT,
) -> None:
    """`dep2tag train`."""
    from dep2tag.parsing import train_job

    options = train_job.TrainOptions(
        adjunction, spine_adjunctions, insertion, generative, iterations, smoothing, prior, epochs, seed,
        encoder=None if encoder is None else str(encoder), device=device,
    )  # fmt: skip
    train_job.train_model(
        Path(source), Path(output), options, trees=paths(trees), brackets=paths(brackets), text=paths(text),
        dev=optional_path(dev), encoding=encoding, jobs=jobs, scheduler=scheduler, strict=strict,
        progress=progress,
    )  # fmt: skip


@deep()
def induce_model(
    trees: Files,
    output: File,
    *,
    method: str = "ostag",
    iterations: int | None = None,
    samples: int | None = None,
    em_iterations: int | None = None,
    adjunction: str | None = None,
    spine: bool = False,
    gibbs: bool = False,
    heads: File | None = None,
    seed: int = 0,
    encoding: str | None = None,
    jobs: int | None = None,
    strict: bool = False,
    progress: Progress = SILENT,
) -> None:
    """`dep2tag induce`."""
    from dep2tag.induction.options import InduceOptions
    from dep2tag.parsing import induce_job

    options = InduceOptions(method, iterations, em_iterations, seed, adjunction, spine, gibbs, samples)
    induce_job.induce_model(
        paths(trees), Path(output), options, heads=optional_path(heads), encoding=encoding, jobs=jobs,
        strict=strict, progress=progress,
    )  # fmt: skip


@deep()
def load_parser(
    model: File,
    *,
    k_best: int | None = None,
    probabilities: bool = False,
    surprisal: bool = False,
    generative: bool = False,
    full_tag: bool = False,
    gold_tags: bool = False,
    decode: Literal["derivation", "brackets"] = "derivation",
    prune: bool = True,
    raw: bool = False,
) -> Parser:
    """From a model or a grammar, with the options of `dep2tag parse`."""
    options = parser.ParseOptions(
        k_best, probabilities, surprisal, generative, full_tag, gold_tags, decode, prune, raw
    )
    return Parser(parser.Parser.load(Path(model), options))


@deep()
def parse_text(
    model: File,
    text: File,
    output: File,
    *,
    paragraphs: bool = False,
    supertags: File | None = None,
    format: str | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    strict: bool = False,
    progress: Progress = SILENT,
    **options: Any,
) -> dict[str, Any]:
    """`dep2tag parse`: write the folder and give its report. `options` are those of `load_parser`."""
    return parse_job.parse_file(
        Path(model), Path(text), Path(output), parser.ParseOptions(**options), paragraphs=paragraphs,
        supertags=optional_path(supertags), format=format, encoding=encoding, jobs=jobs, scheduler=scheduler,
        strict=strict, progress=progress,
    )  # fmt: skip
