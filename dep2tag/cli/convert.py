import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from dep2tag.cli import options
from dep2tag.cli.console import ConsoleProgress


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
    k_best: options.KBest = 1,
    every: Annotated[
        bool, Option("--all", help="Also write every tree that the matching rules allow.")
    ] = False,
    cap: Annotated[
        int, Option("--cap", min=1, max=100_000, help="With --all, the most trees a sentence.")
    ] = 100,
    format: options.Format = None,
    encoding: options.Encoding = None,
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
        progress=ConsoleProgress(),
    )  # fmt: skip
    if output == STANDARD_STREAM:
        print(summary(report), file=sys.stderr)
    else:
        print(f"{summary(report)}\nWrote {output}")


def summary(report: dict[str, Any]) -> str:
    words = sum(report["backoff"].values())
    shares = ", ".join(f"{rung} {count / words:.1%}" for rung, count in report["backoff"].items() if count)
    return (
        f"Converted {report['converted']:,} of {report['sentences']:,} sentences with the profile "
        f"{report['profile']}, into {report['templates']:,} templates.\n"
        f"Etrees of {words:,} words: {shares}."
    )
