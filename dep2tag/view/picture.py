"""One sentence of a folder or of a file of trees, as SVG, LaTeX or text."""

from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TypeVar

from dep2tag.corpora.folder import DERIVATIONS, read_derivations, read_grammar
from dep2tag.errors import Dep2tagError
from dep2tag.output import TEX_SEAL, XML_SEAL, FileKind, Output
from dep2tag.progress import SILENT, Progress
from dep2tag.trees.derivation import Derivation
from dep2tag.trees.phrase import Tree
from dep2tag.trees.template import Template
from dep2tag.view import latex, svg
from dep2tag.view.text import derivation_text, tree_text
from dep2tag.view.tree_files import TreeFiles

Found = TypeVar("Found")


class Drawers(NamedTuple):
    of_derivation: Callable[[Derivation, Mapping[str, Template], str], str]
    of_tree: Callable[[Tree], str]


_TEXT = Drawers(derivation_text, tree_text)
_FORMATS = {
    ".svg": (Drawers(svg.derivation_svg, svg.tree_svg), FileKind(svg.SIGNATURE.encode(), XML_SEAL)),
    ".tex": (
        Drawers(latex.derivation_forest, latex.tree_document),
        FileKind(latex.SIGNATURE.encode(), TEX_SEAL),
    ),
}


def draw_sentence(
    folder: Path | TreeFiles,
    sentence: str,
    part: str = "all",
    draw: Drawers = _TEXT,
    progress: Progress = SILENT,
) -> str:
    """`sentence` is an id, or a place in the folder: `@1` is the first."""
    if isinstance(folder, TreeFiles):
        if part not in ("all", "tree"):
            raise Dep2tagError(f"a file of trees has no part {part}; `convert` makes the others", folder.name)
        return draw.of_tree(_chosen(folder.trees(progress), sentence, folder.name, progress)[1])
    line, derivation = find_sentence(folder, sentence, progress)
    templates = read_grammar(folder).templates
    try:
        return draw.of_derivation(derivation, templates, part)
    except Dep2tagError as error:
        raise Dep2tagError(error.reason, str(folder / DERIVATIONS), line, derivation.id) from None


def write_picture(
    folder: Path | TreeFiles, sentence: str, output: Path, part: str = "all", progress: Progress = SILENT
) -> None:
    """The output's suffix, `.svg` or `.tex`, chooses the format."""
    if output.suffix.lower() not in _FORMATS:
        raise Dep2tagError("one sentence goes to a .svg or .tex file; leave out -o for text", str(output))
    draw, kind = _FORMATS[output.suffix.lower()]
    picture = draw_sentence(folder, sentence, part, draw, progress)
    with Output(output, progress=progress).file(kind) as stream:
        stream.write(picture.removesuffix("\n").encode() + b"\n")


def find_sentence(folder: Path, sentence: str | None, progress: Progress) -> tuple[int, Derivation]:
    """With its line. A bare number that is no id is a place too. None asks for the only sentence."""
    if sentence is None:
        first = list(islice(read_derivations(folder), 2))
        if len(first) != 1:
            reason = "has several sentences; name one with --sentence ID" if first else "has no sentences"
            raise Dep2tagError(reason, str(folder))
        return 1, first[0]
    named = ((derivation.id, derivation) for derivation in read_derivations(folder))
    return _chosen(named, sentence, str(folder / DERIVATIONS), progress)


def _chosen(
    named: Iterable[tuple[str, Found]], sentence: str, file: str, progress: Progress
) -> tuple[int, Found]:
    by_id, by_place, line = [], [], 0
    for line, (name, found) in enumerate(named, 1):
        if name == sentence:
            by_id.append((line, found))
        elif str(line) == sentence.removeprefix("@"):
            by_place.append((line, found))
    if not by_id and not by_place:
        reason = f"no sentence has the id {sentence}; give an id, or a place from @1 to @{line}"
        raise Dep2tagError(reason, file)
    if len(by_id) > 1:
        progress.note(
            f"{len(by_id):,} sentences have the id {sentence}. This is the first; for the next, "
            f"give --sentence @{by_id[1][0]}."
        )
    return (by_id or by_place)[0]
