"""Dependencies with PropBank columns beside them: CoNLL-2008 and 2009, and Universal Propositions."""

import re

from dep2tag.corpora.conll import rows as conll_rows
from dep2tag.corpora.reading.sources import Block
from dep2tag.corpora.reading.spelling import quoted
from dep2tag.trees.sentence import Predicate, Sentence

Rows = list[tuple[int, list[str]]]

_LEAST_COLUMNS = {"conll2008": 10, "conll2009": 14, "up1": 10, "up2": 13}
_SHORT_ROLE = re.compile(r"^((?:[RC]-)?)A(?=[0-9AM](?:-|$))")
_NOT_A_ROLE = ("", "_", "V", "C-V")


def parse_sentence(
    block: Block, format: str, number: int, use_propbank: bool = True, need_heads: bool = True
) -> Sentence:
    sentence = Sentence(conll_rows.sentence_id(block.text) or str(number), [], block.file, block.line)
    rows = conll_rows.word_rows(block, sentence)
    sentence.comments = [comment for comment in sentence.comments if "global.columns" not in comment]
    _require_width(block, rows, _LEAST_COLUMNS[format], sentence.id)
    flagged = format == "up1" and _has_flag_column(rows)
    for offset, fields in rows:
        fields = _REORDERED[format](fields) if format in _REORDERED else fields[: 8 if flagged else 10]
        sentence.tokens.append(conll_rows.token_of(block, offset, fields, sentence.id))
    if use_propbank and format == "up2":
        sentence.predicates = listed_predicates(block, rows, 10, sentence.id)
    elif use_propbank and (format != "conll2008" or any(len(fields) > 10 for _, fields in rows)):
        first = 13 if format == "conll2009" else 9 if flagged else 10
        sentence.predicates = _column_predicates(block, rows, first, sentence.id)
    return conll_rows.finished(block, sentence, need_heads)


def listed_predicates(block: Block, rows: Rows, column: int, name: str) -> list[Predicate]:
    """Version 2.0 has the roleset in `column`, and then its arguments' heads, as in `A0:2|A1:4`."""
    _require_width(block, rows, column + 2, name)
    predicates = []
    for position, (offset, fields) in enumerate(rows, 1):
        if fields[column] == "_":
            continue
        predicates.append(Predicate(position, fields[column]))
        for argument in fields[column + 1].split("|") if fields[column + 1] != "_" else ():
            role, _, head = argument.rpartition(":")
            word = conll_rows.whole_number(head) or 0
            if not role or not 1 <= word <= len(rows):
                raise block.error(f"the argument {quoted(argument)} names no word", offset, name)
            predicates[-1].roles.append((full_role(role), word))
    return predicates


def full_role(role: str) -> str:
    """`A0` and `AM-TMP` become `ARG0` and `ARGM-TMP`, so that a rule serves every format."""
    return _SHORT_ROLE.sub(r"\1ARG", role)


def _column_predicates(block: Block, rows: Rows, column: int, name: str) -> list[Predicate]:
    """The roleset is in `column`, and the k-th column after it has the k-th predicate's roles."""
    _require_width(block, rows, column + 1, name)
    predicates = [
        Predicate(position, fields[column])
        for position, (_, fields) in enumerate(rows, 1)
        if fields[column] not in ("_", "")
    ]
    _require_width(block, rows, column + 1 + len(predicates), name)
    for position, (offset, fields) in enumerate(rows, 1):
        for number, cell in enumerate(fields[column + 1 :]):
            for role in cell.split("|"):
                if role in _NOT_A_ROLE:
                    continue
                if number >= len(predicates):
                    raise block.error(f"the role {quoted(role)} is in no predicate's column", offset, name)
                predicates[number].roles.append((full_role(role), position))
    return predicates


def _has_flag_column(rows: Rows) -> bool:
    """Outside English, version 1.0 has `Y` and the roleset in place of DEPS and MISC."""
    return any(fields[8] == "Y" or len(fields) == 10 for _, fields in rows)


def _from_2009(fields: list[str]) -> list[str]:
    """Where a gold column is blank, the predicted one after it stands in."""
    lemma, tag, feats, head, deprel = (
        fields[column + 1] if fields[column] == "_" else fields[column] for column in range(2, 12, 2)
    )
    return [*fields[:2], lemma, "_", tag, feats, head, deprel]


def _from_2008(fields: list[str]) -> list[str]:
    """The words are the split forms. A gold tag is the whole word's, so a part takes its predicted one."""
    number, whole, _, gold_tag, _, form, lemma, predicted_tag, head, deprel = fields[:10]
    tag = gold_tag if gold_tag != "_" and whole == form else predicted_tag
    return [number, form, lemma, "_", tag, "_", head, deprel]


_REORDERED = {"conll2008": _from_2008, "conll2009": _from_2009}


def _require_width(block: Block, rows: Rows, least: int, name: str) -> None:
    for offset, fields in rows:
        if len(fields) < least:
            raise block.error(f"short row: {len(fields)} columns, not {least}", offset, name)
