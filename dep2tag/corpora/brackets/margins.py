"""What stands beside trees in their lines: an id before each, SGML around them, and SPMRL's features."""

import re

COMMENT_MARKS = ("#", "%", ";", "*x*", "//", "<")

_TREE_START = re.compile(r"\(\s*+[^\s()<>]*+\s*+(?:\(|$)")
_ID_AND_TAB = re.compile(
    r"(?![#%;/]++\s)((?>(?:[^\t()]|\([^\s()]*+\))+))\t"  # an id: no comment, and with no open bracket
    r"(?:[^\t]*+\t)*? *+(?=\((?:\S|\s*+\(|$))"  # further columns, then the tree
)
_ID_AND_SPACE = re.compile(r"([^\s()#%;/<*][^\s()]*+) ++(?=\(\s*+[^\s()]*+\s*+\([^\s()])")
_MARKUP_LINE = re.compile(r"^[ \t]*+<[A-Za-z/?!][^<>\n]*+>", re.MULTILINE)
_MARKUP_AFTER_TREE = re.compile(r"(?<=\))[ \t]*+</?[A-Za-z][^<>()]*+>(?>(?:[^()]|\([^\s()]*+\))*)")
_FEATURES = re.compile(r"(\([^\s()#]++)##(?:\S*##|[^()#]*+##)")
_ASIDE = re.compile(r"\([^\s()]*+\)")


def is_marked_up(sample: str) -> bool:
    return bool(_MARKUP_LINE.search(sample))


def without_margins(line: str, is_outside: bool, in_markup: bool) -> tuple[str, str]:
    """The line's brackets, and the id before them. `is_outside` says that no tree is open."""
    name = ""
    if "##" in line:
        line = _FEATURES.sub(r"\1", line)
    if "\t" in line[1:] and line[0] not in " \t" and (found := _ID_AND_TAB.match(line)):
        if line[0] != "<" or not _MARKUP_LINE.match(line):
            name, line = found[1].strip(), line[found.end() :]
    elif is_outside and (found := _ID_AND_SPACE.match(line)):
        name, line = found[1].rstrip(":"), line[found.end() :]
    if in_markup and is_outside and not name:
        line = _past_markup(line)
    return (_MARKUP_AFTER_TREE.sub(" ", line) if "<" in line else line), name


def _past_markup(line: str) -> str:
    """Text between the elements, such as a headline, is no tree."""
    text = line.lstrip(" \t")
    if text.startswith(("(", ")")):
        return "" if _ASIDE.match(text) else line
    is_comment = text.startswith("<!--") or (text.startswith(COMMENT_MARKS) and text[0] != "<")
    start = None if is_comment else _TREE_START.search(text)
    return text[start.start() :] if start else ""
