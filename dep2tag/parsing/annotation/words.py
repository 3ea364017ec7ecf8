"""Word-by-word views of derivations and dependency layers."""

from collections.abc import Mapping
from functools import lru_cache

from dep2tag.trees.derivation import Derivation, Layer
from dep2tag.trees.phrase import Tree
from dep2tag.trees.replay import derive
from dep2tag.trees.sentence import dependents_of, top_down
from dep2tag.trees.template import Kind, Template


def word_tags(derivation: Derivation, templates: Mapping[str, Template]) -> list[str]:
    """The category just above each word."""
    tags = {step.anchor: anchor_tag(templates[step.template]) for step in derivation.etrees if step.anchor}
    if len(tags) == len(derivation.words):
        return [tags[word] for word in range(1, len(tags) + 1)]
    return tags_of_tree(derive(derivation.etrees, derivation.words, templates))


@lru_cache(maxsize=1 << 16)
def anchor_tag(template: Template) -> str:
    """The category above the template's first word, or "" if it has none."""
    for kind in (Kind.ANCHOR, Kind.WORD):
        for node in template.nodes.values():
            if any(child.kind == kind for child in node.children):
                return node.category
    return ""


def tags_of_tree(tree: Tree) -> list[str]:
    tags: list[str] = []
    for child in [] if tree.is_empty_leaf else tree.children:
        tags += [tree.category] if isinstance(child, str) else tags_of_tree(child)
    return tags


def overt_heads(layer: Layer) -> list[int] | None:
    """Each word's head among the words, or None if the layer is no tree.

    A word under a silent node takes that node's nearest overt ancestor, or 0 if it has none.
    """
    size = len(layer.forms)
    if not size == len(layer.tags) == len(layer.heads) == len(layer.labels) or not all(
        0 <= head <= size for head in layer.heads
    ):
        return None
    order = top_down(dependents_of(layer.heads))
    if len(order) < size:
        return None
    positions = layer.word_positions()
    standing_for = {0: 0} | {position: word for word, position in enumerate(positions, 1)}
    for position in order:
        standing_for.setdefault(position, standing_for[layer.heads[position - 1]])
    return [standing_for[layer.heads[position - 1]] for position in positions]
