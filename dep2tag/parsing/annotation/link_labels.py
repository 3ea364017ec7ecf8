"""Guess the label and the role of each link of a derivation, by a model learnt from the training folder."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import msgspec
import numpy as np

from dep2tag.learning.archive import Part
from dep2tag.parsing.annotation.chooser import Chooser, feature_table, thinned
from dep2tag.parsing.annotation.features import (
    LABEL_COLUMNS,
    LABEL_FEATURES,
    Reading,
    label_atoms,
    reading_of,
)
from dep2tag.trees.derivation import Derivation
from dep2tag.trees.template import Template

_UNSEEN = -50.0  # the score of a label or role that only an edited grammar has


class _Names(msgspec.Struct):
    labels: list[str]
    roles: list[str]  # the first is "", for none


@dataclass
class LinkModel:
    names: _Names
    label_chooser: Chooser
    role_chooser: Chooser | None

    def guesses(self, reading: Reading) -> "Guesses":
        atoms = label_atoms(reading, reading.links)
        roles = self.role_chooser.scores(atoms) if self.role_chooser else np.zeros((len(atoms), 1))
        return Guesses(self, self.label_chooser.scores(atoms), roles)

    @cached_property
    def columns(self) -> tuple[dict[str, int], dict[str, int]]:
        labels, roles = (
            {name: at for at, name in enumerate(names)} for names in (self.names.labels, self.names.roles)
        )
        return labels, roles

    def to_part(self) -> Part:
        roles = self.role_chooser.to_arrays("roles") if self.role_chooser else {}
        return Part(msgspec.to_builtins(self.names), self.label_chooser.to_arrays("labels") | roles)

    @classmethod
    def from_part(cls, part: Part) -> "LinkModel":
        names, width = part.typed(_Names), len(LABEL_COLUMNS)
        if not names.roles:
            raise part.damaged("its list of roles is empty")
        roles = Chooser.from_part(part, "roles", width, len(names.roles)) if len(names.roles) > 1 else None
        return cls(names, Chooser.from_part(part, "labels", width, len(names.labels)), roles)


class Guesses:
    """One sentence's scores, [words, labels] and [words, roles]. Words count from 1."""

    def __init__(self, model: LinkModel, labels: np.ndarray, roles: np.ndarray) -> None:
        self._model, self._labels, self._roles = model, labels, roles
        self._best = list(zip(labels.argmax(axis=1).tolist(), roles.argmax(axis=1).tolist(), strict=True))

    def best(self, word: int) -> tuple[str, str]:
        label, role = self._best[word - 1]
        return self._model.names.labels[label], self._model.names.roles[role]

    def score(self, word: int, label: str, role: str) -> float:
        choices = zip((self._labels, self._roles), self._model.columns, (label, role), strict=True)
        return sum(
            scores[word - 1, columns[name]] if name in columns else _UNSEEN
            for scores, columns, name in choices
        )


def train_links(
    derivations: list[Derivation], templates: Mapping[str, Template], seed: int
) -> LinkModel | None:
    """None if no derivation has labels and an etree for each word."""
    atoms, steps = [], []
    for derivation in thinned(derivations):
        if derivation.etrees[0].label and (reading := reading_of(derivation, templates)):
            atoms.append(label_atoms(reading, reading.links))
            steps += sorted(derivation.etrees, key=lambda step: step.anchor)
    if not steps:
        return None
    names = _Names(sorted({step.label for step in steps}), sorted({"", *(step.role for step in steps)}))
    features, examples = feature_table(LABEL_COLUMNS, LABEL_FEATURES), np.concatenate(atoms)
    labels = Chooser.for_classes(examples, names.labels, [step.label for step in steps], features, seed)
    if len(names.roles) == 1:
        return LinkModel(names, labels, None)
    roles = Chooser.for_classes(examples, names.roles, [step.role for step in steps], features, seed)
    return LinkModel(names, labels, roles)
