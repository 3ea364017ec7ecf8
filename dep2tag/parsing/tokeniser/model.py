"""The tokeniser: two small classifiers where a treebank taught them, and Unicode's classes where not."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from typing import Annotated, NamedTuple

import msgspec
import numpy as np

from dep2tag.errors import require_version
from dep2tag.learning.archive import Part
from dep2tag.memo import Memo
from dep2tag.parsing.annotation.chooser import Chooser
from dep2tag.parsing.tokeniser.characters import (
    CHUNK,
    cuts_by_known_words,
    kind_of,
    plain_ends,
    plain_parts,
    tokens_and_spaces,
)
from dep2tag.parsing.tokeniser.features import CUT_COLUMNS, END_COLUMNS, Chunk, cut_atoms, end_atoms

TOKENISER_VERSION = 1

_LONGEST_CHUNK = 20_000  # characters; a longer one would take the classifier too much memory

_Word = Annotated[str, msgspec.Meta(pattern=r"^[^\t\r\n]+\Z")]


class Span(NamedTuple):
    """A token's characters, and the words that it stands for."""

    start: int
    end: int
    words: tuple[str, ...]


class _Versioned(msgspec.Struct):
    version: int


class _Settings(_Versioned):
    contractions: dict[str, Annotated[tuple[_Word, ...], msgspec.Meta(min_length=1)]]


@dataclass
class Tokeniser:
    known: Container[str] = ()  # a grammar's words, which guide the cuts if there is no `cutter`
    cutter: Chooser | None = None
    ender: Chooser | None = None
    contractions: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._cuts = Memo(self._cuts_of)

    def tokens(self, text: str, start: int = 0, end: int | None = None) -> list[Span]:
        """Of one sentence. Every character but white space is in exactly one."""
        chunks = list(CHUNK.finditer(text, start, len(text) if end is None else end))
        spans = []
        for chunk, following in zip_longest(chunks, chunks[1:]):
            cuts = self._cuts[Chunk(chunk[0], kind_of(following[0][0]) if following else "")]
            for first, last in pairwise([0, *cuts, len(chunk[0])]):
                token = chunk[0][first:last]
                words = self.contractions.get(token, (token,))
                spans.append(Span(chunk.start() + first, chunk.start() + last, words))
        return spans

    def sentences(self, paragraph: str) -> Iterator[list[Span]]:
        """Sentences are found before words, since a stop at a sentence's end is no abbreviation's."""
        parts = plain_parts(paragraph, () if self.ender else self.known)
        if not parts:
            return
        tokens, spaced = tokens_and_spaces(paragraph, parts)
        ends = _says_yes(self.ender, end_atoms(tokens, spaced)) if self.ender else plain_ends(tokens, spaced)
        bounds = [0, *(end for (_, end), is_end in zip(parts, ends, strict=False) if is_end), len(paragraph)]
        for start, end in pairwise(bounds):
            yield self.tokens(paragraph, start, end)

    def _cuts_of(self, chunk: Chunk) -> list[int]:
        if self.cutter is None or len(chunk.text) > _LONGEST_CHUNK:
            return cuts_by_known_words(chunk.text, self.known, is_last=not chunk.following)
        cuts, rows = cut_atoms(chunk)
        answers = _says_yes(self.cutter, np.array(rows, np.int64).reshape(-1, len(CUT_COLUMNS)))
        return [cut for cut, is_cut in zip(cuts, answers, strict=True) if is_cut]

    def to_part(self) -> Part:
        arrays = self.cutter.to_arrays("cuts") if self.cutter else {}
        arrays |= self.ender.to_arrays("ends") if self.ender else {}
        return Part(msgspec.to_builtins(_Settings(TOKENISER_VERSION, self.contractions)), arrays)

    @classmethod
    def from_part(cls, part: Part, known: Container[str] = ()) -> "Tokeniser":
        require_version(part.typed(_Versioned).version, TOKENISER_VERSION, "tokeniser", part.file)
        cutter, ender = (
            Chooser.from_part(part, name, len(columns), 2) if f"{name}_weights" in part.arrays else None
            for name, columns in (("cuts", CUT_COLUMNS), ("ends", END_COLUMNS))
        )
        return cls(known, cutter, ender, part.typed(_Settings).contractions)


def _says_yes(chooser: Chooser, atoms: np.ndarray) -> list[bool]:
    return (chooser.scores(atoms).argmax(axis=1) == 1).tolist()
