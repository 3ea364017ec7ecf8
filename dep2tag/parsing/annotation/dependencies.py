"""Read the treebank's own dependencies off a derivation, undoing the moves that made DS_const.

Nothing here knows a scheme. A word's real head is nearly always a few links away in the derivation, or
holds the word's trace, and a model learnt from the training folder picks among those.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import msgspec
import numpy as np

from dep2tag.learning.archive import Part
from dep2tag.learning.softmax import Choices
from dep2tag.parsing.annotation.arcs import HEAD, SHAPE, SHAPES, WORD, candidate_arcs, greedy_tree, log_shares
from dep2tag.parsing.annotation.chooser import Chooser, feature_table, thinned
from dep2tag.parsing.annotation.features import (
    HEAD_COLUMNS,
    HEAD_FEATURES,
    LABEL_COLUMNS,
    LABEL_FEATURES,
    TAG_FEATURES,
    Reading,
    head_atoms,
    label_atoms,
    reading_of,
)
from dep2tag.parsing.annotation.words import overt_heads
from dep2tag.trees.derivation import Derivation, Layer
from dep2tag.trees.template import Template

_RARE_PATH = 1 / 2000  # of a preterminal's words; rarer paths are not tried
_NEARLY_ALWAYS = 0.95


class _Example(NamedTuple):
    reading: Reading
    heads: np.ndarray  # [words + 1]
    labels: list[str]
    tags: list[str]


class Names(msgspec.Struct):
    """`tags` and `preterminal_of` are empty where the trees and the dependencies have the same tags."""

    preterminals: dict[str, int]  # each one's row of `paths`
    labels: list[str]
    tags: list[str]
    preterminal_of: dict[str, str]  # for each tag that nearly always has the same one


@dataclass
class DependencyModel:
    names: Names
    paths: np.ndarray  # bool [preterminals + 1, SHAPES]; the last row serves unseen ones
    head_chooser: Chooser
    label_chooser: Chooser
    tag_chooser: Chooser | None

    def predict(self, words: list[str], reading: Reading) -> Layer:
        """Tags, labels, and heads that form a tree."""
        size = len(reading.links)
        arcs = _arcs(reading, self.names.preterminals, self.paths)
        shares = log_shares(arcs, self.head_chooser.scores(head_atoms(reading, arcs)).ravel(), size)
        heads = greedy_tree(arcs, np.argsort(-shares, kind="stable"), size)
        atoms = label_atoms(reading, heads)
        tags = _best(self.tag_chooser, atoms, self.names.tags) if self.tag_chooser else reading.tags
        return Layer(words, tags, heads[1:].tolist(), _best(self.label_chooser, atoms, self.names.labels))

    def to_part(self) -> Part:
        arrays = self.head_chooser.to_arrays("heads") | self.label_chooser.to_arrays("labels")
        arrays |= self.tag_chooser.to_arrays("tags") if self.tag_chooser else {}
        return Part(msgspec.to_builtins(self.names), {"paths": self.paths, **arrays})

    @classmethod
    def from_part(cls, part: Part) -> "DependencyModel":
        names = part.typed(Names)
        if sorted(names.preterminals.values()) != list(range(len(names.preterminals))):
            raise part.damaged("its preterminals are misnumbered")
        return cls(
            names,
            part.array("paths", np.bool_, len(names.preterminals) + 1, SHAPES),
            Chooser.from_part(part, "heads", len(HEAD_COLUMNS), 1),
            Chooser.from_part(part, "labels", len(LABEL_COLUMNS), len(names.labels)),
            Chooser.from_part(part, "tags", len(LABEL_COLUMNS), len(names.tags)) if names.tags else None,
        )


def _best(chooser: Chooser, atoms: np.ndarray, names: list[str]) -> list[str]:
    return [names[best] for best in chooser.scores(atoms).argmax(axis=1).tolist()]


def train_dependencies(
    derivations: list[Derivation], templates: Mapping[str, Template], seed: int = 0
) -> DependencyModel | None:
    """None if no derivation has both its dependencies and an etree for each word."""
    examples = list(_examples(thinned(derivations), templates))
    if not examples:
        return None
    names = _names_in(examples)
    paths = _common_paths(examples, names.preterminals)
    head_features = feature_table(HEAD_COLUMNS, HEAD_FEATURES)
    heads = Chooser.train(*_head_questions(examples, names.preterminals, paths), head_features, seed)
    atoms = np.concatenate([label_atoms(example.reading, example.heads) for example in examples])

    def classifier(features: str, classes: list[str], given: Iterable[list[str]]) -> Chooser:
        answers = [name for sentence in given for name in sentence]
        return Chooser.for_classes(atoms, classes, answers, feature_table(LABEL_COLUMNS, features), seed)

    labels = classifier(LABEL_FEATURES, names.labels, (example.labels for example in examples))
    tags = (
        classifier(TAG_FEATURES, names.tags, (example.tags for example in examples)) if names.tags else None
    )
    return DependencyModel(names, paths, heads, labels, tags)


def _examples(derivations: Iterable[Derivation], templates: Mapping[str, Template]) -> Iterable[_Example]:
    for derivation in derivations:
        layer = derivation.ds
        if layer is None or (reading := reading_of(derivation, templates)) is None:
            continue
        if (real := overt_heads(layer)) is not None and len(real) == len(derivation.words):
            positions = layer.word_positions()
            labels = [layer.labels[position - 1] for position in positions]
            tags = [layer.tags[position - 1] for position in positions]
            yield _Example(reading, np.array([0, *real], np.int64), labels, tags)


def _names_in(examples: list[_Example]) -> Names:
    pairs = Counter(pair for each in examples for pair in zip(each.tags, each.reading.tags, strict=True))
    preterminals = {name: row for row, name in enumerate(sorted({name for _, name in pairs}))}
    labels = sorted({label for example in examples for label in example.labels})
    tags = Counter(tag for example in examples for tag in example.tags)
    if set(tags) == {"_"} or sum(pairs[tag, tag] for tag in tags) >= _NEARLY_ALWAYS * tags.total():
        return Names(preterminals, labels, [], {})
    usual = {tag: name for (tag, name), count in pairs.items() if count >= _NEARLY_ALWAYS * tags[tag]}
    return Names(preterminals, labels, sorted(tags), usual)


def _common_paths(examples: list[_Example], tag_rows: dict[str, int]) -> np.ndarray:
    counts = np.zeros((len(tag_rows) + 1, SHAPES), np.int64)
    nowhere = np.zeros((max(len(example.heads) for example in examples), SHAPES), np.bool_)
    for reading, heads, _, _ in examples:
        arcs = candidate_arcs(reading.links, heads, nowhere)  # given as traces, the real heads are candidates
        real = arcs[arcs[:, HEAD] == heads[arcs[:, WORD]]]
        np.add.at(counts, ([tag_rows[tag] for tag in reading.tags], real[:, SHAPE]), 1)
    counts[:, -1] = 0
    return counts > _RARE_PATH * counts.sum(axis=1, keepdims=True)


def _head_questions(
    examples: list[_Example], tag_rows: dict[str, int], paths: np.ndarray
) -> tuple[np.ndarray, Choices]:
    atoms, sizes, correct = [], [], []
    for reading, heads, _, _ in examples:
        arcs = _arcs(reading, tag_rows, paths)
        counts = np.bincount(arcs[:, WORD], minlength=len(heads))
        right = np.flatnonzero(arcs[:, HEAD] == heads[arcs[:, WORD]])
        right = right[counts[arcs[right, WORD]] > 1]
        asked = np.zeros(len(heads), np.bool_)
        asked[arcs[right, WORD]] = True
        arcs = arcs[asked[arcs[:, WORD]]]
        atoms.append(head_atoms(reading, arcs))
        sizes.append(counts[asked])
        correct.append(arcs[:, HEAD] == heads[arcs[:, WORD]])
    return np.concatenate(atoms), Choices(np.concatenate([[0], *sizes]).cumsum(), np.concatenate(correct))


def _arcs(reading: Reading, tag_rows: dict[str, int], paths: np.ndarray) -> np.ndarray:
    rows = [-1, *[tag_rows.get(tag, -1) for tag in reading.tags]]
    return candidate_arcs(reading.links, reading.traces, paths[rows])
