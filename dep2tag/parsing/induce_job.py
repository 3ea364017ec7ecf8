"""`induce`, from the input files to the model and its grammar as text."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from dep2tag import __version__
from dep2tag.induction.corpus import read_corpus
from dep2tag.induction.grammars import sampled_tag
from dep2tag.induction.heads import BUNDLED_HEADS, read_head_table
from dep2tag.induction.methods import build_model, sample_derivations
from dep2tag.induction.options import InduceOptions
from dep2tag.induction.transform import Sample
from dep2tag.learning.checkpoint import digest, resumable
from dep2tag.output import FileKind, Output
from dep2tag.parsing.model_file import GENERATIVE, Model, check_model_output
from dep2tag.progress import SILENT, Progress

DEFAULT_OPTIONS = InduceOptions()

_GRAMMAR_FILE = FileKind(b"# dep2tag grammar")


def grammar_files(output: Path, options: InduceOptions) -> list[Path]:
    """Where the model's grammar is written, and for `tag` the TAG that it was made from."""
    suffixes = [".tag", ".sampled.tag"] if options.method == "tag" else [".tag"]
    return [output.with_name(output.name + suffix) for suffix in suffixes]


def induce_model(
    trees: Sequence[Path],
    output: Path,
    options: InduceOptions = DEFAULT_OPTIONS,
    *,
    heads: Path | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    strict: bool = False,
    progress: Progress = SILENT,
) -> Model:
    """Induce, save and give the model. After a kill, the same call resumes, and gives the same bytes."""
    target, *files = (Output(path, progress=progress) for path in [output, *grammar_files(output, options)])
    check_model_output(target)
    for file in files:
        file.check_file(_GRAMMAR_FILE)
    corpus = read_corpus(trees, read_head_table(heads or BUNDLED_HEADS), encoding, strict, progress)
    progress.note(f"{len(corpus.trees):,} trees, {corpus.tagged_words.total():,} words")
    # The trees are digested as they were read, since they may have come from a pipe.
    key = digest(__version__, corpus.trees, asdict(options))
    with resumable(output, key, progress=progress) as checkpoint:
        sample, log_likelihoods = Sample(), []
        if options.method != "pcfg":
            chain = sample_derivations(corpus, options, checkpoint.stage("sampler"), progress)
            sample, log_likelihoods = chain.pooled(), chain.sampler.log_likelihoods
        grammar, weights, about = build_model(corpus, sample, options, checkpoint.stage("em"), progress, jobs)
        about |= {"skipped": corpus.skipped, "log_likelihoods": log_likelihoods}
        model = Model(grammar, {GENERATIVE: weights.to_part()}, about)
        grammars = [model.grammar, *([sampled_tag(corpus, sample)] if options.method == "tag" else [])]
        for file, grammar in zip(files, grammars, strict=True):
            with file.file(_GRAMMAR_FILE) as stream:
                stream.write(grammar.to_text().encode())
        model.save(target)
    return model
