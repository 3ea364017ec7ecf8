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
    from dep2tag.api.conversion import extract_rules
    from dep2tag.convert.rules_file import RULES_FILE
    from dep2tag.output import Output

    Output(output).check_file(RULES_FILE)
    rules = extract_rules(
        deps, phrases, propbank=propbank or (), profile=profile, bundled=bundled,
        use_propbank=not no_propbank, format=format, encoding=encoding, seed=seed, strict=strict,
        progress=ConsoleProgress(),
    )  # fmt: skip
    rules.save(output)
    summary = rules.summary
    pairs = summary["pairs"]
    print(
        f"Learnt {summary['rules']:,} rules over {summary['templates']:,} templates from "
        f"{pairs + summary['bundled_pairs']:,} pairs, with the profile {summary['profile']}.\n"
        f"Of your {pairs:,} pairs, the written rules make {summary['consistent']:,} consistent. "
        f"Skipped: {len(summary['skipped']):,}. Trees or entries unused: {len(summary['unmatched']):,}.\n"
        f"Wrote {output}"
    )
