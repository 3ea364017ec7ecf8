"""What the writers share: a folder's sentences, safe spellings, and the account of what is lost."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, zip_longest
from pathlib import Path
from typing import NamedTuple

from dep2tag.corpora.folder import DERIVATIONS, SUPERTAGS, read_derivations, read_lines
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.trees.derivation import Derivation, Step
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.phrase import Tree
from dep2tag.trees.replay import derive

EXPORT_VERSION = 1
UNLABELLED = "TOP"  # stands for the wrapper that some treebanks leave without a label

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass
class Exported:
    """What was written, and what was not."""

    cannot_hold: str
    written: dict[str, int] = field(default_factory=dict)
    changes: Counter[str] = field(default_factory=Counter)  # what did not fit, and how often
    skipped: list[Skipped] = field(default_factory=list)

    def xml_text(self, text: str) -> str:
        if text.isprintable():
            return text
        text, replaced = _NOT_XML.subn("\ufffd", text)
        if replaced:
            self.changes["control characters, which XML forbids, written as U+FFFD"] += replaced
        return text

    def one_field(self, text: str, separators: re.Pattern[str]) -> str:
        text, replaced = separators.subn("_", text)
        if replaced:
            self.changes["characters that would split a field, written as _"] += replaced
        return text or "_"


class Row(NamedTuple):
    """What the input said about a word."""

    form: str
    lemma: str = "_"
    upos: str = "_"
    xpos: str = "_"
    feats: str = "_"


class Entry(NamedTuple):
    derivation: Derivation
    tree: Tree  # derived, not yet flattened
    rows: list[Row]
    line: int


def entries(
    folder: Path, grammar: Grammar, exported: Exported, fits: Callable[[Derivation], object], reason: str
) -> Iterator[Entry]:
    """The sentences that fit the format. The others are listed in `exported`, with the reason."""
    file, count = str(folder / DERIVATIONS), 0
    for entry in _replayed(folder, grammar):
        if fits(entry.derivation):
            count += 1
            yield entry
        else:
            exported.skipped.append(Skipped(file, entry.line, entry.derivation.id, reason))
    if not count:
        raise Dep2tagError(f"no sentence can be exported; the first: {reason}", file, 1)
    exported.written["sentences"] = count


def _replayed(folder: Path, grammar: Grammar) -> Iterator[Entry]:
    """The folder's sentences, each derivation checked by carrying it out."""
    file = str(folder / DERIVATIONS)
    line = 0
    for line, (derivation, rows) in enumerate(zip_longest(read_derivations(folder), _rows(folder)), 1):
        if derivation is None:
            raise Dep2tagError(f"has fewer sentences than {SUPERTAGS}", file)
        try:
            tree = derive(derivation.etrees, derivation.words, grammar.templates)
            for alternative in derivation.alternatives:
                derive(alternative.etrees, derivation.words, grammar.templates)
        except Dep2tagError as error:
            raise Dep2tagError(error.reason, file, line, derivation.id) from None
        unread = iter(rows or ())  # silent rows are passed over
        found = [next((row for row in unread if row.form == word), Row(word)) for word in derivation.words]
        yield Entry(derivation, tree, found, line)
    if not line:
        raise Dep2tagError("has no sentences", file)


def _rows(folder: Path) -> Iterator[list[Row]]:
    if not (folder / SUPERTAGS).exists():
        return
    lines = (line.decode(errors="replace") for _, line in read_lines(folder / SUPERTAGS))
    for blank, block in groupby(lines, str.isspace):
        if not blank:
            fields = (line.split("\t") for line in block)
            yield [Row(*row[1:6]) for row in fields if len(row) == 10 and row[0].isdigit()]


def in_word_order(steps: list[Step]) -> list[Step]:
    return sorted(steps, key=lambda step: step.anchor)


def is_one_to_one(steps: list[Step], words: list[str]) -> bool:
    """Whether each word has an etree, and each etree a word."""
    return sorted(step.anchor for step in steps) == list(range(1, len(words) + 1))


def has_an_etree_a_word(derivation: Derivation) -> bool:
    return is_one_to_one(derivation.etrees, derivation.words)


def escaped(label: str, reserved: str) -> str:
    """Spell white space, `%` and the reserved characters as URLs do, so that no two labels merge."""
    return "".join(
        "".join(f"%{byte:02X}" for byte in character.encode())
        if character in reserved or character == "%" or character.isspace() or not character.isprintable()
        else character
        for character in label or UNLABELLED
    )
