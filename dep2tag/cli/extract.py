from pathlib import Path
from typing import Annotated

from typer import Option

from dep2tag.cli import options
from dep2tag.cli.console import ConsoleProgress


def command(
    deps: options.Dependencies,
    phrases: Annotated[
        list[Path], Option("--phrases", metavar="TREES", help="Trees for some sentences; may be repeated.")
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="RULES", help="The file to write.")],
    propbank: options.PropBank = None,
    profile: options.ProfileName = None,
    bundled: options.Bundled = None,
    no_propbank: options.NoPropBank = False,
    format: options.Format = None,
    encoding: options.Encoding = None,
    seed: options.Seed = 0,
    strict: options.Strict = False,
) -> None:
    """Learn conversion rules from the sentences that have a tree."""
    from dep2tag.convert.jobs import Job
    from dep2tag.convert.rules_file import SIGNATURE, write_rules
    from dep2tag.corpora.treebank import Treebank
    from dep2tag.output import check_output_file

    check_output_file(output, SIGNATURE)
    treebank = Treebank(
        deps, phrases, propbank or (), format=format, encoding=encoding, use_propbank=not no_propbank
    )
    rules, summary = Job(treebank, profile, bundled, seed, strict, ConsoleProgress()).extract()
    write_rules(rules, output)
    print(
        f"Learnt {summary['rules']:,} rules over {summary['templates']:,} templates from {rules.pairs:,} pairs, "
        f"with the profile {summary['profile']}.\n"
        f"The written rules make {summary['consistent']:,} of your {summary['pairs']:,} pairs consistent. "
        f"Skipped: {len(summary['skipped']):,}. Trees or entries unused: {len(summary['unmatched']):,}.\n"
        f"Wrote {output}"
    )
