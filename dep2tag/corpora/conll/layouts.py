"""Columns in another order than CoNLL-U's: CoNLL-U Plus, CoreNLP, ClearNLP and Malt-TAB."""

import re
from collections.abc import Iterator

from dep2tag.corpora.conll import rows as conll_rows
from dep2tag.corpora.reading.sources import Block, Source
from dep2tag.corpora.reading.spelling import GAP
from dep2tag.errors import Dep2tagError

STANDARD = ["ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC"]
FORMATS = ("conllup", "corenlp", "malt")
HEADER = re.compile(r"^[ \t]*+#[^\S\n]*+global\.columns[^\S\n]*+=(.*)", re.MULTILINE)

_IMPLIED = {"corenlp": "ID FORM LEMMA TAG FEATS HEAD DEPREL", "malt": "FORM TAG HEAD DEPREL"}
UNIVERSAL_TAG = re.compile("ADJ|ADP|ADV|AUX|CCONJ|DET|INTJ|NOUN|NUM|PART|PRON|PROPN|PUNCT|SCONJ|SYM|VERB|X")


def names_in(header: str) -> list[str]:
    return header.upper().split()


def cut_sentences(source: Source, format: str) -> Iterator[Block]:
    """Each block starts with a line that names its columns, so that it can be read by itself."""
    first = HEADER.search(source.sample()) if format == "conllup" else None
    header = first[1] if first else _IMPLIED.get(format, " ".join(STANDARD))
    if "FORM" not in names_in(header):
        raise Dep2tagError("its `global.columns` names no FORM column, so it has no words", source.name)
    is_numbered = names_in(header)[0] == "ID"
    unnumbered = _rejoined(_past_title(source.blocks()), names_in(header))
    for block in conll_rows.cut_sentences(source) if is_numbered else unnumbered:
        if format == "conllup" and (own := HEADER.search(block.text)):
            header = own[1]
        if is_numbered or any(_is_row(line, header.split()) for line in block.text.split("\n")):
            yield Block(f"{header}\n{block.text}", block.file, block.line)


def _past_title(blocks: Iterator[Block]) -> Iterator[Block]:
    """A first line with no tab, and no number after its first word, is no row."""
    for first in blocks:
        title, _, rest = first.text.partition("\n")
        is_title = (
            "\t" not in title.strip() and title[0] != "#" and not any(map(str.isdigit, title.split()[1:]))
        )
        yield Block(rest, first.file, first.line + 1) if is_title else first
        yield from blocks


def _rejoined(blocks: Iterator[Block], names: list[str]) -> Iterator[Block]:
    """Without ids, a stray blank line shows in that the heads make one tree only across it."""
    held = next(blocks, None)
    for block in blocks:
        assert held
        before, after = _heads(held, names), _heads(block, names)
        if before and after and _is_one_sentence(before, after) and not HEADER.search(block.text):
            gap = "\n" * (block.line - held.line - held.text.count("\n"))
            held = Block(held.text + gap + block.text, held.file, held.line)
        else:
            yield held
            held = block
    if held:
        yield held


def _is_one_sentence(before: list[str], after: list[str]) -> bool:
    """One root, and a head that lies beyond its own part, but none beyond the whole."""
    if (before + after).count("0") != 1:
        return False
    furthest = [max(conll_rows.whole_number(head) or 0 for head in part) for part in (before, after)]
    return max(furthest) <= len(before + after) and (furthest[0] > len(before) or furthest[1] > len(after))


def _heads(block: Block, names: list[str]) -> list[str]:
    rows = (_fields(line, len(names)) for line in block.text.split("\n") if _is_row(line, names))
    return [field for row in rows for name, field in zip(names, row, strict=False) if name == "HEAD"]


def as_conllu(block: Block, format: str) -> Block:
    """A block of `cut_sentences`, line for line in CoNLL-U's columns."""
    header, *lines = block.text.split("\n")
    names, words = names_in(header), 0
    for offset, line in enumerate(lines):
        if not _is_row(line, names):
            lines[offset] = "" if HEADER.match(line) else line
            continue
        fields = _fields(line, len(names))
        least = len(names) - (format == "malt")  # its labels are optional
        if len(fields) < least or (len(fields) > len(names) and format != "corenlp"):
            stated = "`global.columns` names" if format == "conllup" else "the layout has"
            reason = f"the row has {len(fields)} columns, but {stated} {len(names)}"
            raise block.error(reason, offset, conll_rows.sentence_id(block.text))
        words += 1
        columns = {"ID": str(words)} | dict(zip(names, fields, strict=False))
        if format != "conllup":
            _settle(columns)
        lines[offset] = "\t".join([columns.get(name, "_") for name in STANDARD])
    return Block("\n".join(lines), block.file, block.line)


def _is_row(line: str, names: list[str]) -> bool:
    """Where the word comes first, it may be `#`."""
    text = line.strip(" \t")
    return bool(text) and (
        text[0] != "#" or (names[0] != "ID" and text.count("\t") >= max(len(names) - 2, 1))
    )


def _fields(line: str, width: int) -> list[str]:
    fields = [field.strip(" ") for field in line.split("\t")]
    if len(fields) < width and len(spaced := GAP.split(line.strip(" \t"))) > len(fields):
        return spaced
    while len(fields) > width and not fields[-1]:
        fields.pop()
    return fields


def _settle(columns: dict[str, str]) -> None:
    """These tools have one tag, and CoreNLP has an entity's type where ClearNLP has features."""
    columns["XPOS"] = columns["TAG"]
    if UNIVERSAL_TAG.fullmatch(columns["TAG"]):
        columns["UPOS"] = columns["TAG"]
    if "=" not in columns.get("FEATS", ""):
        columns["FEATS"] = "_"
    if columns.get("DEPREL") == "ROOT":
        columns["DEPREL"] = "root"
