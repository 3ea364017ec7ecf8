"""The learnt annotations of a model, as one: training them, and adding them to a parsed derivation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from dep2tag.learning.archive import Part
from dep2tag.parsing.annotation.words import word_tags
from dep2tag.trees.derivation import Derivation, Layer
from dep2tag.trees.template import Template

if TYPE_CHECKING:  # they need numba, which the full-TAG parser does without
    from dep2tag.parsing.annotation.antecedents import AntecedentModel
    from dep2tag.parsing.annotation.dependencies import DependencyModel

ANTECEDENTS = "antecedents"
DEPENDENCIES = "dependencies"


def train_annotations(
    derivations: list[Derivation], templates: Mapping[str, Template], seed: int
) -> dict[str, Part]:
    """A part for each annotation that the derivations have."""
    from dep2tag.parsing.annotation.antecedents import train_antecedents
    from dep2tag.parsing.annotation.dependencies import train_dependencies

    parts = {}
    if antecedents := train_antecedents(derivations, templates, seed):
        parts[ANTECEDENTS] = antecedents.to_part()
    if dependencies := train_dependencies(derivations, templates, seed):
        parts[DEPENDENCIES] = dependencies.to_part()
    return parts


@dataclass
class Annotator:
    antecedents: "AntecedentModel | None" = None
    dependencies: "DependencyModel | None" = None

    @classmethod
    def from_parts(cls, parts: Mapping[str, Part]) -> "Annotator":
        annotator = cls()
        if ANTECEDENTS in parts:
            from dep2tag.parsing.annotation.antecedents import AntecedentModel

            annotator.antecedents = AntecedentModel.from_part(parts[ANTECEDENTS])
        if DEPENDENCIES in parts:
            from dep2tag.parsing.annotation.dependencies import DependencyModel

            annotator.dependencies = DependencyModel.from_part(parts[DEPENDENCIES])
        return annotator

    def annotate(self, derivation: Derivation, templates: Mapping[str, Template]) -> None:
        """Set the indices and tree sets, and `ds` if each word anchors an etree."""
        if self.antecedents:
            self.antecedents.coindex(derivation, derivation.words, templates)
            for alternative in derivation.alternatives:
                self.antecedents.coindex(alternative, derivation.words, templates)
        if self.dependencies:
            derivation.ds = self.dependencies.predict(derivation, templates)
        else:
            derivation.ds = _links_as_they_are(derivation, templates)


def _links_as_they_are(derivation: Derivation, templates: Mapping[str, Template]) -> Layer | None:
    """With no treebank to learn from, the operations serve as labels."""
    heads = [link for link in derivation.links() if link is not None]
    if not len(heads) == len(derivation.words) == len(derivation.etrees):
        return None
    labels = [step.operation for step in sorted(derivation.etrees, key=lambda step: step.anchor)]
    return Layer(derivation.words, word_tags(derivation, templates), heads, labels)
