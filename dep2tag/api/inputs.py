"""The API's inputs: files, or objects in memory."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from dep2tag.corpora.conll.documents import is_annotated
from dep2tag.corpora.conll.token_lists import source_of
from dep2tag.corpora.reading.sources import Source
from dep2tag.trees.phrase import bracket_safe

if TYPE_CHECKING:
    from dep2tag.corpora.treebank import Treebank

File = str | os.PathLike[str]
Files = File | Iterable[File]
Trees = Files | Iterable[Any]  # files, `nltk.Tree`s or dep2tag's own trees
Opened = TypeVar("Opened", bound="Treebank")


def paths(given: Files) -> list[Path]:
    return [Path(given)] if isinstance(given, str | os.PathLike) else [*map(Path, given)]


def optional_path(given: File | None) -> Path | None:
    return None if given is None else Path(given)


def profile_name(given: File | None) -> str | Path | None:
    """A string may name a bundled profile; a path never does."""
    return given if isinstance(given, str) else optional_path(given)


def sentence_inputs(given: Any) -> list[Path] | list[Source]:
    """From files, or else from TokenLists and the documents of spaCy and Stanza."""
    listed = [given] if is_annotated(given) else _listed(given)
    if _are_files(listed):
        return paths(listed)
    if not all(map(is_annotated, listed)):
        raise TypeError("expected paths or conllu.TokenList objects, or documents of spaCy or Stanza")
    return [source_of(listed)]


def tree_inputs(given: Any) -> list[Path] | list[Source]:
    listed = [given] if hasattr(given, "label") else _listed(given)
    if _are_files(listed):
        return paths(listed)
    return [Source.of_text("".join(f"{_bracketed(tree)}\n" for tree in listed), "trees")]


def _listed(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | os.PathLike) else list(given)


def _are_files(listed: list[Any]) -> bool:
    return all(isinstance(one, str | os.PathLike) for one in listed)


def _bracketed(tree: Any) -> str:
    if isinstance(tree, str):
        return bracket_safe(tree)
    if not callable(tree.label):  # one of ours
        return str(tree)
    return f"({tree.label()} {' '.join([_bracketed(child) for child in tree])})"


def opened(
    kind: type[Opened],
    deps: Any,
    phrases: Any,
    propbank: Files,
    format: str | None,
    encodings: tuple[str | None, ...],
    use_propbank: bool,
) -> tuple[Opened, list[object]]:
    """A treebank, with all that it is read from."""
    layers = sentence_inputs(deps), tree_inputs(phrases), paths(propbank)
    treebank = kind(
        *layers, format=format, encoding=encodings[0], phrases_encoding=encodings[1],
        propbank_encoding=encodings[2], use_propbank=use_propbank,
    )  # fmt: skip
    return treebank, [given for layer in layers for given in layer]
