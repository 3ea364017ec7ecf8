"""The trained lexical parser."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated

import msgspec
import numpy as np

from dep2tag.errors import require_version
from dep2tag.learning.archive import Part
from dep2tag.learning.blas import one_thread
from dep2tag.supertagger.automaton import Automaton
from dep2tag.supertagger.decoding import Decode, Decoder, Parse
from dep2tag.supertagger.evidence import TAGGER_BEAMS, TaggerEvidence, keep_to_tags
from dep2tag.supertagger.inventory import END, Inventory, Numbering
from dep2tag.supertagger.layers import Pass
from dep2tag.supertagger.network import Sizes, weight_shapes
from dep2tag.supertagger.scores import BEAMS, Beam, Scores, last_beam
from dep2tag.supertagger.shapes import Shape, shape_of
from dep2tag.supertagger.supertag_file import Supertagged
from dep2tag.trees.grammar import Grammar

LEXICAL_VERSION = 1

_LARGEST_WEIGHT = 1e3  # far above any trained one; larger ones could overflow


class _Versioned(msgspec.Struct):
    version: Annotated[int, msgspec.Meta(ge=1)]


class _Settings(_Versioned):
    sizes: Sizes
    inventory: Inventory


class LexicalModel:
    """Scores templates, links and brackets with a network, and finds the best derivations under them."""

    def __init__(
        self, grammar: Grammar, inventory: Inventory, sizes: Sizes, weights: dict[str, np.ndarray]
    ) -> None:
        self.grammar = grammar
        self.inventory = inventory
        self.sizes = sizes
        self.weights = weights

    def parse(
        self,
        words: Sequence[str],
        *,
        k: int = 1,
        tags: Sequence[str] | None = None,
        supertags: Supertagged | None = None,
        decode: Decode = "derivation",
        prune: bool = True,
    ) -> Parse:
        """The k best derivations. A score means something only beside another of the same sentence.

        `tags` fix the preterminals. `supertags` take the place of the network's own, and raise
        Dep2tagError if they do not fit the words. Without `prune`, the widest beam is tried first.
        """
        if not words:
            return Parse([], 0.0, 0)
        with one_thread():
            scores = self.scores(words)
            beams: Sequence[Beam] = BEAMS
            if supertags is not None:
                self._tagger_evidence.apply(supertags, words, scores)
                beams = TAGGER_BEAMS
            if tags is not None:
                keep_to_tags(tags, self._preterminals, scores)
            beams = list(dict.fromkeys([*beams, last_beam(len(words))]))
            return self.decoder.parse(scores, beams if prune else beams[::-1], k, decode)

    def scores(self, words: Sequence[str]) -> Scores:
        return Scores(Pass(self.weights), self._numbering.spelt(words), len(self.inventory.sites))

    def unknown_supertags(self, supertags: Supertagged) -> int:
        """How many of the trees are not the grammar's. They are ignored."""
        return self._tagger_evidence.unknown(supertags)

    def to_part(self) -> Part:
        settings = _Settings(LEXICAL_VERSION, self.sizes, self.inventory)
        return Part(msgspec.to_builtins(settings), dict(self.weights))

    @classmethod
    def from_part(cls, part: Part, grammar: Grammar) -> "LexicalModel":
        require_version(part.typed(_Versioned).version, LEXICAL_VERSION, "supertagger", part.file)
        settings = part.typed(_Settings)
        inventory = settings.inventory
        lists = (inventory.templates, inventory.sites, inventory.fillers, inventory.chains)
        if not all(lists) or len(inventory.features) <= END:
            raise part.damaged("a list of the supertagger's is empty")
        shapes = weight_shapes(settings.sizes, inventory)
        weights = {name: part.array(name, np.float32, *shape) for name, shape in shapes.items()}
        if not all(abs(array).max() < _LARGEST_WEIGHT for array in weights.values()):
            raise part.damaged("a weight of the supertagger is out of range")
        model = cls(grammar, inventory, settings.sizes, weights)
        if len(model._shapes) != len(inventory.templates):
            raise part.damaged("the supertagger was trained for another grammar")
        return model

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.grammar, self.inventory, self.sizes, self.weights)

    @cached_property
    def decoder(self) -> Decoder:
        return Decoder(
            Automaton(self._shapes, self.grammar.starts, self._numbering), self.inventory.templates
        )

    @cached_property
    def _shapes(self) -> list[Shape]:
        templates = map(self.grammar.templates.get, self.inventory.templates)
        return [shape for template in templates if template and (shape := shape_of(template))]

    @cached_property
    def _numbering(self) -> Numbering:
        return Numbering(self.inventory)

    @cached_property
    def _preterminals(self) -> np.ndarray:
        return np.array([shape.preterminal for shape in self._shapes])

    @cached_property
    def _tagger_evidence(self) -> TaggerEvidence:
        return TaggerEvidence([self.grammar.templates[name] for name in self.inventory.templates])
