"""A valency lexicon: a table of each lemma's families and frames."""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO, NamedTuple

from dep2tag.corpora.export.common import Entry, Exported, entries, has_an_etree_a_word
from dep2tag.output import NO_SEAL, FileKind
from dep2tag.trees.derivation import SUBSTITUTE, Argument, Derivation, Step
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.labelling import Function, Labelling
from dep2tag.trees.template import ROOT_ADDRESS

COLUMNS = (
    "lemma", "compound", "family", "frame", "count", "lemma_count", "markers", "roles", "rolesets",
    "commonest_tree", "example_id", "example",
)  # fmt: skip
LEXICON_FILE = FileKind(b"commonest_tree", NO_SEAL)
CANNOT_HOLD = "the trees themselves, which grammar.tag has under the same families"
UNMARKED = "∅"

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_WORDS_AROUND = 20


class _Key(NamedTuple):
    lemma: str
    compound: str
    family: str
    frame: str


@dataclass
class _Uses:
    markers: defaultdict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    roles: defaultdict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    rolesets: Counter[str] = field(default_factory=Counter)
    trees: Counter[tuple[str, str]] = field(default_factory=Counter)  # by name and description
    example: tuple[tuple[int, int], str, list[str], int] | None = None  # its rank, id, words and word

    def add(self, entry: Entry, step: Step, labelling: Labelling, arguments: list[Argument]) -> None:
        self.trees[step.template, labelling.description] += 1
        if step.valency and step.valency.roleset:
            self.rolesets[step.valency.roleset] += 1
        for argument in arguments:
            if argument.word:
                self.markers[argument.label][argument.marker or UNMARKED] += 1
            if argument.role:
                self.roles[argument.label][argument.role] += 1
        words = entry.derivation.words
        rank = sum(not argument.word for argument in arguments), len(words)  # overt, and then short
        if self.example is None or rank < self.example[0]:
            self.example = rank, entry.derivation.id, words, step.anchor


def write_lexicon(folder: Path, grammar: Grammar, stream: BinaryIO, separator: str) -> Exported:
    exported, table = Exported(CANNOT_HOLD), defaultdict[_Key, _Uses](_Uses)
    for entry in entries(folder, grammar, exported, has_an_etree_a_word, "each word needs one etree"):
        for step in entry.derivation.etrees:
            labelling = grammar.labellings.get(step.template, {}).get(step.labelling)
            if labelling is None:
                exported.changes["words with no family, as the grammar has no labels for their trees"] += 1
                labelling = _from_links(entry.derivation, step)
            arguments = step.valency.arguments if step.valency else _slots(labelling)
            table[_key(entry, step, labelling, arguments)].add(entry, step, labelling, arguments)
    text = io.StringIO()
    rows = ([_as_text(str(cell), exported) for cell in row] for row in _rows(table))
    csv.writer(text, delimiter=separator).writerows([COLUMNS, *rows])
    stream.write(text.getvalue().encode("utf-8-sig"))  # without the mark, spreadsheets guess the encoding
    exported.written.update(lemmas=len({key.lemma for key in table}), frames=len(table))
    return exported


def _from_links(derivation: Derivation, head: Step) -> Labelling:
    steps = derivation.etrees
    slots = [step for step in steps if step.operation == SUBSTITUTE and steps[step.parent] is head]
    labels = derivation.labels() if slots else []
    return Labelling("", "", tuple(Function(step.address, labels[step.anchor - 1]) for step in slots))


def _slots(labelling: Labelling) -> list[Argument]:
    """For a word that is no verb, or that a parser has labelled."""
    held = [each for each in labelling.functions if each.address != ROOT_ADDRESS]
    return [Argument(each.label, each.label, role=each.role) for each in held]


def _key(entry: Entry, step: Step, labelling: Labelling, arguments: list[Argument]) -> _Key:
    frame = " ".join(sorted(argument.label for argument in arguments if argument.function))
    if step.valency:
        return _Key(step.valency.lemma, step.valency.compound, labelling.family, frame)
    row = entry.rows[step.anchor - 1]
    return _Key(row.form if row.lemma == "_" else row.lemma, "", labelling.family, frame)


def _rows(table: dict[_Key, _Uses]) -> Iterator[list[object]]:
    """A lemma's own families come before its compounds', and the commonest first."""
    lemmas, families = Counter[str](), Counter[tuple[str, ...]]()
    for key, uses in table.items():
        lemmas[key.lemma] += uses.trees.total()
        families[key[:3]] += uses.trees.total()
    for key in sorted(
        table, key=lambda key: (*key[:2], -families[key[:3]], key.family, -table[key].trees.total())
    ):
        uses = table[key]
        assert uses.example
        (name, description), _ = uses.trees.most_common(1)[0]
        counts = uses.trees.total(), lemmas[key.lemma]
        facts = (
            _by_label(uses.markers),
            _by_label(uses.roles),
            _listed(uses.rolesets),
            f"{name}: {description}".removesuffix(": "),
        )
        yield [*key, *counts, *facts, uses.example[1], _example(*uses.example[2:])]


def _by_label(counts: dict[str, Counter[str]]) -> str:
    ranked = sorted(counts.items(), key=lambda item: (-item[1].total(), item[0]))
    return "; ".join(f"{label}: {_listed(values)}" for label, values in ranked)


def _listed(counts: Counter[str]) -> str:
    return ", ".join(f"{value} {count}" for value, count in counts.most_common())


def _example(words: list[str], number: int) -> str:
    start, end = max(0, number - 1 - _WORDS_AROUND), number + _WORDS_AROUND
    shown = [*words[start : number - 1], f"[{words[number - 1]}]", *words[number:end]]
    return " ".join(["…"] * (start > 0) + shown + ["…"] * (end < len(words)))


def _as_text(cell: str, exported: Exported) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    cell, controls = _CONTROLS.subn(" ", cell)
    if controls:
        exported.changes["control characters, written as spaces"] += controls
    if _FORMULA.match(cell):
        exported.changes["cells that start like a formula, written after a '"] += 1
        return f"'{cell}"
    return cell
