from pathlib import Path
from typing import Annotated

from typer import Option

from dep2tag.cli.console import ConsoleProgress
from dep2tag.cli.options import Encoding, Jobs, SearchedTrees
from dep2tag.errors import Dep2tagError

_PARTS = "With --sentence: all, ds, ds-const, etrees, derivation, derived or tree."


def command(
    folder: SearchedTrees,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="PAGE.html; for one sentence .svg or .tex."),
    ] = None,
    sentence: Annotated[
        str | None,
        Option("--sentence", metavar="ID", help="One sentence, by id or as @N. Without -o it is printed."),
    ] = None,
    part: Annotated[str, Option("--part", metavar="PART", help=_PARTS)] = "all",
    why: Annotated[
        bool, Option("--why", help="For one sentence: each word's frame and rules, and what decided.")
    ] = False,
    whole: Annotated[bool, Option("--all", help="With --why: cut no list short.")] = False,
    gold: Annotated[
        list[Path] | None, Option("--gold", metavar="TREES", help="Mark the brackets that differ from these.")
    ] = None,
    profile: Annotated[
        str | None, Option("--profile", metavar="P", help="For --gold or a file of trees: as for `eval`.")
    ] = None,
    encoding: Encoding = None,
    jobs: Jobs = None,
) -> None:
    """Draw a folder or a file of trees as one HTML page, or one sentence as SVG, LaTeX or text."""
    from dep2tag.api.folders import folder_or_trees, show_page

    if why:
        from dep2tag.explain.reasons import explain_in_folder
        from dep2tag.explain.text import explanation_text

        if gold or part != "all" or (output and str(output) != "-"):
            raise Dep2tagError("--why prints text about one sentence; leave out -o, --part and --gold")
        if folder.is_file():
            raise Dep2tagError("--why needs a folder that `convert` wrote, not a file", str(folder))
        print(explanation_text(explain_in_folder(folder, sentence, ConsoleProgress()), whole))
        return
    if whole:
        raise Dep2tagError("--all goes with --why")
    if sentence is not None:
        from dep2tag.view.picture import draw_sentence, write_picture

        if gold:
            raise Dep2tagError("--gold marks brackets on the HTML page; leave out --sentence")
        shown = folder_or_trees(folder, profile, encoding)
        if output is None or str(output) == "-":
            print(draw_sentence(shown, sentence, part, progress=ConsoleProgress()))
        else:
            write_picture(shown, sentence, output, part, ConsoleProgress())
        return
    if output is None or str(output) == "-":
        raise Dep2tagError("give -o PAGE.html for the whole folder, or --sentence ID for one sentence")
    if output.suffix.lower() in (".svg", ".tex") or part != "all":
        raise Dep2tagError("SVG, LaTeX and --part are for one sentence; name it with --sentence")

    summary = show_page(folder, output, gold or [], profile, encoding, jobs, ConsoleProgress())
    print(f"Wrote {output}, with {summary.sentences:,} sentences. Open it in a browser.")
    if gold:
        print(f"{summary.with_gold:,} have a gold tree, and {summary.differing:,} of those differ from it.")
