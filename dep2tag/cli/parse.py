"""`dep2tag parse`"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from dep2tag.cli.console import ConsoleProgress
from dep2tag.cli.options import Encoding, Format, Jobs, Scheduler, Strict


class Decoding(StrEnum):
    derivation = "derivation"
    brackets = "brackets"


def command(
    model: Annotated[Path, Argument(metavar="MODEL", help="A model, a grammar.tag or an XMG grammar.")],
    text: Annotated[Path, Argument(metavar="TEXT", help="One tokenised sentence a line, CoNLL-U, or -.")],
    output: Annotated[
        Path, Option("--output", "-o", metavar="DIR", help="The folder to write; - prints the trees.")
    ],
    raw: Annotated[bool, Option("--raw", help="Split each line into words, as the treebank does.")] = False,
    paragraphs: Annotated[
        bool, Option("--paragraphs", help="With --raw, also split sentences; blank lines part paragraphs.")
    ] = False,
    k_best: Annotated[
        int | None,
        Option(
            "--k-best",
            metavar="K",
            min=1,
            max=10_000,
            help="Also write the K best derivations, with log probabilities.",
        ),
    ] = None,
    probabilities: Annotated[
        bool,
        Option("--probabilities", help="Write the log probabilities of the derivation and the sentence."),
    ] = False,
    surprisal: Annotated[bool, Option("--surprisal", help="Write each word's surprisal, in bits.")] = False,
    generative: Annotated[bool, Option("--generative", help="Use the generative model alone.")] = False,
    full_tag: Annotated[
        bool, Option("--full-tag", help="Use the slow parser for full TAG; for short sentences.")
    ] = False,
    supertags: Annotated[
        Path | None,
        Option("--supertags", metavar="FILE", help="Another tagger's distributions, in ParTAGe's format."),
    ] = None,
    gold_tags: Annotated[
        bool, Option("--gold-tags", help="Keep to the input's own XPOS or UPOS tags.")
    ] = False,
    decode: Annotated[
        Decoding, Option("--decode", help="Choose the best derivation, or the one with the surest brackets.")
    ] = Decoding.derivation,
    no_prune: Annotated[bool, Option("--no-prune", help="Search without pruning; much slower.")] = False,
    format: Format = None,
    encoding: Encoding = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    strict: Strict = False,
) -> None:
    """Parse sentences into trees, derivations and dependencies."""
    from dep2tag.parsing.parse_job import parse_file
    from dep2tag.parsing.parser import ParseOptions

    options = ParseOptions(
        k_best=k_best,
        probabilities=probabilities,
        surprisal=surprisal,
        generative=generative,
        full_tag=full_tag,
        gold_tags=gold_tags,
        decode="brackets" if decode is Decoding.brackets else "derivation",
        prune=not no_prune,
        raw=raw,
    )
    progress = ConsoleProgress()
    report = parse_file(
        model,
        text,
        output,
        options,
        paragraphs=paragraphs,
        supertags=supertags,
        format=format,
        encoding=encoding,
        jobs=jobs,
        scheduler=scheduler,
        strict=strict,
        progress=progress,
    )
    progress.note(_summary(report, output))


def _summary(report: dict[str, Any], output: Path) -> str:
    lines = [
        f"Parsed {report['converted']:,} of {report['sentences']:,} sentences "
        f"with the {report['parser']} parser; fallbacks: {report['fallbacks']:,}."
    ]
    if count := report.get("unknown_tags"):
        lines.append(f"Words whose tag names no one preterminal, tagged by the parser: {count:,}.")
    if count := report.get("unknown_supertags"):
        lines.append(f"Supertags that the grammar lacks, passed over: {count:,}.")
    if str(output) != "-":
        if report.get("own_heads_kept"):
            lines.append("HEAD in supertags.conllu is the input's own; the parser's is ParsedHead, in MISC.")
        lines.append(f"Wrote {output}.")
    return "\n".join(lines)
