import sys

from typer import Exit

from dep2tag.cli import options
from dep2tag.cli.console import ConsoleProgress

_FAULTS_SHOWN = 50


def command(folder: options.Folder) -> None:
    """Replay a folder's derivations and check its trees, links and tree sets. Exits 1 on a fault."""
    from dep2tag.convert.verification import verdict_on

    verdict = verdict_on(folder, ConsoleProgress())
    for fault in verdict.faults[:_FAULTS_SHOWN]:
        print(fault, file=sys.stderr)
    if verdict.faults:
        print(f"Faults: {len(verdict.faults):,}, in a folder of {verdict.sentences:,} sentences.")
        raise Exit(1)
    print(f"Verified {verdict.sentences:,} derivations, with {verdict.tree_sets:,} tree sets.")
