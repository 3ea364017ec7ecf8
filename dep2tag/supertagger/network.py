"""The scorers of templates, links, sites, spans and the brackets over a span. They share one encoder."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from msgspec import Meta, Struct

from dep2tag.learning.layers import Back
from dep2tag.supertagger.inventory import Inventory
from dep2tag.supertagger.layers import DISTANCES, MASKED, Pass, add_rows
from dep2tag.supertagger.shapes import Shape

Size = Annotated[int, Meta(ge=1, le=4096)]


class Sizes(Struct, frozen=True):
    """`embedding` and `layers` are the BiLSTM's alone."""

    embedding: Size = 96
    state: Size = 128  # in each direction
    layers: Size = 2
    template: Size = 128
    pair: Size = 96

    @property
    def width(self) -> int:
        """Of a word's state."""
        return 2 * self.state


def weight_shapes(sizes: Sizes, inventory: Inventory) -> dict[str, tuple[int, ...]]:
    width = sizes.width
    shapes: dict[str, tuple[int, ...]] = {"templates": (sizes.template, len(inventory.templates))}
    linear = {
        "template": (width, sizes.template),
        **dict.fromkeys(("link", "span", "site", "chain"), (width, 2 * sizes.pair)),
        **dict.fromkeys(("link_query", "span_query"), (sizes.pair, sizes.pair + DISTANCES)),
        "site_class": (sizes.pair, len(inventory.sites) + len(inventory.fillers)),
        "chain_class": (sizes.pair, len(inventory.chains)),
    }
    for name, shape in linear.items():
        shapes.update({name: shape, f"{name}_bias": shape[1:]})
    return shapes


def training_shapes(sizes: Sizes, inventory: Inventory, parts: int) -> dict[str, tuple[int, ...]]:
    """In training, templates are sums of parts, and the input's tags are learnt on the side."""
    shapes = {name: shape for name, shape in weight_shapes(sizes, inventory).items() if name != "templates"}
    tags = len(inventory.tags)
    return shapes | {"parts": (parts, sizes.template), "tag": (sizes.width, tags), "tag_bias": (tags,)}


class Composition(NamedTuple):
    """Which rows of the table `parts` sum to each template's vector. The first is the template's own."""

    templates: np.ndarray
    rows: np.ndarray

    @classmethod
    def of(cls, shapes: Sequence[Shape]) -> "Composition":
        parts = sorted({part for shape in shapes for part in shape.parts()})
        numbers = {part: number for number, part in enumerate(parts, len(shapes))}
        pairs = [
            (template, row)
            for template, shape in enumerate(shapes)
            for row in (template, *(numbers[part] for part in shape.parts()))
        ]
        return cls(*np.array(pairs).T.copy())

    def vectors(self, parts: np.ndarray) -> np.ndarray:
        vectors = np.zeros((self.templates.max() + 1, parts.shape[1]), np.float32)
        add_rows(vectors, self.templates, parts, self.rows)
        return vectors


def boundaries(states: np.ndarray) -> tuple[np.ndarray, Back]:
    """Between two words: the forward state of the first and the backward state of the second."""
    size = states.shape[2] // 2

    def back(gradient: np.ndarray) -> np.ndarray:
        by_state = np.zeros_like(states)
        by_state[:, :-1, :size], by_state[:, 1:, size:] = gradient[:, :, :size], gradient[:, :, size:]
        return by_state

    return np.concatenate([states[:, :-1, :size], states[:, 1:, size:]], axis=2), back


def link_scores(run: Pass, states: np.ndarray, words: np.ndarray) -> tuple[np.ndarray, Back]:
    """(batch, dependent, head). The mark before the sentence stands for the root."""
    scores, back = run.all_pairs("link", states)
    positions = np.arange(states.shape[1])
    impossible = (positions > words[:, None, None]) | (positions == positions[:, None])
    return np.where(impossible, MASKED, scores), back
