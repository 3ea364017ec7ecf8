"""The one kind of model that conversion uses: feature embeddings, summed, under two dense layers."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from dep2tag.convert.ranking.encoding import Forest
from dep2tag.convert.ranking.families import downwards, family_shapes, local_heads, upwards
from dep2tag.convert.ranking.features import Templates
from dep2tag.kernels import flat_dense_kernel, prefetch
from dep2tag.learning.archive import Part
from dep2tag.learning.hashing import hash_table, look_up
from dep2tag.learning.layers import Back, Pass

_BLOCK = 512  # examples at a time, so that the layers stay in the cache
_UNIT_DROPOUT = 0.2


@dataclass
class Network:
    templates: Templates
    keys: np.ndarray  # [rows] feature hashes
    embeddings: np.ndarray  # [rows, width], int8
    scales: np.ndarray  # [rows]
    dense: dict[str, np.ndarray]

    @cached_property
    def table(self) -> np.ndarray:
        return hash_table(self.keys)

    @property
    def hears_families(self) -> bool:
        return "tell" in self.dense

    def scores(self, forest: Forest, examples: np.ndarray) -> np.ndarray:
        """[examples, outputs] logits. With the layers of `families.py`, the examples are all the nodes."""
        logits = np.empty((len(examples), len(self.dense["output_bias"])), np.float32)
        starts = np.arange(0, len(examples), _BLOCK)
        if self.hears_families:
            starts = forest.starts[np.searchsorted(forest.starts, starts)]
        for start, end in pairwise(sorted({*starts.tolist(), len(examples)})):
            rows = self.templates.features(forest, examples[start:end])
            look_up(self.table, rows)
            heads = local_heads(forest.heads, np.arange(start, end)) if self.hears_families else None
            logits[start:end], _ = forward(Pass(self.dense), rows, self.embeddings, self.scales, heads)
        return logits

    def to_part(self, classes: object = None) -> Part:
        """The feature templates travel with their weights, and so do the `classes` that the outputs mean."""
        arrays = {"keys": self.keys, "embeddings": self.embeddings, "scales": self.scales, **self.dense}
        return Part({"templates": self.templates.text, "classes": classes}, arrays)

    @classmethod
    def from_part(cls, part: Part) -> "Network":
        embeddings = part.array("embeddings", np.int8, None, None)
        rows, width = embeddings.shape
        shapes = dense_shapes(width, len(part.array("output_bias", np.float32, None)), "tell" in part.arrays)
        return cls(
            Templates(part.settings["templates"]),
            part.array("keys", np.uint32, rows),
            embeddings,
            part.array("scales", np.float32, rows),
            {name: part.array(name, np.float32, *shape) for name, shape in shapes.items()},
        )


def dense_shapes(width: int, outputs: int, hears_families: bool) -> dict[str, tuple[int, ...]]:
    return {
        "bias": (width,),
        "hidden": (width, width),
        "hidden_bias": (width,),
        "output": (width, outputs),
        "output_bias": (outputs,),
    } | (family_shapes(width) if hears_families else {})


def forward(
    run: Pass, rows: np.ndarray, embeddings: np.ndarray, scales: np.ndarray, heads: np.ndarray | None
) -> tuple[np.ndarray, Back]:
    """The logits, and the way back to the gradient of each example's summed embeddings."""
    summed = np.empty((len(rows), embeddings.shape[1]), np.float32)
    _embed(rows, embeddings, scales, run.weights["bias"], np.empty(rows.shape[1] + 1, np.int64), summed)
    first, back_dropout = run.dropout(summed, _UNIT_DROPOUT)
    top, back_layers = _alone(run, first) if heads is None else _in_families(run, first, heads)
    logits, back_output = run.linear("output", top)

    def back(gradient: np.ndarray) -> np.ndarray:
        at_sum = back_dropout(back_layers(back_output(gradient))) * (summed > 0)
        at_sum.sum(axis=0, out=run.slopes["bias"])
        return at_sum

    return logits, back


def _alone(run: Pass, first: np.ndarray) -> tuple[np.ndarray, Back]:
    second, back_hidden = run.hidden("hidden", first)
    return first + second, lambda gradient: gradient + back_hidden(gradient)


def _in_families(run: Pass, first: np.ndarray, heads: np.ndarray) -> tuple[np.ndarray, Back]:
    heard, back_upwards = upwards(run, first, heads)
    own, back_hidden = run.linear("hidden", first)
    gain = np.maximum(own + heard, 0)
    second = first + gain
    joined, back_downwards = downwards(run, second, heads)

    def back(gradient: np.ndarray) -> np.ndarray:
        at_second = gradient + back_downwards(gradient)
        at_gain = at_second * (gain > 0)
        return at_second + back_hidden(at_gain) + back_upwards(at_gain)

    return second + joined, back


@flat_dense_kernel
def _embed(
    rows: np.ndarray,
    embeddings: np.ndarray,
    scales: np.ndarray,
    bias: np.ndarray,
    known: np.ndarray,
    out: np.ndarray,
) -> None:
    """Adding four rows at a time spares most loads and stores. `known` is room for an example's rows."""
    width = len(bias)
    for example in range(len(rows)):
        count = 0
        for row in rows[example]:
            known[count] = np.int64(row) - 1
            prefetch(scales, known[count])
            prefetch(embeddings, known[count] * width)
            prefetch(embeddings, known[count] * width + width - 1)
            count += row > 0
        total = out[example]
        for unit in range(width):
            total[unit] = bias[unit]
        for place in range(0, count - 3, 4):
            a, b, c, d = known[place], known[place + 1], known[place + 2], known[place + 3]
            scale = scales[a], scales[b], scales[c], scales[d]
            embedding = embeddings[a], embeddings[b], embeddings[c], embeddings[d]
            for unit in range(width):
                value = total[unit]
                for each in range(4):
                    value += scale[each] * np.float32(embedding[each][unit])
                total[unit] = value
        for row in known[count - count % 4 : count]:
            for unit in range(width):
                total[unit] += scales[row] * np.float32(embeddings[row, unit])
        for unit in range(width):
            total[unit] = max(total[unit], np.float32(0))
