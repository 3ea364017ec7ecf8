"""What a change did, and why a sentence has its tree."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec

from dep2tag.api.inputs import File, Trees, profile_name, tree_inputs
from dep2tag.errors import Dep2tagError
from dep2tag.progress import SILENT, Progress
from dep2tag.recursion import deep

if TYPE_CHECKING:
    from dep2tag.explain.difference import Difference


@deep()
def diff_trees(
    old: Trees,
    new: Trees,
    *,
    profile: File | None = None,
    encoding: str | None = None,
    progress: Progress = SILENT,
) -> dict[str, Any]:
    """`dep2tag diff`, with no list cut. Either side may be an output folder."""
    return msgspec.to_builtins(difference_of(old, new, profile, encoding, progress))


@deep()
def explain_sentence(
    folder: File, sentence: str | None = None, progress: Progress = SILENT
) -> dict[str, Any]:
    """`dep2tag show --why`, with no list cut. `sentence` is an id, or a place such as `@1`."""
    from dep2tag.explain.reasons import explain_in_folder

    return msgspec.to_builtins(explain_in_folder(Path(folder), sentence, progress))


def difference_of(
    old: Trees, new: Trees, profile: File | None, encoding: str | None, progress: Progress
) -> "Difference":
    from dep2tag.api.evaluation import scoring_conventions, tree_files
    from dep2tag.corpora.phrases import tree_blocks, tree_sources
    from dep2tag.explain.causes import add_records
    from dep2tag.explain.difference import compare

    sides = tree_inputs(old), tree_inputs(new)
    folders = [_folder(inputs) for inputs in sides]
    olds, news = (
        tree_files(folder or inputs, encoding) for folder, inputs in zip(folders, sides, strict=True)
    )
    categories = scoring_conventions(olds + news, profile_name(profile))[2]
    notes: list[str] = []
    difference = compare(
        tree_blocks(tree_sources(olds, encoding, notes)),
        tree_blocks(tree_sources(news, encoding, notes)),
        categories,
    )
    for side, alone in (("OLD", difference.only_old), ("NEW", difference.only_new)):
        if not difference.paired and not alone:
            first = f"; the first fault: {difference.skipped[0]}" if difference.skipped else ""
            raise Dep2tagError(f"{side} has no tree that can be read{first}")
    for note in [*notes, *(f"skipped {fault}" for fault in difference.skipped)]:
        progress.note(note)
    add_records(difference, *folders)
    return difference


def _folder(inputs: list[Any]) -> Path | None:
    from dep2tag.corpora.folder import DERIVATIONS

    is_folder = len(inputs) == 1 and isinstance(inputs[0], Path) and (inputs[0] / DERIVATIONS).is_file()
    return inputs[0] if is_folder else None
