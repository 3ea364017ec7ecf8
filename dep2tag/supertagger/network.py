"""One BiLSTM, shared by the scorers of templates, links, sites, spans and the brackets over a span."""

from collections.abc import Callable, Sequence
from typing import Annotated, NamedTuple

import numpy as np
from msgspec import Meta, Struct

from dep2tag.learning.layers import Back
from dep2tag.supertagger.inventory import OTHER, Inventory
from dep2tag.supertagger.layers import DISTANCES, MASKED, Pass, add_rows
from dep2tag.supertagger.lstm import lstm, mirror_of
from dep2tag.supertagger.shapes import Shape

Size = Annotated[int, Meta(ge=1, le=4096)]


class Sizes(Struct, frozen=True):
    embedding: Size = 96
    state: Size = 128  # in each direction
    layers: Size = 2
    template: Size = 128
    pair: Size = 96


def weight_shapes(sizes: Sizes, inventory: Inventory) -> dict[str, tuple[int, ...]]:
    width, gates = 2 * sizes.state, 4 * sizes.state
    shapes: dict[str, tuple[int, ...]] = {
        "features": (len(inventory.features), sizes.embedding),
        "templates": (sizes.template, len(inventory.templates)),
    }
    for layer in range(sizes.layers):
        wanted = [(2, width if layer else sizes.embedding, gates), (2, sizes.state, gates), (2, 1, gates)]
        shapes.update(zip(_lstm_names(layer), wanted, strict=True))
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
    return shapes | {"parts": (parts, sizes.template), "tag": (2 * sizes.state, tags), "tag_bias": (tags,)}


def _lstm_names(layer: int) -> list[str]:
    return [f"lstm{layer}_{name}" for name in ("input", "recurrent", "bias")]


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


def embed(run: Pass, features: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sum each word's features (..., features). Also give the word and the table's row of each term."""
    features = features.reshape(-1, features.shape[-1])
    words, columns = np.divmod(np.flatnonzero(features != OTHER), features.shape[1])
    rows = features[words, columns].astype(np.int64)
    table = run.weights["features"]
    embedded = np.zeros((len(features), table.shape[1]), np.float32)
    add_rows(embedded, words, table, rows)
    return embedded, words, rows


def encode(
    run: Pass, embedded: np.ndarray, lengths: np.ndarray, dropout: float = 0
) -> tuple[np.ndarray, Back]:
    """From (time * batch, embedding) to (batch, time, 2 * state). `lengths` count the two marks."""
    batch, mirror = len(lengths), mirror_of(lengths)
    states = embedded
    backs: list[tuple[list[str], Back, Callable[..., np.ndarray]]] = []
    while (names := _lstm_names(len(backs)))[0] in run.weights:
        dropped, back_dropout = run.dropout(states, dropout)
        outputs, back_lstm = lstm(dropped, mirror, batch, [run.weights[name] for name in names])
        states = outputs + states if backs else outputs
        backs.append((names, back_dropout, back_lstm))
    states, back_last = run.dropout(states, dropout)

    def back(gradient: np.ndarray) -> np.ndarray:
        gradient = back_last(gradient.transpose(1, 0, 2).reshape(len(embedded), -1))
        for layer, (names, back_dropout, back_lstm) in reversed(list(enumerate(backs))):
            below = back_dropout(back_lstm(gradient, [run.slopes[name] for name in names]))
            gradient = below + gradient if layer else below
        return gradient

    return np.ascontiguousarray(states.reshape(-1, batch, states.shape[1]).transpose(1, 0, 2)), back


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
