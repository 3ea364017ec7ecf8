"""The two formats in which a project keeps the user's work: accepted trees, and decisions."""

from itertools import pairwise
from typing import Literal

import msgspec
from msgspec import Struct

from dep2tag.corpora.brackets import penn
from dep2tag.corpora.brackets.cutting import cut_trees
from dep2tag.corpora.reading.sources import Block, Source
from dep2tag.corpora.reading.spelling import match_key
from dep2tag.errors import Dep2tagError, Skipped, require_version

DECISIONS_VERSION = 1
State = Literal["accepted", "skipped", "flagged"]


class Decision(Struct, omit_defaults=True):
    """`number` is the sentence's place in the treebank. It is only a hint: the words decide."""

    version: int
    number: int
    id: str
    state: State
    words: list[str]
    corrected: bool = False  # the accepted tree was not the draft
    note: str = ""


class Entry(Struct):
    """A stretch of the file of trees, kept as it was written. One without a tree has comments only."""

    text: str
    tree: Block | None = None

    @property
    def key(self) -> str:
        return match_key(penn.words_of(self.tree.text)) if self.tree else ""

    @property
    def comments(self) -> str:
        return "".join(f"{line}\n" for line in self.text.split("\n") if line.startswith("#"))


def read_entries(text: str, file: str) -> list[Entry]:
    """A fault stops the reading, since writing the file again would lose the tree."""
    blocks: list[Block] = []
    for found in cut_trees(Source.of_text(text, file)):
        if isinstance(found, Skipped):
            raise found.as_error()
        if blocks and blocks[-1].line == found.line:
            raise found.error("start each tree on a line of its own")
        blocks.append(found)
    lines = [f"{line}\n" for line in text.removesuffix("\n").split("\n")] if text else []
    starts = pairwise([0, *(block.line - 1 for block in blocks), len(lines)])
    return [
        Entry("".join(lines[start:end]), block)
        for (start, end), block in zip(starts, [None, *blocks], strict=True)
        if start < end
    ]


def read_decisions(text: str, file: str) -> list[Decision]:
    decisions = []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if line.strip():
                require_version(
                    msgspec.json.decode(line, type=_Versioned).version,
                    DECISIONS_VERSION,
                    "decision",
                    file,
                    number,
                )
                decisions.append(msgspec.json.decode(line, type=Decision))
        except msgspec.DecodeError as error:
            raise Dep2tagError(f"this is no decision: {error}", file, number) from None
    return decisions


def decisions_text(decisions: list[Decision]) -> str:
    return msgspec.json.Encoder().encode_lines(decisions).decode()


class _Versioned(Struct):
    version: int
