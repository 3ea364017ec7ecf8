"""Read the treebank's own dependencies off a derivation, undoing the moves that made DS_const.

Nothing here knows a scheme. A word's real head is nearly always a few links away in the derivation, or
holds the word's trace, and a model learnt from the training folder picks among those.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import msgspec
import numpy as np

from dep2tag.ostag.annotation.arcs import (
    ARC_COLUMNS,
    HEAD,
    LAST,
    SHAPE,
    SHAPES,
    TOP,
    WORD,
    candidate_arcs,
    greedy_tree,
    log_shares,
)
from dep2tag.ostag.annotation.chooser import Chooser, Questions, atom, feature_table
from dep2tag.ostag.annotation.words import overt_heads, word_tags
from dep2tag.ostag.archive import Part
from dep2tag.trees.derivation import Derivation, Layer
from dep2tag.trees.template import Template

_MAX_TRAINING_WORDS = 400_000  # it bounds memory; a larger treebank is thinned evenly
_RARE_PATH = 1 / 2000  # of a tag's words; rarer paths are not tried

_ATTRIBUTES = ("tag", "form", "site", "template", "before", "after", "first", "final")
_TAG, _FORM = 0, 1
_MIDDLE = 3  # the attributes that the middle of a path shows
_HEAD_COLUMNS = (
    *_ATTRIBUTES,
    *(f"head_{name}" for name in _ATTRIBUTES),
    *(f"{node}_{name}" for node in ("top", "last") for name in _ATTRIBUTES[:_MIDDLE]),
    *ARC_COLUMNS[SHAPE:],
)
_HEAD_FEATURES = """
    shape+rank+traced  shape+rank+tag+head_tag  shape+distance+tag+head_tag  shape+traced+tag
    shape+rank+template  shape+head_template+rank  shape+template+head_template  shape+template+site
    shape+form+rank  shape+head_form+rank  shape+form+head_tag+rank  shape+tag+head_form  shape+form+head_form
    shape+site+head_site+rank  shape+tag+site+head_template  shape+template+head_tag+head_site
    shape+tag+last_tag+head_tag+rank  shape+tag+top_tag+head_tag+distance  shape+form+last_form
    shape+tag+top_form+head_tag  shape+tag+last_form+head_tag  shape+site+last_site+head_site
    shape+tag+before+after+head_tag+distance  shape+tag+head_before+head_tag+head_after+rank
    shape+tag+final+head_tag+rank  shape+tag+first+head_tag+rank  shape+tag+head_first+head_tag+rank
    shape+tag+head_final+head_tag+rank  shape+final+head_form  shape+template+top_tag+top_site
"""
_LABEL_COLUMNS = (
    *_ATTRIBUTES,
    *(f"head_{name}" for name in _ATTRIBUTES),
    *("side", "moved", "left_form", "right_form", "next_form"),
)
_LABEL_FEATURES = """
    tag+side  form+side  template+moved  site+tag+moved  tag+head_tag+side  form+head_tag  tag+head_form+side
    form+head_form  template+head_template+side  site+head_template  template+site+side  form+site
    tag+left_form+head_tag  tag+right_form+head_tag  left_form+head_form  right_form+head_form
    form+left_form  form+right_form  tag+next_form+right_form  tag+before+after  first+final+template
    site+head_final+right_form  site+head_first+tag  site+head_site+tag+head_tag
