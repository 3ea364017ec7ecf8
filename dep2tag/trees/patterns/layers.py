"""What is known of a tree's words beyond the tree. A word is named by its token's id, and 0 is no word."""

from collections.abc import Iterable, Mapping, Sequence
from enum import Flag, auto
from functools import cache, cached_property
from typing import Protocol

from dep2tag.errors import Dep2tagError
from dep2tag.trees.derivation import Derivation, Layer, Step
from dep2tag.trees.patterns.nodes import Nodes
from dep2tag.trees.phrase import EMPTY_TAG
from dep2tag.trees.sentence import Predicate, Sentence, Token, dependents_of, top_down
from dep2tag.trees.template import Template


class Source(Flag):
    """What a pattern may need besides the tree."""

    NOTHING = 0
    HEAD_WORDS = auto()
    DS = auto()
    DS_CONST = auto()
    DERIVATION = auto()
    TEMPLATES = auto()  # they come with a derivation, but take time to read
    PROFILE = auto()


@cache  # flags are slow to combine
def _sources(has_profile: bool, has_ds: bool, has_ds_const: bool, is_lexicalised: bool) -> Source:
    sources = Source.PROFILE if has_profile else Source.NOTHING
    if has_ds:
        sources |= Source.DS | Source.HEAD_WORDS
    if has_ds_const:
        sources |= Source.DS_CONST | Source.HEAD_WORDS
    if is_lexicalised:
        sources |= Source.DERIVATION | Source.TEMPLATES | Source.HEAD_WORDS
    return sources


class Classes(Protocol):
    """The part of a profile that patterns use."""

    def fold_label(self, deprel: str) -> str: ...

    def coarse_label(self, deprel: str) -> str: ...

    def coarse_tag(self, token: Token) -> str: ...


class Layers:
    """One sentence's layers. Without a derivation, `ds_const` says which word heads each phrase."""

    def __init__(
        self,
        sentence: Sentence,
        derivation: Derivation | None = None,
        templates: Mapping[str, Template] | None = None,
        classes: Classes | None = None,
        ds_const: Layer | None = None,
    ) -> None:
        self.tokens: Sequence[Token] = sentence.tokens
        self.predicates: Sequence[Predicate] = sentence.predicates
        self.steps: Sequence[Step] = derivation.etrees if derivation else ()
        self.ds_const = ds_const or (derivation.ds_const if derivation else None)
        self.templates = templates or {}
        self.classes = classes

    @property
    def sources(self) -> Source:
        return _sources(bool(self.classes), self.token(1).head >= 0, bool(self.ds_const), self.is_lexicalised)

    @property
    def is_lexicalised(self) -> bool:
        return any(step.anchor for step in self.steps)

    def token(self, word: int) -> Token:
        return self.tokens[word - 1] if word <= len(self.tokens) else self.inserted(word)

    def inserted(self, word: int) -> Token:
        """A node that only DS_const has gets a token without a head or a label."""
        form = self.ds_const.forms[self._const_places[word]] if self.ds_const else "_"
        return Token(word, form, xpos=EMPTY_TAG, head=-1, empty=True)

    def const_label(self, word: int) -> str | None:
        place = self._const_places.get(word)
        return self.ds_const.labels[place] if self.ds_const and place is not None else None

    def const_head(self, word: int) -> int:
        place = self._const_places.get(word)
        head = self.ds_const.heads[place] if self.ds_const and place is not None else 0
        return self.const_ids[head - 1] if head > 0 else 0

    def dependents(self, word: int) -> Sequence[int]:
        return self.ds_dependents[word] if word < len(self.ds_dependents) else ()

    @cached_property
    def ds_dependents(self) -> list[list[int]]:
        return dependents_of([max(token.head, 0) for token in self.tokens])

    @cached_property
    def overt_ids(self) -> list[int]:
        if self.ds_const:
            return [self.const_ids[position - 1] for position in self.ds_const.word_positions()]
        return [word for word, token in enumerate(self.tokens, 1) if not token.empty]

    @cached_property
    def const_ids(self) -> Sequence[int]:
        return (self.ds_const.ids or range(1, len(self.ds_const.forms) + 1)) if self.ds_const else ()

    @cached_property
    def step_of(self) -> dict[int, Step]:
        return {self.overt_ids[step.anchor - 1]: step for step in self.steps if step.anchor}

    @cached_property
    def _const_places(self) -> dict[int, int]:
        return {word: place for place, word in enumerate(self.const_ids)}

    def heads_first(self) -> list[int]:
        """The words, each after the one into whose phrase it goes."""
        if self.ds_const:
            ids = self.const_ids
            return [ids[position - 1] for position in top_down(dependents_of(self.ds_const.heads))]
        if not self.is_lexicalised:
            return top_down(self.ds_dependents)
        order = top_down(dependents_of([step.parent + 1 for step in self.steps]))
        return [self.overt_ids[anchor - 1] for number in order if (anchor := self.steps[number - 1].anchor)]


class HighestWords:
    """For each node, the word under it that comes first in an order. Subscript it with the node."""

    def __init__(self, tree: Nodes, layers: Layers, order: list[int]) -> None:
        self._ends = tree.ends
        self._order = [*order, 0]
        rank_of = {word: rank for rank, word in enumerate(order)}
        self._ranks = [len(order)] * len(tree.ends)
        for leaf, word in _aligned(tree, layers):
            self._ranks[leaf] = rank_of.get(word, len(order))

    def __getitem__(self, node: int) -> int:
        return self._order[min(self._ranks[node : self._ends[node]])]

    def of_each(self, nodes: Iterable[int]) -> list[int]:
        order, ranks, ends = self._order, self._ranks, self._ends
        return [order[min(ranks[node : ends[node]])] for node in nodes]


def _aligned(tree: Nodes, layers: Layers) -> "zip[tuple[int, int]]":
    """Each leaf with its word. The ECs have one if DS_const has them in the same places."""
    labels, leaves = tree.labels, tree.leaves
    if layers.ds_const and len(leaves) == len(layers.const_ids):
        silent = [position for position, leaf in enumerate(leaves, 1) if labels[leaf].is_silent]
        if silent == layers.ds_const.empty:
            return zip(leaves, layers.const_ids, strict=True)
    overt = [leaf for leaf in leaves if not labels[leaf].is_silent]
    if len(overt) != len(layers.overt_ids):
        raise Dep2tagError(f"the tree has {len(overt)} words, but its sentence has {len(layers.overt_ids)}")
    return zip(overt, layers.overt_ids, strict=True)
