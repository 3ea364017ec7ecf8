"""The trained lexical parser."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Annotated, Any

import msgspec
import numpy as np

from dep2tag.errors import require_version
from dep2tag.learning.archive import Part
from dep2tag.learning.blas import one_thread
from dep2tag.supertagger.automaton import Automaton
from dep2tag.supertagger.decoding import Decode, Decoder, Parse
from dep2tag.supertagger.encoders.bilstm import RESERVED_FEATURES, BiLSTM
from dep2tag.supertagger.encoders.extra import require_extra
from dep2tag.supertagger.encoders.interface import Encoder, Words
from dep2tag.supertagger.evidence import TaggerEvidence, keep_to_tags
from dep2tag.supertagger.inventory import Inventory, Numbering
from dep2tag.supertagger.layers import Pass
from dep2tag.supertagger.network import Sizes, weight_shapes
from dep2tag.supertagger.scores import Scores
from dep2tag.supertagger.shapes import Shape, shape_of
from dep2tag.supertagger.supertag_file import Supertagged
from dep2tag.supertagger.tuning import Tuning
from dep2tag.trees.grammar import Grammar

LEXICAL_VERSION = 2

_GROUP_LENGTH = 512  # with marks and padding
_MOST_PADDING = 48  # about what it costs to start another group
_LARGEST_WEIGHT = 1e3  # far above any trained one; larger ones could overflow


class _Versioned(msgspec.Struct):
    version: Annotated[int, msgspec.Meta(ge=1)]


class _Settings(_Versioned):
    sizes: Sizes
    inventory: Inventory
    encoder: dict[str, Any] = {}  # a pretrained one's; since version 2
    tuning: Tuning = Tuning()  # since version 2


class LexicalModel:
    """Scores templates, links and brackets with a network, and finds the best derivations under them."""

    def __init__(
        self,
        grammar: Grammar,
        inventory: Inventory,
        sizes: Sizes,
        weights: dict[str, np.ndarray],
        encoder: Encoder,
        tuning: Tuning,
    ) -> None:
        self.grammar = grammar
        self.inventory = inventory
        self.sizes = sizes
        self.weights = weights
        self.encoder = encoder
        self.tuning = tuning

    def parse(
        self,
        words: Sequence[str],
        *,
        k: int = 1,
        tags: Sequence[str] | None = None,
        supertags: Supertagged | None = None,
        decode: Decode = "derivation",
        prune: bool = True,
        scores: Scores | None = None,
    ) -> Parse:
        """The k best derivations. A score means something only beside another of the same sentence.

        `tags` fix the preterminals. `supertags` take the place of the network's own, and raise
        Dep2tagError if they do not fit the words. Without `prune`, the widest beam is tried first.
        `scores` are what `scored` gave for the words.
        """
        if not words:
            return Parse([], 0.0, 0)
        with one_thread():
            scores = scores or self.scores(words)
            if supertags is not None:
                self._tagger_evidence.apply(supertags, words, scores)
            if tags is not None:
                keep_to_tags(tags, self._preterminals, scores)
            beams = self.tuning.beams(len(words), prune, supertagged=supertags is not None)
            return self.decoder.parse(scores, beams, k, decode)

    def scored(self, sentences: Sequence[Words]) -> Iterator[tuple[int, Scores]]:
        """Each sentence's place and scores. Those of like length are read together, which is much faster."""
        run = Pass(self.weights)
        for group in _groups([self.encoder.length(words) for words in sentences]):
            with one_thread():
                states, _ = self.encoder.encode(run, [sentences[place] for place in group])
                lengths = np.array([len(sentences[place]) for place in group])
                scores = list(Scores.of_each(run, states, lengths, self.tuning, len(self.inventory.sites)))
            yield from zip(group, scores, strict=True)

    def scores(self, words: Words) -> Scores:
        return next(self.scored([words]))[1]

    def unknown_supertags(self, supertags: Supertagged) -> int:
        """How many of the trees are not the grammar's. They are ignored."""
        return self._tagger_evidence.unknown(supertags)

    def to_part(self) -> Part:
        own = self.encoder.to_part()
        settings = _Settings(LEXICAL_VERSION, self.sizes, self.inventory, own.settings, self.tuning)
        return Part(msgspec.to_builtins(settings), self.weights | own.arrays)

    @classmethod
    def from_part(cls, part: Part, grammar: Grammar) -> "LexicalModel":
        require_version(part.typed(_Versioned).version, LEXICAL_VERSION, "supertagger", part.file)
        settings = part.typed(_Settings)
        inventory = settings.inventory
        lists = (inventory.templates, inventory.sites, inventory.fillers, inventory.chains)
        if not all(lists) or not (settings.encoder or len(inventory.features) >= len(RESERVED_FEATURES)):
            raise part.damaged("a list of the supertagger's is empty")
        encoder = _encoder_of(settings, part)
        shapes = encoder.shapes(settings.sizes) | weight_shapes(settings.sizes, inventory)
        weights = {name: part.array(name, np.float32, *shape) for name, shape in shapes.items()}
        if not all(abs(array).max() < _LARGEST_WEIGHT for array in weights.values()):
            raise part.damaged("a weight of the supertagger is out of range")
        model = cls(grammar, inventory, settings.sizes, weights, encoder, settings.tuning)
        if len(model._shapes) != len(inventory.templates):
            raise part.damaged("the supertagger was trained for another grammar")
        return model

    def __reduce__(self) -> tuple[object, ...]:
        return self.from_part, (self.to_part(), self.grammar)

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


def _groups(lengths: list[int]) -> Iterator[list[int]]:
    group: list[int] = []
    for row in sorted(range(len(lengths)), key=lengths.__getitem__):
        padding = sum(lengths[row] - lengths[other] for other in group)
        if group and (padding > _MOST_PADDING or len(group) * (lengths[row] + 2) > _GROUP_LENGTH):
            yield group
            group = []
        group.append(row)
    if group:
        yield group


def _encoder_of(settings: _Settings, part: Part) -> Encoder:
    if not settings.encoder:
        return BiLSTM(settings.inventory.features)
    require_extra("a model with a pretrained encoder", part.file)
    from dep2tag.supertagger.encoders.pretrained import Pretrained

    return Pretrained.from_part(Part(settings.encoder, part.arrays, part.file))
