"""Text with a word a line, perhaps beside a number or a tag, and a blank line after each sentence."""

from collections import Counter

from dep2tag.corpora.reading.folding import folded, letters_of
from dep2tag.corpora.reading.sources import Source
from dep2tag.corpora.reading.spelling import GAP
from dep2tag.errors import Dep2tagError

_MOST_COLUMNS = 12
_NEARLY_ALL = 0.9


def fields_of(line: str) -> list[str]:
    """Nothing for a comment. Where tabs part the columns, a word may hold a space."""
    line = line.strip(" \t")
    if line.startswith("# ") and "\t" not in line and line.count(" ") > 1:
        return []
    return (
        [field.strip(" ") for field in line.split("\t")] if "\t" in line else GAP.split(line) if line else []
    )


def word_column(source: Source) -> int | None:
    """The column of the words, from 0; None if each line is a sentence."""
    blocks: list[list[list[str]]] = [[]]
    for line in source.sample().rstrip().split("\n")[:2000]:
        if fields := fields_of(line):
            blocks[-1].append(fields)
        elif blocks[-1] and not line.strip():
            blocks.append([])
    rows = [row for block in blocks for row in block]
    if len(rows) < 3 or len(rows) < 2 * len(blocks):
        return None
    width, count = Counter(map(len, rows)).most_common(1)[0]
    if count < _NEARLY_ALL * len(rows) or width > _MOST_COLUMNS:
        return None
    if width > 1:
        return _beside_numbers_or_tags([[row for row in block if len(row) == width] for block in blocks])
    if len(blocks) == 1 and all(letters_of(row[0]) for row in rows):
        return None  # a list of words, or text without spaces
    if len(blocks) == 1 and any(folded(row[0]) in (".", "।") for row in rows[:-1]):
        reason = "has a word a line, but no blank line between sentences; add those, or give --format text"
        raise Dep2tagError(reason, source.name)
    return 0


def _beside_numbers_or_tags(blocks: list[list[list[str]]]) -> int | None:
    """The first column that holds neither, if some other column does and none else looks like prose."""
    columns = list(zip(*(row for block in blocks for row in block), strict=True))
    is_count = [_counts_up(column) for column in columns]
    is_other = [counts or _are_tags(column) for counts, column in zip(is_count, columns, strict=True)]
    words = [place for place, other in enumerate(is_other) if not other]
    if not words:
        return is_count.index(False) if False in is_count else None
    return words[0] if any(is_other) and len(words) <= 2 and (len(words) == 1 or len(columns) > 2) else None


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
