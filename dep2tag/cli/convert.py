import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from dep2tag.cli import options
from dep2tag.cli.console import ConsoleProgress
from dep2tag.errors import Dep2tagError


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
    from dep2tag.convert.converter import Converter
    from dep2tag.convert.jobs import Job
    from dep2tag.convert.rules_file import read_rules
    from dep2tag.corpora.folder import STANDARD_OUTPUT, check_folder
    from dep2tag.corpora.treebank import Treebank
    from dep2tag.workers import Workers

    if every and k_best > 1:
        raise Dep2tagError("give --all or --k-best, not both")
    check_folder(output)
    treebank = Treebank(
        deps, phrases or (), propbank or (), format=format, encoding=encoding, use_propbank=not no_propbank
    )
    job = Job(treebank, profile, bundled, seed, strict, ConsoleProgress())
    converter = Converter(job.rules(read_rules(rules) if rules else None), k_best, cap if every else 0)
    report = job.convert(converter, output, Workers(jobs, scheduler))
    if output == STANDARD_OUTPUT:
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
