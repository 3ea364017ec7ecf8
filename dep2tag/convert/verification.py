"""`verify`: replay a folder's derivations, and hold the results against its other files."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from pathlib import Path

import msgspec

from dep2tag.corpora.conll.supertags import supertags_in
from dep2tag.corpora.folder import (
    DERIVATIONS,
    SUPERTAGS,
    TREES,
    read_derivations,
    read_grammar,
    read_lines,
)
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.output import REPORT
from dep2tag.progress import SILENT, Progress
from dep2tag.trees.derivation import SUBSTITUTE, Alternative, Derivation, Layer, Step
from dep2tag.trees.grammar import Grammar, TemplateSet
from dep2tag.trees.replay import derive
from dep2tag.trees.template import ROOT_ADDRESS
from dep2tag.trees.tree_sets import find_tree_sets, template_sets


@dataclass
class Verdict:
    sentences: int = 0
    tree_sets: int = 0
    faults: list[Skipped] = field(default_factory=list)


@dataclass
class _Used:
    templates: Counter[str] = field(default_factory=Counter)
    labellings: Counter[tuple[str, str]] = field(default_factory=Counter)
    tree_sets: Counter[TemplateSet] = field(default_factory=Counter)


class _Report(msgspec.Struct):
    converted: int


def verdict_on(folder: Path, progress: Progress = SILENT) -> Verdict:
    grammar = read_grammar(folder)
    verdict = Verdict()
    used = _Used()
    files = zip_longest(read_derivations(folder), read_lines(folder / TREES), _blocks(folder / SUPERTAGS))
    with progress.task("Verifying") as advance:
        for number, (derivation, tree, rows) in enumerate(files, 1):
            if derivation is None or tree is None or rows is None:
                short = DERIVATIONS if derivation is None else TREES if tree is None else SUPERTAGS
                verdict.faults.append(
                    Skipped(str(folder / short), 0, "", f"ends after {number - 1} sentences")
                )
                return verdict
            verdict.sentences += 1
            verdict.tree_sets += len(derivation.tree_sets)
            used.templates.update(step.template for step in derivation.etrees)
            used.labellings.update((step.template, step.labelling) for step in derivation.etrees)
            try:
                _check(derivation, grammar, tree[1].decode(errors="replace").rstrip("\r\n"), rows)
                used.tree_sets.update(template_sets(derivation))
            except Dep2tagError as error:
                file = folder / (error.file or DERIVATIONS)
                verdict.faults.append(Skipped(str(file), error.line or number, derivation.id, error.reason))
            if number % 200 == 0:
                advance(200)
    if verdict.faults:  # a broken sentence is named once, and not again for all that it would have counted
        grammar = replace(grammar, labelling_counts={}, tree_sets={})
    verdict.faults += [*_wrong_counts(grammar, used), *_wrong_total(folder, verdict.sentences)]
    return verdict


def _blocks(file: Path) -> Iterator[tuple[int, list[str]]]:
    start, rows = 1, []
    for number, line in read_lines(file):
        if line.strip():
            rows.append(line.decode(errors="replace").rstrip("\r\n"))
        else:
            yield start, rows
            start, rows = number + 1, []
    if rows:
        yield start, rows


def _check(derivation: Derivation, grammar: Grammar, tree: str, rows: tuple[int, list[str]]) -> None:
    if _replayed(derivation, derivation.words, grammar) != tree:
        raise Dep2tagError("the tree is not the one that its derivation gives", TREES)
    for rank, alternative in enumerate(derivation.alternatives, 1):
        if _replayed(alternative, derivation.words, grammar) != alternative.tree:
            raise Dep2tagError(f"alternative {rank} does not give the tree that it states")
    expected = [
        step.template for step in sorted(derivation.etrees, key=lambda step: step.anchor) if step.anchor
    ]
    if supertags_in(rows[1]) != expected:
        raise Dep2tagError("the supertags are not the derivation's etrees", SUPERTAGS, rows[0])
    if derivation.ds and derivation.ds_const:
        _check_links(derivation, derivation.ds, derivation.ds_const)
    for each in derivation.with_alternatives() if derivation.version > 1 else ():
        _check_labels(each.etrees, grammar)
        for tree_set, members in zip(each.tree_sets, template_sets(each), strict=True):
            if members not in grammar.tree_sets:
                raise Dep2tagError(f"tree set {tree_set.index} is not in the grammar")


def _check_labels(steps: list[Step], grammar: Grammar) -> None:
    """A link has the label and role that the grammar gives its slot, or its auxiliary tree."""
    for number, step in enumerate(steps):
        if step.labelling and step.labelling not in grammar.labellings.get(step.template, ()):
            raise Dep2tagError(f"the grammar has no labels {step.labelling} for {step.template}")
        owner, address = (
            (steps[step.parent], step.address) if step.operation == SUBSTITUTE else (step, ROOT_ADDRESS)
        )
        labelling = grammar.labellings.get(owner.template, {}).get(owner.labelling)
        stated = labelling.at(address) if labelling else None
        if stated and (stated.label, stated.role) != (step.label, step.role):
            raise Dep2tagError(f"etree {number} has another label or role than the grammar gives its link")


def _replayed(derivation: Derivation | Alternative, words: list[str], grammar: Grammar) -> str:
    tree = derive(derivation.etrees, words, grammar.templates).flattened()
    found = find_tree_sets(tree) if any(step.indices for step in derivation.etrees) else []
    for tree_set in derivation.tree_sets:
        if tree_set not in found:
            raise Dep2tagError(f"the dominance link of tree set {tree_set.index} does not hold")
    if len(found) > len(derivation.tree_sets):
        raise Dep2tagError("a trace and its antecedent are not listed as a tree set")
    return str(tree)


def _check_links(derivation: Derivation, ds: Layer, ds_const: Layer) -> None:
    """The derivation has DS_const's links, and the changes lead to those from the input's."""
    before, after = _links_by_id(ds), _links_by_id(ds_const)
    for layer in (ds, ds_const):
        if [layer.forms[position - 1] for position in layer.word_positions()] != derivation.words:
            raise Dep2tagError("the words are not those of the input")
    numbers = {position: number for number, position in enumerate([0, *ds_const.word_positions()])}
    if derivation.links() != [numbers.get(ds_const.heads[position - 1]) for position in numbers if position]:
        raise Dep2tagError("the derivation's links are not DS_const's")
    if derivation.labels() != [ds_const.labels[position - 1] for position in numbers if position]:
        raise Dep2tagError("the derivation's labels are not DS_const's")
    for change in derivation.changes:
        if change.action in ("attach", "insert") and isinstance(change.new, int) and change.rule:
            before[change.node] = change.new
    for node, head in after.items():
        if before.get(node) != head:
            raise Dep2tagError(f"node {node} has another head than in the input, and no rule is recorded")


def _links_by_id(layer: Layer) -> dict[int, int]:
    ids = [0, *(layer.ids or range(1, len(layer.forms) + 1))]
    if {len(layer.heads), len(layer.labels)} != {len(ids) - 1} or not all(
        0 <= head < len(ids) for head in layer.heads
    ):
        raise Dep2tagError("a layer's heads do not fit its nodes")
    return {node: ids[head] for node, head in zip(ids[1:], layer.heads, strict=True)}


def _wrong_counts(grammar: Grammar, used: _Used) -> Iterator[Skipped]:
    lines = grammar.directive_lines
    counts = [
        (name, count, used.templates[name], grammar.lines[name]) for name, count in grammar.counts.items()
    ]
    counts += [
        (" ".join(key), count, used.labellings[key], lines["labels", *key])
        for key, count in grammar.labelling_counts.items()
    ]
    counts += [
        ("the tree set", count, used.tree_sets[key], lines["set", *key])
        for key, count in grammar.tree_sets.items()
    ]
    for name, stated, found, line in counts:
        if stated != found:
            reason = f"{name} has the count {stated:g}, but the derivations use it {found} times"
            yield Skipped(grammar.file, line, "", reason)


def _wrong_total(folder: Path, sentences: int) -> Iterator[Skipped]:
    try:
        stated = msgspec.json.decode(b"".join(line for _, line in read_lines(folder / REPORT)), type=_Report)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise Dep2tagError(f"is not a report: {error}", str(folder / REPORT)) from None
    if stated.converted != sentences:
        yield Skipped(
            str(folder / REPORT), 0, "", f"states {stated.converted} sentences, but there are {sentences}"
        )
