"""The model file: a grammar, its generative weights, and whatever else was learnt with them."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dep2tag.errors import Dep2tagError
from dep2tag.learning.archive import Archive, Part, file_kind, read_archive, signature, write_archive
from dep2tag.output import STANDARD_STREAM, Output
from dep2tag.progress import SILENT, Progress
from dep2tag.trees.grammar import Grammar, parse_grammar

MODEL_VERSION = 2
GENERATIVE = "generative"
LATENT = "latent"
LEXICAL = "lexical"
TOKENISER = "tokeniser"

_KIND = "model"
_GRAMMAR = "grammar.tag"
_GRAMMAR_LINE = re.compile(r"^(?:# dep2tag|(?:start|word|adjoin) |(?:\S++ ++){0,2}\(\S)", re.MULTILINE)


@dataclass
class Model:
    """`parts` always has the generative one. `about` tells a reader how the model was made."""

    grammar: Grammar
    parts: dict[str, Part]
    about: dict[str, Any] = field(default_factory=dict)

    def save(self, output: Output) -> None:
        archive = Archive(self.about, {_GRAMMAR: self.grammar.to_text()}, self.parts)
        # A reader of version 1 would pass over the latent part, and parse worse in silence.
        write_archive(output, _KIND, MODEL_VERSION if LATENT in self.parts else 1, archive)


def check_model_output(output: Output) -> None:
    """Before a long run, refuse an output path that `Model.save` would refuse after it."""
    if output.path == STANDARD_STREAM:
        raise Dep2tagError("a model cannot go to standard output; give -o a file name")
    output.check_file(file_kind(_KIND))


def is_model_file(path: Path) -> bool:
    """Whether the file starts as a zip does. A cut-off model counts, so that it gets its own message."""
    if not path.is_file():
        return False
    try:
        with path.open("rb") as stream:
            start = stream.read(64)
    except OSError:
        return False
    return signature(_KIND) in start or start != b"" and b"PK\x03\x04".startswith(start[:4])


def load_model(path: Path, skip: Collection[str] = ()) -> Model:
    """Read a model that `train` or `induce` wrote, less the parts in `skip`."""
    archive = read_archive(path, _KIND, MODEL_VERSION, skip)
    if _GRAMMAR not in archive.texts or GENERATIVE not in {*archive.parts, *skip}:
        raise Dep2tagError("the model is damaged: its grammar or its generative part is missing", str(path))
    return Model(parse_grammar(archive.texts[_GRAMMAR], f"{path}/{_GRAMMAR}"), archive.parts, archive.about)


def load_model_or_grammar(
    path: Path, progress: Progress = SILENT, skip: Collection[str] = ()
) -> Model | Grammar:
    if is_model_file(path):
        return load_model(path, skip)
    from dep2tag.corpora.grammar_files import load_grammar  # XML is slow to import

    try:
        return load_grammar(path, progress)
    except Dep2tagError as error:
        raise _naming_the_content(path, error) from None


def grammar_in(path: Path, progress: Progress = SILENT) -> Grammar:
    """That of a grammar's file, a folder or a model."""
    found = load_model_or_grammar(path, progress, skip=[LEXICAL, GENERATIVE])
    return found.grammar if isinstance(found, Model) else found


def _naming_the_content(path: Path, error: Dep2tagError) -> Dep2tagError:
    """A treebank given in a model's place is not a grammar with a mistake in its first line."""
    from dep2tag.corpora.detection import EMPTY, TEXT, detect_format
    from dep2tag.corpora.formats import DESCRIPTIONS
    from dep2tag.corpora.reading.sources import open_sources

    if not error.line or not path.is_file():
        return error
    [source] = open_sources(path)
    found = detect_format(source)
    if found == EMPTY or (found == TEXT and _GRAMMAR_LINE.search(source.sample())):
        return error
    advice = "`train` learns from what `convert` makes of dependencies, and `induce` from trees"
    if found == TEXT:
        advice = "the model comes first, and the text after it"
    return Dep2tagError(f"holds {DESCRIPTIONS[found]}, not a model or a grammar; {advice}", str(path))
