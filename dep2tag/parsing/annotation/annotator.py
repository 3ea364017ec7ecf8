"""The learnt annotations of a model, as one: training them, and adding them to a parsed derivation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from msgspec.structs import replace

from dep2tag.learning.archive import Part
from dep2tag.parsing.annotation.functions import Labellings
from dep2tag.parsing.annotation.words import word_tags
from dep2tag.trees.derivation import Derivation, Layer
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.template import Template

if TYPE_CHECKING:  # they need numba, which the full-TAG parser does without
    from dep2tag.parsing.annotation.antecedents import AntecedentModel
    from dep2tag.parsing.annotation.dependencies import DependencyModel
    from dep2tag.parsing.annotation.features import Reading
    from dep2tag.parsing.annotation.link_labels import LinkModel

ANTECEDENTS = "antecedents"
DEPENDENCIES = "dependencies"
LINKS = "links"


def train_annotations(
    derivations: list[Derivation], templates: Mapping[str, Template], seed: int
) -> dict[str, Part]:
    """A part for each annotation that the derivations have."""
    from dep2tag.parsing.annotation.antecedents import train_antecedents
    from dep2tag.parsing.annotation.dependencies import train_dependencies
    from dep2tag.parsing.annotation.link_labels import train_links

    parts = {}
    if antecedents := train_antecedents(derivations, templates, seed):
        parts[ANTECEDENTS] = antecedents.to_part()
    if dependencies := train_dependencies(derivations, templates, seed):
        parts[DEPENDENCIES] = dependencies.to_part()
    if links := train_links(derivations, templates, seed):
        parts[LINKS] = links.to_part()
    return parts


@dataclass
class Annotator:
    labellings: Labellings
    antecedents: "AntecedentModel | None" = None
    dependencies: "DependencyModel | None" = None
    links: "LinkModel | None" = None

    @classmethod
    def from_parts(cls, parts: Mapping[str, Part], grammar: Grammar) -> "Annotator":
        annotator = cls(Labellings(grammar))
        if ANTECEDENTS in parts:
            from dep2tag.parsing.annotation.antecedents import AntecedentModel

            annotator.antecedents = AntecedentModel.from_part(parts[ANTECEDENTS])
        if DEPENDENCIES in parts:
            from dep2tag.parsing.annotation.dependencies import DependencyModel

            annotator.dependencies = DependencyModel.from_part(parts[DEPENDENCIES])
        if LINKS in parts:
            from dep2tag.parsing.annotation.link_labels import LinkModel

            annotator.links = LinkModel.from_part(parts[LINKS])
        return annotator

    def annotate(self, derivation: Derivation, templates: Mapping[str, Template]) -> None:
        """Set the indices, tree sets, labels and roles, and `ds` if each word anchors an etree."""
        if self.antecedents:
            self.antecedents.coindex(derivation, derivation.words, templates)
            for alternative in derivation.alternatives:
                self.antecedents.coindex(alternative, derivation.words, templates)
        for alternative in derivation.alternatives:
            self._label(replace(derivation, etrees=alternative.etrees, tree_sets=[]), templates)
        reading = self._label(derivation, templates)
        if self.dependencies:
            derivation.ds = self.dependencies.predict(derivation.words, reading) if reading else None
        else:
            derivation.ds = _links_as_they_are(derivation, templates)

    def _label(self, derivation: Derivation, templates: Mapping[str, Template]) -> "Reading | None":
        reading = None
        if self.dependencies or self.links:
            from dep2tag.parsing.annotation.features import reading_of

            reading = reading_of(derivation, templates)
        self.labellings.label(
            derivation.etrees, self.links.guesses(reading) if self.links and reading else None
        )
        return reading


def _links_as_they_are(derivation: Derivation, templates: Mapping[str, Template]) -> Layer | None:
    """With no treebank to learn from, the grammar's labels serve, or else the operations."""
    heads = [link for link in derivation.links() if link is not None]
    if not len(heads) == len(derivation.words) == len(derivation.etrees):
        return None
    labels = [
        step.label or step.operation for step in sorted(derivation.etrees, key=lambda step: step.anchor)
    ]
    return Layer(derivation.words, word_tags(derivation, templates), heads, labels)
