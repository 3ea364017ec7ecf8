"""Tell a file's format from its content, and choose the files that hold a layer."""

import re
from collections import Counter
from collections.abc import Collection

from dep2tag.corpora.conll.rows import split_row
from dep2tag.corpora.reading.sources import Source
from dep2tag.corpora.ssf.wx import is_wx
from dep2tag.errors import Dep2tagError

EMPTY = "empty"
TEXT = "text"
DESCRIPTIONS = {
    "conllu": "CoNLL-U or CoNLL-X",
    "conll2009": "CoNLL-2009",
    "up1": "Universal Propositions 1.0",
    "up2": "Universal Propositions 2.0",
    "up2-standoff": "stand-off Universal Propositions 2.0",
    "ssf": "SSF",
    "conllu-wx": "CoNLL-U or CoNLL-X",
    "ssf-wx": "SSF",
    "brackets": "bracketed trees",
    "tiger": "TIGER-XML",
    "negra": "NeGra export",
    "gold_conll": ".gold_conll columns",
    "pointers": "PropBank pointers",
    TEXT: "plain text",
}

_ALIASES = {
    "conll": "conllu",
    "conllx": "conllu",
    "conll09": "conll2009",
    "mrg": "brackets",
    "ptb": "brackets",
}
_ADVICE = {
    "ssf": "; give it as DEPS, and its PropBank layer is read with it",
    "brackets": "; give trees with --phrases",
    **dict.fromkeys(("gold_conll", "pointers", "up2-standoff"), "; give it with --propbank"),
}
_SIGNS = {
    "ssf": re.compile(r"^[ \t]*+<Sentence\b|^[0-9]++\t\(\(\t[A-Z_]++\t<", re.MULTILINE | re.IGNORECASE),
    "tiger": re.compile(r"\A(?:<[?!].*?)?<(?:sub)?corpus\b", re.DOTALL),
    "negra": re.compile(r"^#(?:BOS[ \t]++[^\s]|FORMAT [34]|BOT [A-Z]{4})", re.MULTILINE),
    "up2": re.compile(r"^# *global\.columns *= *ID FORM .*UP:", re.MULTILINE),
    "up2-standoff": re.compile(r"^# *global\.columns *= *ID UP:", re.MULTILINE),
}
_POINTER_LINE = re.compile(r"\S++\s++[0-9]++\s++[0-9]++\s.*?\s[0-9]++:[0-9]++\S*?-rel\b")
# In tokenised text a bracket has a space on either side.
_TREE = re.compile(r"\([^\s()]++\s*+\([^\s()]++\s|^\([^\s()]++ [^\s()]++\)$", re.MULTILINE)
_SPREADSHEET_ROW = re.compile(r'^(?:"1"\t|"?1"?([,;])(?:[^,;\n]*+\1){6})', re.MULTILINE)
_WORD_ID = re.compile(r"[0-9]+(?:[-.][0-9]+)?")
_ROLESET = re.compile(r"\S+\.\w+")


def detect_format(source: Source) -> str:
    sample = source.sample()
    return _with_spelling(_format_of(sample), sample)


def _with_spelling(name: str, sample: str) -> str:
    return f"{name}-wx" if name in ("ssf", "conllu") and is_wx(sample) else name


def _format_of(sample: str) -> str:
    if not sample:
        return EMPTY
    for name, sign in _SIGNS.items():
        if sign.search(sample):
            return name
    lines = [text for line in sample.split("\n", 2000)[:2000] if (text := line[:4000].strip(" \t"))]
    lines = [line for line in lines if not line.startswith(("#", "*x*"))][:200]
    if not lines:
        return "conllu" if sample.startswith("# ") else TEXT
    if sum(line[0] in "()" for line in lines) >= len(lines) / 3 and _TREE.search(sample):
        return "brackets"
    votes = Counter(map(_line_format, lines))
    others = votes.pop(TEXT, 0)
    if not votes or votes.total() < others / 3:
        return TEXT
    name = votes.most_common(1)[0][0]
    return _wide_format([split_row(line) for line in lines]) if name == "wide" else name


def choose_sources(
    sources: list[Source], wanted: Collection[str], layer: str, notes: list[str], given: str | None = None
) -> list[tuple[Source, str]]:
    """Each source with its format. A folder's other files are passed over, with a line in `notes`."""
    if given:
        name = re.sub(r"(?<=conll)[- ]", "", given.lower())
        if (name := _ALIASES.get(name, name)) not in wanted:
            raise Dep2tagError(f"the format {given!r} is not one of {', '.join(wanted)}")
        return [(source, _with_spelling(name, source.sample())) for source in sources]
    chosen, passed_over = [], []
    for source in sources:
        name = _detect_in_folder(source) if source.in_folder else detect_format(source)
        if name == TEXT and "brackets" in wanted and not source.in_folder and source.sample().startswith("("):
            name = "brackets"  # its reader will say what is wrong with it
        if name in wanted:
            chosen.append((source, name))
        elif name == EMPTY:
            notes.append(f"{source.name} is empty")
        else:
            found = "is in no format that dep2tag knows" if name == TEXT else f"holds {DESCRIPTIONS[name]}"
            expected = ", ".join(dict.fromkeys(DESCRIPTIONS[name] for name in wanted))
            advice = _ADVICE.get(name, "" if source.in_folder else _spreadsheet_advice(source))
            error = Dep2tagError(f"{found}; expected {layer} ({expected}){advice}", source.name)
            if not source.in_folder:
                next(source.chunks(), None)  # an endless first line is the better cause
                raise error
            passed_over.append(error)
    if passed_over and not chosen:
        raise passed_over[0]
    notes += [f"passed over {error.file}, which does not hold {layer}" for error in passed_over]
    return chosen


def _spreadsheet_advice(source: Source) -> str:
    if _SPREADSHEET_ROW.search(source.sample()):
        return "; it looks like a spreadsheet's export, so save it with tabs between columns and no quotes"
    return ""


def _detect_in_folder(source: Source) -> str:
    """A picture or an archive is passed over, but text in the wrong encoding is an error."""
    try:
        return detect_format(source)
    except Dep2tagError:
        if source.is_binary():
            return TEXT
        raise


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
