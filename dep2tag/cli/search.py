"""`dep2tag search`."""

import re
import sys
from typing import Annotated

from typer import Argument, Option

from dep2tag.cli import options
from dep2tag.cli.console import ConsoleProgress

_HYPHENED_LABEL = re.compile(r"-[A-Z]+-")


def shielded(arguments: list[str]) -> list[str]:
    """A space before a pattern such as `-NONE-` keeps it from being read as an option."""
    if arguments[:1] != ["search"]:
        return arguments
    return [f" {each}" if _HYPHENED_LABEL.match(each) else each for each in arguments]


def command(
    trees: options.SearchedTrees,
    pattern: Annotated[
        str, Argument(metavar="PATTERN", help="In TGrep2's notation, such as 'VP < NP[label=obj]'.")
    ],
    count: Annotated[bool, Option("--count", help="Print only how many nodes match.")] = False,
    deps: options.TreesDependencies = None,
    profile: options.TreesProfile = None,
    encoding: options.Encoding = None,
    strict: options.Strict = False,
    jobs: options.Jobs = None,
) -> None:
    """Print each subtree that matches a pattern, after its sentence's id and a tab."""
    from dep2tag.api.searching import open_trees, search

    searched = open_trees(trees, deps or (), profile, encoding, strict, jobs, ConsoleProgress())
    found = search(searched, pattern.removeprefix(" "), not count)
    if count:
        print(sum(len(hits) for _, hits in found))
        return
    for name, hits in found:
        sys.stdout.write("".join([f"{name}\t{subtree}\n" for _, _, subtree in hits]))