"""


class _Reading(NamedTuple):
    """A derivation word by word. Row 0 stands above the root."""

    tags: list[str]
    links: np.ndarray  # [words + 1]
    traces: np.ndarray  # [words + 1]
    attributes: np.ndarray  # [words + 1, _ATTRIBUTES]


class _Example(NamedTuple):
    reading: _Reading
    heads: np.ndarray  # [words + 1]
    labels: list[str]


class _Names(msgspec.Struct):
    tags: list[str]
    labels: list[str]


@dataclass
class DependencyModel:
    tag_rows: dict[str, int]  # into `paths`, whose last row serves unseen tags
    paths: np.ndarray  # bool [tags + 1, SHAPES]
    labels: list[str]
    head_chooser: Chooser
    label_chooser: Chooser

    def predict(self, derivation: Derivation, templates: Mapping[str, Template]) -> Layer | None:
        """Heads that form a tree, and labels. None if some word anchors no etree."""
        reading = _read(derivation, templates)
        if reading is None:
            return None
        size = len(reading.links)
        arcs = _arcs(reading, self.tag_rows, self.paths)
        shares = log_shares(arcs, self.head_chooser.scores(_head_atoms(reading, arcs)).ravel(), size)
        heads = greedy_tree(arcs, np.argsort(-shares, kind="stable"), size)
        best = self.label_chooser.scores(_label_atoms(reading, heads)).argmax(axis=1)
        labels = [self.labels[label] for label in best.tolist()]
        return Layer(derivation.words, reading.tags, heads[1:].tolist(), labels)

    def to_part(self) -> Part:
        arrays = self.head_chooser.to_arrays("heads") | self.label_chooser.to_arrays("labels")
        return Part({"tags": list(self.tag_rows), "labels": self.labels}, {"paths": self.paths, **arrays})

    @classmethod
    def from_part(cls, part: Part) -> "DependencyModel":
        names = part.typed(_Names)
        return cls(
            {tag: row for row, tag in enumerate(names.tags)},
            part.array("paths", np.bool_, len(names.tags) + 1, SHAPES),
            names.labels,
            Chooser.from_part(part, "heads", len(_HEAD_COLUMNS), 1),
            Chooser.from_part(part, "labels", len(_LABEL_COLUMNS), len(names.labels)),
        )


def train_dependencies(
    derivations: list[Derivation], templates: Mapping[str, Template], seed: int = 0
) -> DependencyModel | None:
    """None if no derivation has both its dependencies and an etree for each word."""
    stride = 1 + sum(len(derivation.words) for derivation in derivations) // _MAX_TRAINING_WORDS
    examples = list(_examples(derivations[::stride], templates))
    if not examples:
        return None
    tags = sorted({tag for example in examples for tag in example.reading.tags})
    tag_rows = {tag: row for row, tag in enumerate(tags)}
    paths = _common_paths(examples, tag_rows)
    labels = sorted({label for example in examples for label in example.labels})
    head_features = feature_table(_HEAD_COLUMNS, _HEAD_FEATURES)
    label_features = feature_table(_LABEL_COLUMNS, _LABEL_FEATURES)
    return DependencyModel(
        tag_rows,
        paths,
        labels,
        Chooser.train(_head_questions(examples, tag_rows, paths), head_features, 1, seed),
        Chooser.train(_label_questions(examples, labels), label_features, len(labels), seed),
    )


def _examples(derivations: Iterable[Derivation], templates: Mapping[str, Template]) -> Iterable[_Example]:
    for derivation in derivations:
        if derivation.ds is None or (reading := _read(derivation, templates)) is None:
            continue
        if (real := overt_heads(derivation.ds)) is not None and len(real) == len(derivation.words):
            labels = [derivation.ds.labels[position - 1] for position in derivation.ds.word_positions()]
            yield _Example(reading, np.array([0, *real], np.int64), labels)


def _common_paths(examples: list[_Example], tag_rows: dict[str, int]) -> np.ndarray:
    counts = np.zeros((len(tag_rows) + 1, SHAPES), np.int64)
    nowhere = np.zeros((max(len(example.heads) for example in examples), SHAPES), np.bool_)
    for reading, heads, _ in examples:
        arcs = candidate_arcs(reading.links, heads, nowhere)  # given as traces, the real heads are candidates
        real = arcs[arcs[:, HEAD] == heads[arcs[:, WORD]]]
        np.add.at(counts, ([tag_rows[tag] for tag in reading.tags], real[:, SHAPE]), 1)
    counts[:, -1] = 0
    return counts > _RARE_PATH * counts.sum(axis=1, keepdims=True)


def _head_questions(examples: list[_Example], tag_rows: dict[str, int], paths: np.ndarray) -> Questions:
    atoms, sizes, answers = [], [], []
    for reading, heads, _ in examples:
        arcs = _arcs(reading, tag_rows, paths)
        counts = np.bincount(arcs[:, WORD], minlength=len(heads))
        right = np.flatnonzero(arcs[:, HEAD] == heads[arcs[:, WORD]])
        right = right[counts[arcs[right, WORD]] > 1]
        asked = np.zeros(len(heads), np.bool_)
        asked[arcs[right, WORD]] = True
        atoms.append(_head_atoms(reading, arcs[asked[arcs[:, WORD]]]))
        sizes.append(counts[asked])
        answers.append(right - (counts.cumsum() - counts)[asked])
    return Questions(np.concatenate(atoms), np.concatenate(sizes), np.concatenate(answers))


def _label_questions(examples: list[_Example], labels: list[str]) -> Questions:
    numbers = {label: number for number, label in enumerate(labels)}
    atoms = np.concatenate([_label_atoms(example.reading, example.heads) for example in examples])
    answers = np.array([numbers[label] for example in examples for label in example.labels])
    return Questions(atoms, np.ones(len(answers), np.int64), answers)


def _arcs(reading: _Reading, tag_rows: dict[str, int], paths: np.ndarray) -> np.ndarray:
    rows = [-1, *[tag_rows.get(tag, -1) for tag in reading.tags]]
    return candidate_arcs(reading.links, reading.traces, paths[rows])


def _head_atoms(reading: _Reading, arcs: np.ndarray) -> np.ndarray:
    whole, middle = reading.attributes, reading.attributes[:, :_MIDDLE]
    columns = whole[arcs[:, WORD]], whole[arcs[:, HEAD]], middle[arcs[:, TOP]], middle[arcs[:, LAST]]
    return np.concatenate([*columns, arcs[:, SHAPE:]], axis=1)


def _label_atoms(reading: _Reading, heads: np.ndarray) -> np.ndarray:
    forms = [*reading.attributes[:, _FORM].tolist(), 0]
    parents, links = heads.tolist(), reading.links.tolist()
    left, right = _outer_dependents(parents)
    own = [
        (
            head and 1 + (head < word),
            head != links[word],
            forms[left[word]],
            forms[right[word]],
            forms[word + 1],
        )
        for word, head in enumerate(parents)
    ]
    return np.concatenate([reading.attributes, reading.attributes[heads], np.array(own, np.int32)], axis=1)[
        1:
    ]


def _outer_dependents(heads: list[int]) -> tuple[list[int], list[int]]:
    """Each word's first dependent if it is on the left, and its last if on the right; else 0."""
    left, right = [0] * len(heads), [0] * len(heads)
    for word, head in enumerate(heads):
        if word > head:
            right[head] = word
        elif not left[head]:
            left[head] = word
    return left, right


