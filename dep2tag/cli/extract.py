from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from dep2tag.cli import options
from dep2tag.cli.console import ConsoleProgress
from dep2tag.cli.convert import yielded_note

_CONTRADICTIONS_SHOWN = 3
_WIDEST = 300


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
    whole: Annotated[bool, Option("--all", help="List all the contradictions among your pairs.")] = False,
    format: options.Format = None,
    encoding: options.Encoding = None,
    phrases_encoding: options.PhrasesEncoding = None,
    propbank_encoding: options.PropBankEncoding = None,
    seed: options.Seed = 0,
    strict: options.Strict = False,
) -> None:
    """Learn conversion rules from the sentences that have a tree."""
    from dep2tag.api.conversion import extract_rules
    from dep2tag.convert.rules_file import RULES_FILE
    from dep2tag.output import Output
    from dep2tag.view.figures import printable

    Output(output).check_file(RULES_FILE)
    rules = extract_rules(
        deps, phrases, propbank=propbank or (), profile=profile, bundled=bundled,
        use_propbank=not no_propbank, format=format, encoding=encoding, seed=seed, strict=strict,
        progress=ConsoleProgress(),
        phrases_encoding=phrases_encoding, propbank_encoding=propbank_encoding,
    )  # fmt: skip
    rules.save(output)
    summary = rules.summary
    pairs = summary["pairs"]
    print(
        f"Learnt {summary['rules']:,} rules over {summary['templates']:,} templates from "
        f"{pairs + summary['bundled_pairs']:,} pairs, with the profile {summary['profile']}.\n"
        f"Of your {pairs:,} pairs, the written rules make {summary['consistent']:,} consistent. "
        f"Skipped: {len(summary['skipped']):,}. Trees or entries unused: {len(summary['unmatched']):,}."
    )
    if summary["yielded_conventions"]:
        print(yielded_note(summary["yielded_conventions"]))
    for line in _contradiction_lines(summary["contradictions"], whole):
        print(printable(line if whole or len(line) <= _WIDEST else f"{line[:_WIDEST]} …"))
    print(f"Wrote {output}")


def _contradiction_lines(found: list[dict[str, Any]], whole: bool) -> Iterator[str]:
    shown = found if whole else found[:_CONTRADICTIONS_SHOWN]
    if found:
        cut = f" The first {len(shown)} follow; --all lists them all." if shown != found else ""
        yield f"Sentences and phrases to which your pairs give more than one structure: {len(found):,}.{cut}"
    for each in shown:
        yield f'  the {each["scope"]} "{each["words"]}"' + (f", as {each['link']}" if each["link"] else "")
        for variant in each["variants"]:
            yield "    {count:,} like {file}:{line}, sentence {id}:".format_map(variant)
            yield f"      {variant['subtree']}"
