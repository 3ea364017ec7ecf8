import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from dep2tag.cli import options
from dep2tag.cli.console import ConsoleProgress


class Method(StrEnum):
    ranked = "ranked"
    rules = "rules"


def command(
    deps: options.Dependencies,
    output: Annotated[
        Path, Option("--output", "-o", metavar="DIR", help="The folder to write, or - for the trees alone.")
    ],
    rules: options.Rules = None,
    phrases: options.Phrases = None,
    propbank: options.PropBank = None,
    profile: options.ProfileName = None,
    bundled: options.Bundled = None,
    no_propbank: options.NoPropBank = False,
    method: Annotated[
        Method, Option("--method", help="What settles ambiguity: a network, or the rules' counts alone.")
    ] = Method.ranked,
    overrides: options.Overrides = None,
    traces: Annotated[
        bool, Option("--traces", help="Add traces for crossing links, relative gaps and controlled subjects.")
    ] = False,
    grammar: Annotated[
        Path | None,
        Option(
            "--grammar", metavar="GRAMMAR", help="A grammar, folder or model whose names and numbers to keep."
        ),
    ] = None,
    closed: Annotated[
        bool, Option("--closed", help="With --grammar, use only its templates wherever that is possible.")
    ] = False,
    k_best: options.KBest = 1,
    every: Annotated[
        bool, Option("--all", help="Also write every tree that the matching rules allow.")
    ] = False,
    cap: Annotated[
        int, Option("--cap", min=1, max=100_000, help="With --all, the most trees a sentence.")
    ] = 100,
    format: options.Format = None,
    encoding: options.Encoding = None,
    phrases_encoding: options.PhrasesEncoding = None,
    propbank_encoding: options.PropBankEncoding = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    seed: options.Seed = 0,
    strict: options.Strict = False,
) -> None:
    """Turn a dependency treebank into a TAG treebank."""
    from dep2tag.api.conversion import convert_treebank
    from dep2tag.output import STANDARD_STREAM

    report = convert_treebank(
        deps, output, rules=rules, phrases=phrases or (), propbank=propbank or (), profile=profile,
        bundled=bundled, use_propbank=not no_propbank, k_best=k_best, all_up_to=cap if every else 0,
        format=format, encoding=encoding, jobs=jobs, scheduler=scheduler, seed=seed, strict=strict,
        method=method.value, overrides=overrides or (), traces=traces, progress=ConsoleProgress(),
        phrases_encoding=phrases_encoding, propbank_encoding=propbank_encoding,
        grammar=grammar, closed=closed,
    )  # fmt: skip
    if output == STANDARD_STREAM:
        print(summary(report), file=sys.stderr)
    else:
        print(f"{summary(report)}\nWrote {output}")


def summary(report: dict[str, Any]) -> str:
    words = sum(report["backoff"].values())
    shares = ", ".join(f"{rung} {count / words:.1%}" for rung, count in report["backoff"].items() if count)
    lines = [
        f"Converted {report['converted']:,} of {report['sentences']:,} sentences with the profile "
        f"{report['profile']}, into {report['templates']:,} templates.",
        f"Etrees of {words:,} words: {shares}.",
    ]
    if covered := report.get("grammar"):
        lines.append(
            "The grammar covers {words:.2%} of the words and {sentences:.2%} of the sentences; "
            "with labels, {labelled_words:.2%} and {labelled_sentences:.2%}. ".format(**covered)
            + f"New templates: {len(covered['new_templates']):,}."
        )
    if report["passed_over"]:
        why = "the ranker's evidence was strong" if report["method"] == "ranked" else "it could not combine"
        lines.append(f"Words at which a matching rule was passed over, as {why}: {report['passed_over']:,}.")
    if report["overrides"]:
        decided, unmet = (sum(line[kind] for line in report["overrides"]) for kind in ("decided", "unmet"))
        lines.append(
            f"Words decided by an override: {decided:,}. Words at which one cannot be met: {unmet:,}."
        )
    if report["yielded_conventions"]:
        lines.append(yielded_note(report["yielded_conventions"]))
    for name, sentences in report["conventions"].items():
        if sentences["broken"]:
            lines.append(
                f"Sentences flagged, as no tree was found that keeps {name}: {sentences['broken']:,}."
            )
    return "\n".join(lines)


def yielded_note(names: list[str]) -> str:
    return f"Your trees contradict these bundled conventions, which yield: {', '.join(names)}."