def _read(derivation: Derivation, templates: Mapping[str, Template]) -> _Reading | None:
    steps = derivation.etrees
    links = [0, *(link for link in derivation.links() if link is not None)]
    if not len(links) - 1 == len(derivation.words) == len(steps):
        return None
    tags = word_tags(derivation, templates)
    tag_atoms = [0, *map(atom, tags), 0]
    forms = [0, *(atom(word.lower()) for word in derivation.words)]
    left, right = _outer_dependents(links)
    rows = [(0,) * len(_ATTRIBUTES)] * len(links)
    for step in steps:
        word = step.anchor
        site = step.operation
        if step.parent >= 0:
            node = templates[steps[step.parent].template].nodes[step.address]
            site = f"{site} {node.symbol} {node.tags} {step.address} {word < links[word]}"
        neighbours = tag_atoms[word - 1], tag_atoms[word + 1], forms[left[word]], forms[right[word]]
        rows[word] = (tag_atoms[word], forms[word], atom(site), atom(step.template), *neighbours)
    traces = np.full(len(links), -1, np.int64)
    for tree_set in derivation.tree_sets:
        traces[steps[tree_set.antecedent.etree].anchor] = steps[tree_set.trace.etree].anchor
    return _Reading(tags, np.array(links, np.int64), traces, np.array(rows, np.int32))
