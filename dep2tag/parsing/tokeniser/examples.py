"""How a folder's sentences were written: from `# text`, or else from `SpaceAfter`."""

import re
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from dep2tag.corpora.folder import SUPERTAGS
from dep2tag.corpora.reading.sources import open_sources

_TEXT = re.compile(r"^#\s*text\s*=(.*)", re.MULTILINE)
_NEW_PARAGRAPH = re.compile(r"^#\s*new(?:par|doc)\b", re.MULTILINE)


class Written(NamedTuple):
    """A token is a word, or stands for several that do not spell it, as `im` does for `in dem`."""

    tokens: list[str]
    spaced: list[bool]  # whether a space follows each
    words: list[tuple[str, ...]]  # of each
    starts_paragraph: bool

    @property
    def text(self) -> str:
        """With the space that follows it, if one does."""
        return "".join(
            token + " " * has_space for token, has_space in zip(self.tokens, self.spaced, strict=True)
        )


def read_written(folder: Path) -> Iterator[Written]:
    if (folder / SUPERTAGS).is_file():
        for block in open_sources(folder / SUPERTAGS)[0].blocks():
            if (written := written_of(block.text)).tokens:
                yield written


def written_of(conllu: str) -> Written:
    written = Written([], [], [], bool(_NEW_PARAGRAPH.search(conllu)))
    for token, words, has_space in _tokens(conllu):
        is_spelt = "".join(words) == token
        # A word with a space in it is learnt as two.
        for part in " ".join(words if is_spelt else [token]).split():
            written.tokens.append(part)
            written.words.append((part,) if is_spelt or part != token else words)
            written.spaced.append(f"{part} " in token)
        if written.spaced and token.strip():
            written.spaced[-1] = has_space
    if text := _TEXT.search(conllu):
        _space_as_in(text[1], written)
    return written


def _tokens(conllu: str) -> Iterator[tuple[str, tuple[str, ...], bool]]:
    """Each with its words, and whether a space follows. Silent rows are left out."""
    rows = [row for line in conllu.split("\n") if len(row := line.split("\t")) == 10]
    forms = {row[0]: row[1] for row in rows if row[0].isdecimal() and "Supertag=_" not in row[9].split("|")}
    for number, token, *_, misc in rows:
        first, _dash, last = number.partition("-")
        if first in forms and (last.isdecimal() or not last):
            own = range(int(first), min(int(last or first), len(rows)) + 1)
            words = tuple(forms.pop(str(each)) for each in own if str(each) in forms)
            yield token, words or (token,), "SpaceAfter=No" not in misc


def _space_as_in(text: str, written: Written) -> None:
    """Unless the tokens do not spell the text."""
    chunks = text.split()
    if "".join(chunks) == "".join(written.tokens):
        spaces = set(accumulate(map(len, chunks)))
        written.spaced[:-1] = [end in spaces for end in accumulate(map(len, written.tokens[:-1]))]
