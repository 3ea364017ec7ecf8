"""Tell a file's format from its content."""

import re
from collections import Counter

from dep2tag.corpora.brackets.margins import is_marked_up, without_margins
from dep2tag.corpora.conll.layouts import HEADER, STANDARD, names_in
from dep2tag.corpora.conll.rows import split_row
from dep2tag.corpora.reading.sources import Source
from dep2tag.corpora.ssf.wx import is_wx

EMPTY = "empty"
TEXT = "text"

_SIGNS = {
    "ssf": re.compile(
        r"^[ \t]*+<Sentence\b[^\n]*+\s*+(?:[0-9]|</Sentence|\Z)|^[0-9]++\t\(\(\t[A-Z_]++\t<",
        re.MULTILINE | re.IGNORECASE,
    ),
    "tiger": re.compile(r"\A(?:<[?!].*?)?<(?:sub)?corpus\b(?!.*<sentence\b)", re.DOTALL),
    "negra": re.compile(r"^#(?:BOS[ \t]++[^\s]|FORMAT [34]|BOT [A-Z]{4})", re.MULTILINE),
    "up2": re.compile(r"^# *global\.columns *= *ID FORM .*UP:", re.MULTILINE),
    "up2-standoff": re.compile(r"^# *global\.columns *= *ID UP:", re.MULTILINE),
    "penman": re.compile(r'^\([^\s()]++(?:\s*+/\s*+[^\s()]++)?\s++:[A-Za-z][\w/+-]*+\s++[("]', re.MULTILINE),
}
_POINTER_LINE = re.compile(r"\S++\s++[0-9]++\s++[0-9]++\s.*?\s[0-9]++:[0-9]++\S*?-rel\b")
# In tokenised text a bracket has a space on either side.
_TREE = re.compile(r"\([^\s()]++\s*+\([^\s()]++\s|^\([^\s()]++ [^\s()]++\)$", re.MULTILINE)
_WORD_ID = re.compile(r"[0-9]+(?:[-.][0-9]+)?")
_XML_START = re.compile(r"<\?xml|<[A-Za-z!][^<>]*+>\s*+<[A-Za-z!]")
_ROLESET = re.compile(r"\S+\.\w+")


def detect_format(source: Source) -> str:
    sample = source.sample()
    return with_spelling(_format_of(sample), sample)


def with_spelling(name: str, sample: str) -> str:
    return f"{name}-wx" if name in ("ssf", "conllu") and is_wx(sample) else name


def _format_of(sample: str) -> str:
    if not sample:
        return EMPTY
    for name, sign in _SIGNS.items():
        if sign.search(sample):
            return name
    if (header := HEADER.search(sample)) and not _is_standard(names_in(header[1])):
        return "conllup"
    lines = [text for line in sample.split("\n", 2000)[:2000] if (text := line[:4000].strip(" \t"))]
    lines = [line for line in lines if not line.startswith(("#", "*x*"))][:200]
    if not lines and not _has_trees(sample, lines):
        return "conllu" if sample.startswith("# ") else TEXT
    votes = Counter(map(_line_format, lines))
    is_propbank = 2 * (votes["pointers"] + votes["gold_conll"]) > len(lines)
    if not is_propbank and _has_trees(sample, lines):
        return "brackets"
    is_vertical = 3 * sum("<" not in line and "\t" in line for line in lines) >= len(lines)
    if _XML_START.match(sample) and ("</" in sample or "/>" in sample) and not is_vertical:
        return "xml"
    if not is_propbank and (layout := _other_layout(lines)):
        return layout
    others = votes.pop(TEXT, 0)
    if not votes or votes.total() < others / 3:
        return TEXT
    name = votes.most_common(1)[0][0]
    return _wide_format([split_row(line) for line in lines]) if name == "wide" else name


def _is_standard(names: list[str]) -> bool:
    """An eleventh column is not read."""
    return names[:10] == STANDARD and len(names) <= 11


def _has_trees(sample: str, lines: list[str]) -> bool:
    """`lines` are the first ones that are no comments."""
    if not _TREE.search(sample):
        return False
    if lines and sum(line[0] in "()" for line in lines) >= len(lines) / 3:
        return True
    in_markup = is_marked_up(sample)
    bare = [without_margins(line[:4000], True, in_markup)[0].strip(" \t") for line in sample.split("\n")]
    bare = [line for line in bare if line and not line.startswith(("#", "*x*"))]
    return sum(line[0] in "()" for line in bare) >= len(bare) / 3 and bool(_TREE.search("\n".join(bare)))


def _line_format(line: str) -> str:
    if _POINTER_LINE.match(line):
        return "pointers"
    fields = split_row(line)
    if len(fields) >= 7 and fields[1].isdigit() and fields[2].isdigit() and "*" in fields[5]:
        return "gold_conll"
    if not _WORD_ID.fullmatch(fields[0]) or (
        len(fields) > 3 and fields[3].isdigit() and "\t" not in line and "_" not in fields
    ):
        return TEXT
    if len(fields) >= 8 and (fields[6] == "_" or fields[6].isdigit()) and len(fields) <= 10:
        return "wide" if fields[8:9] == ["Y"] else "conllu"
    if len(fields) > 10 and any(field == "_" or field.isdigit() for field in (fields[6], fields[8])):
        return "wide"
    return "conllu" if line.count("\t") >= 3 else TEXT


def _wide_format(rows: list[list[str]]) -> str:
    rows = [fields for fields in rows if len(fields) > 10 and fields[0].isdigit()]
    if 2 * sum(
        len(fields) >= 14 and fields[8].isdigit() and not fields[6].isdigit() for fields in rows
    ) > len(rows):
        return "conll2009"
    if all(len(fields) == 11 and fields[8] != "Y" and not _ROLESET.fullmatch(fields[10]) for fields in rows):
        return "conllu"
    return "up1"


def _is_head(field: str) -> bool:
    return field.isascii() and field.isdigit() and len(field) < 5


def _other_layout(lines: list[str]) -> str:
    """By the column of the heads: numbers, of which some are 0. "" if that says nothing new."""
    rows = [line.split("\t") if "\t" in line else line.split() for line in lines]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    if 2 * len(usual := [row for row in rows if len(row) == width]) <= len(rows) and width < 10:
        return ""
    heads = [
        place
        for place, column in enumerate(zip(*usual, strict=True))
        if place and sum(map(_is_head, column)) > 0.8 * len(column) and "0" in column
    ]
    if width == 7 and all(row[0].isdigit() and row[5] == row[6] == "_" for row in usual):
        return "corenlp"  # from a pipeline without a parser
    if not heads or (6 in heads and width >= 8):
        return ""
    if not sum(bool(_WORD_ID.fullmatch(row[0])) for row in usual) > 0.8 * len(usual):
        return "malt" if heads == [2] and width <= 4 else "columns" if "\t" in lines[0] else ""
    if heads[0] == 8 and width >= 10:
        is_2009 = any(row[9] == "_" or _is_head(row[9]) for row in usual)
        return "" if is_2009 else "conll2008"
    if heads[0] == 5 and width >= 7:
        return "corenlp"
    return "columns" if "\t" in lines[-1] and width < 14 else ""
