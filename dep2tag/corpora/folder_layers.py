"""An output folder's sentences for patterns. A layer is only decoded if a pattern comes to ask for it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import repeat, zip_longest
from pathlib import Path
from typing import Any

import msgspec
from msgspec import Raw, Struct

from dep2tag.corpora.folder import DERIVATIONS, GRAMMAR, SUPERTAGS, TREES, read_lines
from dep2tag.corpora.reading.anncorra import EMPTY_MARK
from dep2tag.corpora.reading.links import NO_HEAD
from dep2tag.corpora.reading.sources import Block, open_sources
from dep2tag.errors import Dep2tagError, require_version
from dep2tag.trees.derivation import DERIVATION_VERSION, Layer, Step
from dep2tag.trees.grammar import parse_grammar
from dep2tag.trees.patterns.layers import Classes, Layers
from dep2tag.trees.phrase import EMPTY_TAG
from dep2tag.trees.sentence import Predicate, Token
from dep2tag.trees.template import Template


class _Start(Struct):
    version: int
    id: str


class _Record(Struct, gc=False):
    etrees: Raw
    ds_const: Raw = Raw(b"null")
    predicates: Raw = Raw(b"[]")


class Stored(Struct, gc=False):
    """One sentence's text in each file. Its number is its line in the files of trees and derivations."""

    id: str
    tree: Block
    derivation: bytes = b""
    rows: bytes = b""


_CHUNK_BYTES = 1 << 20
_PLAIN_START = re.compile(rb'\{"version":[1-%d],"id":"([^"\\]*)"' % DERIVATION_VERSION)
_WORD_ROW = re.compile(rb"\n([0-9]+\t.*)")
_RECORDS = msgspec.json.Decoder(_Record)
_STEPS = msgspec.json.Decoder(list[Step])
_LAYER = msgspec.json.Decoder(Layer | None)
_PREDICATES = msgspec.json.Decoder(list[Predicate])


def stored_sentences(folder: Path, with_layers: bool) -> Iterator[Stored]:
    [trees] = open_sources(folder / TREES)
    file = str(folder / DERIVATIONS)
    blocks = _row_blocks(folder / SUPERTAGS) if with_layers else repeat(b"")
    for tree, derivation in zip_longest(trees.lines(), read_lines(folder / DERIVATIONS)):
        rows = next(blocks, b"")
        if not tree or not derivation or (with_layers and not rows):
            raise Dep2tagError("its files differ in their number of sentences; run `verify`", str(folder))
        number, line = derivation
        name = _id_in(line, file, number)
        yield Stored(name, Block(tree[1], trees.name, number), line if with_layers else b"", rows)


def _id_in(line: bytes, file: str, number: int) -> str:
    if (start := _PLAIN_START.match(line)) and line.endswith(b"}\n"):
        return start[1].decode(errors="replace")
    try:
        record = msgspec.json.decode(line, type=_Start)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise Dep2tagError(f"is not a derivation: {error}", file, number) from None
    require_version(record.version, DERIVATION_VERSION, "derivation", file, number)
    return record.id


def stored_templates(folder: Path) -> Mapping[str, Template]:
    """The grammar's templates. Its lexicon and labels, which are most of the file, are passed over."""
    [source] = open_sources(folder / GRAMMAR)
    lines = ("" if line.startswith(("word ", "  labels ")) else line for _, line in source.lines())
    return parse_grammar(lines, source.name).templates


def _row_blocks(file: Path) -> Iterator[bytes]:
    """Cut in bulk and left as bytes, since most rows are never asked for."""
    next(read_lines(file), None)  # it names a file that cannot be read
    rest = b""
    with file.open("rb") as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            *blocks, rest = (rest + chunk.replace(b"\r", b"")).split(b"\n\n")
            yield from filter(None, blocks)
    if rest.strip():
        yield rest


class StoredLayers(Layers):
    def __init__(self, stored: Stored, templates: Mapping[str, Template], classes: Classes | None) -> None:
        self._stored = stored
        self._record: _Record = self._decoded(_RECORDS, stored.derivation)
        self.ds_const = self._decoded(_LAYER, self._record.ds_const)
        self.templates = templates
        self.classes = classes

    def token(self, word: int) -> Token:
        if word > len(self._rows):
            return self.inserted(word)
        try:
            _, form, lemma, upos, xpos, feats, head, label, deps, misc = (
                self._rows[word - 1].decode().split("\t")
            )
            position = NO_HEAD if head == "_" else int(head)
        except ValueError:
            raise Dep2tagError(f"row {word} of its sentence in {SUPERTAGS} is broken") from None
        is_empty = EMPTY_MARK in misc or (upos if xpos == "_" else xpos) == EMPTY_TAG
        return Token(word, form, lemma, upos, xpos, feats, position, label, deps, misc, is_empty)

    @cached_property
    def tokens(self) -> Sequence[Token]:  # type: ignore[override]
        return [self.token(word) for word in range(1, len(self._rows) + 1)]

    @cached_property
    def _rows(self) -> list[bytes]:
        return _WORD_ROW.findall(b"\n" + self._stored.rows)

    @cached_property
    def steps(self) -> Sequence[Step]:  # type: ignore[override]
        return self._decoded(_STEPS, self._record.etrees)

    @cached_property
    def predicates(self) -> Sequence[Predicate]:  # type: ignore[override]
        return self._decoded(_PREDICATES, self._record.predicates)

    def _decoded(self, decoder: msgspec.json.Decoder[Any], text: Raw | bytes) -> Any:
        try:
            return decoder.decode(text)
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            file = str(Path(self._stored.tree.file).with_name(DERIVATIONS))
            raise Dep2tagError(f"is not a derivation: {error}", file, self._stored.tree.line) from None
