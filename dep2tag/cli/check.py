"""`dep2tag check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from dep2tag.cli.console import ConsoleProgress

_FAULTS_SHOWN = 30


def command(
    path: Annotated[
        Path,
        Argument(
            metavar="GRAMMAR_OR_MODEL", help="A grammar.tag, XMG XML, a folder with either, or a model."
        ),
    ],
    show_all: Annotated[
        bool, Option("--all", help=f"List every fault, not the first {_FAULTS_SHOWN}.")
    ] = False,
) -> None:
    """Find faults in a grammar or model, and say which formalism it needs.

    Exits with 0 if there is no fault, 1 if there are faults, and 2 if the input cannot be read.
    """
    from dep2tag.parsing.check_job import check

    report = check(path, ConsoleProgress())
    print(f"Trees: {report.initial_trees:,} initial, {report.auxiliary_trees:,} auxiliary")
    if report.families or report.tree_sets:
        print(f"Families: {report.families:,}\nTree sets: {report.tree_sets:,}")
    print(f"Formalism: {report.formalism}")
    print(f"Spectral radius: {report.spectral_radius:.4f}")
    print(f"Consistent: {'yes' if report.consistent else 'no'}")
    for note in report.notes:
        print(f"Note: {note}")
    shown = report.faults if show_all else report.faults[:_FAULTS_SHOWN]
    rest = f" (the first {len(shown)} follow; --all lists them all)" if shown != report.faults else ""
    print(f"Faults: {len(report.faults):,}{rest}", *shown, sep="\n")
    if report.faults:
        raise Exit(1)
