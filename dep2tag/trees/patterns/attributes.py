"""What a pattern can ask in square brackets: one table for labels, one for nodes, one for words."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from dep2tag.trees.derivation import Step
from dep2tag.trees.patterns.layers import HighestWords, Layers, Source
from dep2tag.trees.patterns.nodes import PHRASE, TAG, WORD, Label, Nodes
from dep2tag.trees.phrase import reference_in
from dep2tag.trees.sentence import top_down

YES_OR_NO = ("yes", "no")


class Scene:
    """A tree that is being matched, with its layers and the nodes that the pattern's labels stand for."""

    def __init__(self, tree: Nodes, layers: Callable[[], Layers] | None = None) -> None:
        self.tree = tree
        self.everything = set(range(len(tree.labels)))
        self.bound: dict[str, int] = {}
        self._read_layers = layers

    @cached_property
    def layers(self) -> Layers:
        if self._read_layers is None:
            raise ValueError("the pattern asks for more than the tree; compare its `needs` first")
        return self._read_layers()

    @cached_property
    def head_words(self) -> HighestWords:
        return HighestWords(self.tree, self.layers, self.layers.heads_first())

    @cached_property
    def top_words(self) -> HighestWords:
        return HighestWords(self.tree, self.layers, top_down(self.layers.ds_dependents))


class OfLabel(NamedTuple):
    values: Callable[[Label], Iterable[str]]
    choices: tuple[str, ...] = ()


class OfNode(NamedTuple):
    holds: Callable[[Scene, int], bool]
    needs: Source = Source.NOTHING


class OfWord(NamedTuple):
    """A word may have several values, such as a template's name and text, or none."""

    values: Callable[[Layers, int], Iterable[str]]
    needs: Source = Source.NOTHING
    choices: tuple[str, ...] = ()


class Move(NamedTuple):
    """A step from a word to others, as in `head.upos`."""

    words: Callable[[Layers, int], Sequence[int]]
    needs: Source


def _yes_or_no(truth: object) -> tuple[str]:
    return ("yes",) if truth else ("no",)


def _is_silent(scene: Scene, node: int) -> bool:
    labels = scene.tree.labels
    return all(
        labels[below].is_silent or labels[below].level is PHRASE
        for below in range(node, scene.tree.ends[node])
    )


def _is_head_child(scene: Scene, node: int) -> bool:
    return node > 0 and 0 != scene.head_words[node] == scene.head_words[scene.tree.parents[node]]


def _spellings(layers: Layers, label: str | None) -> tuple[str, ...]:
    if label is None:
        return ()
    return (label, layers.classes.fold_label(label)) if layers.classes else (label,)


def _label_class(layers: Layers, label: str | None) -> tuple[str, ...]:
    return (layers.classes.coarse_label(label),) if layers.classes and label else ()


def _tag_class(layers: Layers, word: int) -> tuple[str, ...]:
    return (layers.classes.coarse_tag(layers.token(word)),) if layers.classes else ()


def _tags(layers: Layers, word: int) -> tuple[str, ...]:
    token = layers.token(word)
    return token.upos, token.xpos


def _side(layers: Layers, word: int) -> tuple[str, ...]:
    head = layers.token(word).head
    return () if head <= 0 else ("left",) if word < head else ("right",)


def _roles(layers: Layers, word: int) -> list[str]:
    return [role for predicate in layers.predicates for role, filler in predicate.roles if filler == word]


def _rolesets(layers: Layers, word: int) -> list[str]:
    return [predicate.roleset for predicate in layers.predicates if predicate.token == word]


def _templates(layers: Layers, word: int) -> tuple[str, ...]:
    if not (step := layers.step_of.get(word)):
        return ()
    template = layers.templates.get(step.template)
    return (step.template, template.text) if template else (step.template,)


def _of_step(values: Callable[[Step], Iterable[str]], choices: tuple[str, ...] = ()) -> OfWord:
    def of_word(layers: Layers, word: int) -> Iterable[str]:
        return values(step) if (step := layers.step_of.get(word)) else ()

    return OfWord(of_word, Source.DERIVATION, choices)


def feature(column: str, name: str) -> OfWord:
    """`feat.NAME` or `misc.NAME`."""
    start = f"|{name}="

    def values(layers: Layers, word: int) -> tuple[str, ...]:
        token = layers.token(word)
        _, found, rest = ("|" + (token.feats if column == "feat" else token.misc)).partition(start)
        return (rest.partition("|")[0],) if found else ()

    return OfWord(values)


OF_LABELS = {
    "category": OfLabel(lambda label: () if label.level is WORD else (label.category,)),
    "function": OfLabel(lambda label: label.tags),
    "index": OfLabel(lambda label: () if (number := reference_in(label.index)) is None else (str(number),)),
    "node": OfLabel(lambda label: (label.level,), (PHRASE, TAG, WORD)),
}

OF_NODES = {
    "empty": OfNode(_is_silent),
    "head-child": OfNode(_is_head_child, Source.HEAD_WORDS),
}

OF_WORDS = {
    "form": OfWord(lambda layers, word: (layers.token(word).form,)),
    "lemma": OfWord(lambda layers, word: (layers.token(word).lemma,)),
    "upos": OfWord(lambda layers, word: (layers.token(word).upos,)),
    "xpos": OfWord(lambda layers, word: (layers.token(word).xpos,)),
    "tag": OfWord(_tags),
    "class": OfWord(_tag_class, Source.PROFILE),
    "label": OfWord(lambda layers, word: _spellings(layers, layers.token(word).deprel), Source.DS),
    "label-class": OfWord(
        lambda layers, word: _label_class(layers, layers.token(word).deprel), Source.DS | Source.PROFILE
    ),
    "const-label": OfWord(lambda layers, word: _spellings(layers, layers.const_label(word)), Source.DS_CONST),
    "const-label-class": OfWord(
        lambda layers, word: _label_class(layers, layers.const_label(word)), Source.DS_CONST | Source.PROFILE
    ),
    "root": OfWord(lambda layers, word: _yes_or_no(layers.token(word).head == 0), Source.DS, YES_OR_NO),
    "side": OfWord(_side, Source.DS, ("left", "right")),
    "role": OfWord(_roles),
    "roleset": OfWord(_rolesets),
    "template": OfWord(_templates, Source.DERIVATION | Source.TEMPLATES),
    "operation": _of_step(lambda step: (step.operation,)),
    "backoff": _of_step(lambda step: (step.backoff,)),
    "frame": _of_step(lambda step: (step.frame,)),
    "passed-over": _of_step(lambda step: _yes_or_no(step.passed_over), YES_OR_NO),
    "overridden": _of_step(lambda step: _yes_or_no(step.override), YES_OR_NO),
}

MOVES = {
    "head": Move(lambda layers, word: (layers.token(word).head,), Source.DS),
    "const-head": Move(lambda layers, word: (layers.const_head(word),), Source.DS_CONST),
    "dependent": Move(Layers.dependents, Source.DS),
}


class Path(NamedTuple):
    """The way from a node to some words: its head word, or its highest in the DS, and then the moves."""

    from_top: bool
    moves: tuple[Move, ...]

    @property
    def needs(self) -> Source:
        needs = Source.DS if self.from_top else Source.HEAD_WORDS
        for move in self.moves:
            needs |= move.needs
        return needs

    def starts(self, scene: Scene) -> HighestWords:
        return scene.top_words if self.from_top else scene.head_words

    def follow(self, layers: Layers, start: int) -> set[int]:
        words = {start} if start else set()
        for move in self.moves:
            words = {other for word in words for other in move.words(layers, word) if other > 0}
        return words
