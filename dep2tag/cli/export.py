"""`dep2tag export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from dep2tag.cli.console import ConsoleProgress


class Target(StrEnum):
    XMG = "xmg"
    PARTAGE = "partage"
    MICA = "mica"
    CFG = "cfg"
    TIGER = "tiger"
    LEXICON = "lexicon"
    JSONL = "jsonl"


def command(
    folder: Annotated[
        Path,
        Argument(
            metavar="DIR",
            help="A folder that `convert` or `parse` wrote; for xmg and cfg also a grammar or model.",
        ),
    ],
    to: Annotated[Target, Option("--to", case_sensitive=False, help="The format to write.")],
    output: Annotated[
        Path,
        Option("--output", "-o", metavar="OUT", help="A folder for xmg, partage and mica; else a file."),
    ],
    probabilities: Annotated[bool, Option("--probabilities", help="With --to cfg, write a PCFG.")] = False,
    min_count: Annotated[
        int, Option("--min-count", metavar="N", min=0, help="With --to xmg or cfg, leave out rarer trees.")
    ] = 0,
    traces: Annotated[
        list[str] | None,
        Option("--trace", metavar="KIND", help="With --to tiger, a kind of trace to undo; may be repeated."),
    ] = None,
) -> None:
    """Write a folder's grammar or trees in another tool's format."""
    from dep2tag.api.export import export

    progress = ConsoleProgress()
    exported = export(
        folder,
        to.value,
        output,
        probabilities=probabilities,
        min_count=min_count,
        traces=traces or (),
        progress=progress,
    )
    print(f"Wrote {output}: {', '.join(f'{count:,} {kind}' for kind, count in exported.written.items())}.")
    print(f"This format cannot hold {exported.cannot_hold}.")
    for change, count in exported.changes.items():
        print(f"  {change}: {count:,}")
    if exported.skipped:
        print(f"  sentences skipped: {len(exported.skipped):,}")
