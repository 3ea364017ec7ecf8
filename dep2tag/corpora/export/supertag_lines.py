"""Supertagging data as JSON lines, a sentence a line, with the lists of its labels."""

from pathlib import Path
from typing import Any, BinaryIO

from dep2tag.corpora.export.common import Entry, Exported, entries, has_an_etree_a_word, in_word_order
from dep2tag.corpora.folder import json_line
from dep2tag.output import NO_SEAL, FileKind
from dep2tag.trees.derivation import ADJOIN, ROOT, SUBSTITUTE
from dep2tag.trees.grammar import Grammar

_LINES, _LABELS = "dep2tag supertags 1", "dep2tag supertag labels 1"
LINES_FILE = FileKind(b'{"format":"dep2tag supertags ', NO_SEAL)
LABELS_FILE = FileKind(b'{"format":"dep2tag supertag labels ', NO_SEAL)
CANNOT_HOLD = "indices, tree sets, silent words, or the order of adjunctions at one node"
UNKNOWN = "<unknown>"


def labels_path(lines: Path) -> Path:
    return lines.with_name(f"{lines.name.removesuffix('.jsonl')}.labels.json")


def write_supertag_lines(folder: Path, grammar: Grammar, lines: BinaryIO, labels: BinaryIO) -> Exported:
    exported, numbers = Exported(CANNOT_HOLD), grammar.numbered()
    link_labels = {
        each.label for name in numbers for _, use in grammar.ranked_labellings(name) for each in use.functions
    }
    for entry in entries(folder, grammar, exported, has_an_etree_a_word, "each word needs one etree"):
        record = _record(entry, grammar, numbers)
        link_labels.update(record["labels"])
        lines.write(json_line(record))
    names = {number: name for name, number in numbers.items()}
    by_number = [names.get(number) for number in range(max(names) + 1)]
    lists = {
        "format": _LABELS,
        "supertags": [
            name or (f"<unused-{number}>" if number else UNKNOWN) for number, name in enumerate(by_number)
        ],
        "trees": [grammar.templates[name].text if name else "" for name in by_number],
        "operations": [ROOT, SUBSTITUTE, ADJOIN],
        "labels": sorted(link_labels),
    }
    labels.write(json_line(lists))
    exported.written["supertags"] = len(numbers)
    return exported


def _record(entry: Entry, grammar: Grammar, numbers: dict[str, int]) -> dict[str, Any]:
    """Each column has one type throughout, and no null, so a loader can infer it from the first lines."""
    derivation, steps = entry.derivation, in_word_order(entry.derivation.etrees)
    uses = [grammar.labellings.get(step.template, {}).get(step.labelling) for step in steps]
    return {
        "format": _LINES,
        "id": derivation.id,
        "words": derivation.words,
        "tags": [row.upos if row.xpos == "_" else row.xpos for row in entry.rows],
        "supertags": [step.template for step in steps],
        "supertag_ids": [numbers[step.template] for step in steps],
        "families": [use.family if use else "" for use in uses],
        "heads": derivation.links(),
        "operations": [step.operation for step in steps],
        "addresses": [step.address for step in steps],
        "labels": derivation.labels(),
        "roles": [step.role for step in steps],
    }
