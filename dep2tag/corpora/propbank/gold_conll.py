"""PropBank's `.gold_conll` columns: one column of role spans for each predicate."""

import re
from collections.abc import Sequence

from dep2tag.corpora.propbank.propositions import Entry, Proposition
from dep2tag.corpora.reading.sources import Block
from dep2tag.corpora.reading.spelling import GAP, quoted
from dep2tag.limits import MAX_WORDS, TOO_LONG

_CELL = re.compile(r"((?>(?:\([^()*]++\*?)*))\*?(\)*+)")
_ROW = re.compile(r"\S++[ \t]++[0-9]++[ \t]++[0-9]++[ \t]")
_WORD, _LEMMA, _ROLESET, _ROLES, _ONTONOTES_ROLES = 3, 6, 7, 8, 11


def parse_entry(block: Block) -> Entry | None:
    """None for a block of comments, or a title."""
    if block.text.count("\n") > MAX_WORDS + 10:
        raise block.error(TOO_LONG)
    lines = [(offset, line.strip(" \t")) for offset, line in enumerate(block.text.split("\n"))]
    if block.line == 1 and not _ROW.match(lines[0][1]):
        del lines[0]
    offsets = [offset for offset, line in lines if line[0] != "#"]
    rows = [line.split("\t") if "\t" in line else GAP.split(line) for _, line in lines if line[0] != "#"]
    if not rows:
        return None
    width = max(_ROLES, *map(len, rows))
    for offset, fields in zip(offsets, rows, strict=True):
        if len(fields) < width:
            raise block.error(f"short row: {len(fields)} columns, not {width}", offset)
    columns = list(zip(*rows, strict=True))
    # OntoNotes has sense, speaker and names before the roles, and coreference after them.
    is_ontonotes = width > _ONTONOTES_ROLES and "*" not in rows[0][_ROLES]
    role_columns = columns[_ONTONOTES_ROLES:-1] if is_ontonotes else columns[_ROLES:]
    propositions = [
        Proposition(word, f"{fields[_LEMMA]}.{fields[_ROLESET]}" if is_ontonotes else fields[_ROLESET])
        for word, fields in enumerate(rows, 1)
        if fields[_ROLESET] != "-"
    ]
    if len(propositions) != len(role_columns):
        raise block.error(f"{len(propositions)} predicates, but {len(role_columns)} columns of roles")
    for proposition, cells in zip(propositions, role_columns, strict=True):
        proposition.arguments = _spans(cells, block, offsets)
    return Entry(block.file, block.line, "", list(columns[_WORD]), len(rows), propositions)


def _spans(cells: Sequence[str], block: Block, offsets: list[int]) -> list[tuple[str, Sequence[int]]]:
    spans: list[tuple[str, Sequence[int]]] = []
    opened: list[tuple[str, int]] = []
    for word, cell in enumerate(cells, 1):
        if cell == "*":
            continue
        if not (parts := _CELL.fullmatch(cell)):
            raise block.error(f"{quoted(cell)} is not a piece of a role span", offsets[word - 1])
        opened += [(role.rstrip("*"), word) for role in parts[1].split("(")[1:]]
        if len(parts[2]) > len(opened):
            raise block.error("unbalanced brackets: a span closes that was never opened", offsets[word - 1])
        for _ in parts[2]:
            role, start = opened.pop()
            if role not in ("V", "C-V"):
                spans.append((role, range(start, word + 1)))
    if opened:
        role, start = opened[-1]
        raise block.error(f"unbalanced brackets: the span {quoted(role)} is never closed", offsets[start - 1])
    return spans
