"""Text with a word a line, perhaps beside a number or a tag, and a blank line after each sentence."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby, islice

from dep2tag.corpora.reading.folding import folded, letters_of
from dep2tag.corpora.reading.sources import Source
from dep2tag.corpora.reading.spelling import GAP
from dep2tag.errors import Dep2tagError
from dep2tag.limits import MAX_WORDS

_MOST_COLUMNS = 12
_NEARLY_ALL = 0.9
# A blank line, an element of a vertical file, or CoNLL-2003's start of a document.
_BOUNDARY = re.compile(r"[ \t]*+(?:</?(?:s|p|sentence|doc|text|corpus)(?: [^<>]*+)?>|-DOCSTART-.*)?[ \t]*+")


def _fields_of(line: str) -> list[str]:
    """Nothing for a comment. Where tabs part the columns, a word may hold a space."""
    line = line.strip(" \t")
    if line.startswith("# ") and "\t" not in line and line.count(" ") > 1:
        return []
    return (
        [field.strip(" ") for field in line.split("\t")] if "\t" in line else GAP.split(line) if line else []
    )


def rows_by_sentence(lines: Iterable[tuple[int, str]]) -> Iterator[list[tuple[int, list[str]]]]:
    """Each row with its line's number. A sentence is cut off once it is known to be too long."""
    for is_boundary, run in groupby(lines, lambda line: bool(_BOUNDARY.fullmatch(line[1]))):
        rows = ((number, fields) for number, text in run if (fields := _fields_of(text)))
        if not is_boundary and (sentence := list(islice(rows, MAX_WORDS + 1))):
            yield sentence


def word_column(source: Source) -> int | None:
    """The column of the words, from 0; None if each line is a sentence."""
    lines = source.sample().split("\n")[:2000]
    blocks = [[row for _, row in rows] for rows in rows_by_sentence(enumerate(lines))]
    rows = [row for block in blocks for row in block]
    if len(rows) < 3 or len(rows) < 2 * len(blocks):
        return None
    width, count = Counter(map(len, rows)).most_common(1)[0]
    if count < _NEARLY_ALL * len(rows) or width > _MOST_COLUMNS:
        return None
    if width > 1:
        is_table = len(blocks) > 1 and _are_tabbed(lines, len(rows))
        return _beside_others([row for row in rows if len(row) == width], is_table)
    if len(blocks) == 1 and all(letters_of(row[0]) for row in rows):
        return None  # a list of words, or text without spaces
    if len(blocks) == 1 and any(folded(row[0]) in (".", "।") for row in rows[:-1]):
        reason = "has a word a line, but no blank line between sentences; add those, or give --format text"
        raise Dep2tagError(reason, source.name)
    return 0


def _are_tabbed(lines: list[str], rows: int) -> bool:
    return sum("\t" in line.strip() and " " not in line.strip() for line in lines) >= _NEARLY_ALL * rows


def _beside_others(rows: list[list[str]], is_table: bool) -> int | None:
    """The first column without numbers or tags. Short of a table, the others must not look like prose."""
    columns = list(zip(*rows, strict=True))
    is_count = [_counts_up(column) for column in columns]
    is_other = [counts or _are_tags(column) for counts, column in zip(is_count, columns, strict=True)]
    words = [place for place, other in enumerate(is_other) if not other]
    if not words:
        return is_count.index(False) if False in is_count else None
    is_beside_tags = any(is_other) and len(words) <= 2 and (len(words) == 1 or len(columns) > 2)
    return words[0] if is_table or is_beside_tags else None


def _counts_up(column: tuple[str, ...]) -> bool:
    steps = zip(column, column[1:], strict=False)
    rising = sum(
        after in ("0", "1", str(int(before) + 1))
        for before, after in steps
        if before.isdecimal() and len(before) < 9
    )
    return rising >= _NEARLY_ALL * (len(column) - 1)


def _are_tags(column: tuple[str, ...]) -> bool:
    """Mostly capitals, of several kinds. A column of full stops, or of `I`, is one of words."""
    lettered = [field for field in column if any(map(str.isalpha, field))]
    in_capitals = sum(field[:2].isupper() and field.isascii() for field in lettered)
    return (
        len(set(lettered)) > 1
        and in_capitals >= _NEARLY_ALL * len(lettered)
        and 2 * len(lettered) >= len(column)
    )
