"""The one kind of model that conversion uses: feature embeddings, summed, under two dense layers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dep2tag.convert.ranking.encoding import Forest
from dep2tag.convert.ranking.features import Templates
from dep2tag.kernels import flat_dense_kernel, flat_kernel

_BLOCK = 512  # examples at a time, so that the layers stay in the cache


@dataclass
class Network:
    templates: Templates
    keys: np.ndarray  # [rows] feature hashes
    embeddings: np.ndarray  # [rows, width], int8
    scales: np.ndarray  # [rows]
    layers: list[np.ndarray]  # bias, hidden weights, hidden bias, output weights, output bias

    @cached_property
    def table(self) -> np.ndarray:
        return hash_table(self.keys)

    def scores(self, forest: Forest, examples: np.ndarray) -> np.ndarray:
        """[examples, outputs] logits."""
        bias, hidden, hidden_bias, output, output_bias = self.layers
        logits = np.empty((len(examples), len(output_bias)), np.float32)
        for start in range(0, len(examples), _BLOCK):
            rows = self.templates.features(forest, examples[start : start + _BLOCK])
            look_up(self.table, rows)
            first = np.empty((len(rows), len(bias)), np.float32)
            _embed(rows, self.embeddings, self.scales, bias, first)
            block = logits[start : start + _BLOCK]
            np.matmul(first + np.maximum(first @ hidden + hidden_bias, 0), output, out=block)
            block += output_bias
        return logits


def hash_table(keys: np.ndarray) -> np.ndarray:
    """[slots, 2] of key and row number plus one, with linear probing; at most a third full."""
    table = np.zeros((1 << (3 * len(keys) + 1).bit_length(), 2), np.uint32)
    _fill(table, keys)
    return table


@flat_kernel
def _fill(table: np.ndarray, keys: np.ndarray) -> None:
    mask = len(table) - 1
    for row in range(len(keys)):
        slot = np.int64(keys[row]) & mask
        while table[slot, 0]:
            slot = (slot + 1) & mask
        table[slot, 0] = keys[row]
        table[slot, 1] = row + 1


@flat_kernel
def look_up(table: np.ndarray, features: np.ndarray) -> None:
    """Replace each hash by its row number plus one, or by 0 if it is unknown."""
    mask = len(table) - 1
    for example in range(features.shape[0]):
        for column in range(features.shape[1]):
            key = features[example, column]
            if key:
                slot = np.int64(key) & mask
                while table[slot, 0] != key and table[slot, 0]:
                    slot = (slot + 1) & mask
                features[example, column] = table[slot, 1]


@flat_dense_kernel
def _embed(
    rows: np.ndarray, embeddings: np.ndarray, scales: np.ndarray, bias: np.ndarray, out: np.ndarray
) -> None:
    for example in range(len(rows)):
        total = out[example]
        for unit in range(len(bias)):
            total[unit] = bias[unit]
        for row in rows[example]:
            if row:
                scale, embedding = scales[row - 1], embeddings[row - 1]
                for unit in range(len(bias)):
                    total[unit] += scale * np.float32(embedding[unit])
        for unit in range(len(bias)):
            total[unit] = max(total[unit], np.float32(0))


def best_classes(logits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's best class and its log probability."""
    shifted = logits - logits.max(axis=1, keepdims=True)
    return logits.argmax(axis=1), -np.log(np.exp(shifted).sum(axis=1))
