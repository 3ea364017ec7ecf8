from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from dep2tag.cli.console import ConsoleProgress
from dep2tag.cli.options import Encoding


def command(
    old: Annotated[Path, Argument(metavar="OLD", help="A folder that `convert` or `parse` wrote, or trees.")],
    new: Annotated[Path, Argument(metavar="NEW", help="The same, after a change.")],
    whole: Annotated[bool, Option("--all", help="Cut no list short.")] = False,
    profile: Annotated[
        str | None, Option("--profile", metavar="P", help="Whose categories hold a hyphen, as for `eval`.")
    ] = None,
    encoding: Encoding = None,
) -> None:
    """Show which trees changed, grouped by kind of change."""
    from dep2tag.api.explaining import difference_of
    from dep2tag.explain.text import difference_text

    print(difference_text(difference_of(old, new, profile, encoding, ConsoleProgress()), whole))
