"""Prefix probabilities of a refinement, unpruned, by Stolcke's (1995) forward probabilities.

Here the substates of all symbols are numbered in one run, so that a cell is one vector.
"""

import math

import numpy as np

from dep2tag.kernels import dense_kernel
from dep2tag.ostag.latent.forest import NOTHING
from dep2tag.ostag.latent.refinement import Refinement


class Prefixes:
    """`unary`, `left` and `right` say how many children in each substate a substate has, on average."""

    def __init__(self, refinement: Refinement) -> None:
        backbone = self._backbone = refinement.backbone
        offsets = np.append(0, refinement.counts.sizes.cumsum())
        self._places = [slice(*offsets[symbol : symbol + 2]) for symbol in range(len(backbone.labels))]
        self._tables = backbone.rules, offsets.astype(np.uint64), refinement.firsts, refinement.rules
        self.unary, self.left, self.right = np.zeros((3, offsets[-1], offsets[-1]))
        for symbols, block in zip(backbone.rules.tolist(), refinement.blocks(refinement.rules), strict=True):
            parent, left, right = (self._places[symbol] for symbol in symbols)
            if symbols[2] == NOTHING:
                self.unary[parent, left] += block[:, :, 0]
            else:
                self.left[parent, left] += block.sum(axis=2)
                self.right[parent, right] += block.sum(axis=1)
        identity = np.eye(offsets[-1])
        self._chains = np.linalg.inv(identity - self.unary).clip(0)
        self._left_corners = np.linalg.inv(identity - self.unary - self.left).clip(0)

    def spectral_radius(self) -> float:
        """Below one, the finite derivations have all the probability."""
        return float(np.abs(np.linalg.eigvals(self.unary + self.left + self.right)).max())

    def log_probabilities(self, emissions: np.ndarray) -> list[float]:
        """For each length from 0 up. `emissions` is P(word | substate), (words, tags, substates)."""
        size, width = len(emissions), len(self.unary)
        inside, forward = np.zeros((size, size + 1, width)), np.zeros((size, width))
        needed, logs = np.eye(1, width, width - 1)[0], [0.0]
        for last, by_tag in enumerate(emissions):
            word, end = self._spread(by_tag), last + 1
            forward[last] = needed @ self._left_corners
            if not (chance := forward[last] @ word) > 0:
                break
            logs.append(logs[-1] + math.log(chance))
            inside[last, end] = self._chains @ word / chance  # dividing prevents underflow
            for start in reversed(range(last)):
                cell, pairs = np.zeros(width), inside[start, start + 1 : end].T @ inside[start + 1 : end, end]
                _complete(*self._tables, pairs, cell)
                inside[start, end] = self._chains @ cell
            needed = np.zeros(width)
            _predict(*self._tables, forward[:end].T @ inside[:end, end], needed)
        return logs + [-math.inf] * (size + 1 - len(logs))

    def _spread(self, by_tag: np.ndarray) -> np.ndarray:
        word = np.zeros(len(self.unary))
        for symbol, row in zip(self._backbone.tags, by_tag, strict=True):
            place = self._places[symbol]
            word[place] = row[: place.stop - place.start]
        return word


@dense_kernel
def _complete(
    rules: np.ndarray,
    offsets: np.ndarray,
    firsts: np.ndarray,
    weights: np.ndarray,
    pairs: np.ndarray,
    cell: np.ndarray,
) -> None:
    """Add to each parent what the binary rules make of `pairs`, (left, right)."""
    flat = np.zeros(pairs.size)
    for number, rule in enumerate(rules):
        width, total = np.uint64(0), 0.0
        for left in range(offsets[rule["left"]], offsets[rule["left"] + 1]):
            for right in range(offsets[rule["right"]], offsets[rule["right"] + 1]):
                flat[width] = pairs[left, right]
                total += flat[width]
                width += np.uint64(1)
        if total > 0:
            row = firsts[number]
            for parent in range(offsets[rule["parent"]], offsets[rule["parent"] + 1]):
                total = 0.0
                for pair in range(width):
                    total += weights[row + pair] * flat[pair]
                cell[parent] += total
                row += width


@dense_kernel
def _predict(
    rules: np.ndarray,
    offsets: np.ndarray,
    firsts: np.ndarray,
    weights: np.ndarray,
    pairs: np.ndarray,
    needed: np.ndarray,
) -> None:
    """Add to each right child how much the binary rules need it, given `pairs`, (parent, left)."""
    for number, rule in enumerate(rules):
        if rule["right"] == NOTHING:
            continue
        place = firsts[number]
        for parent in range(offsets[rule["parent"]], offsets[rule["parent"] + 1]):
            for left in range(offsets[rule["left"]], offsets[rule["left"] + 1]):
                for right in range(offsets[rule["right"]], offsets[rule["right"] + 1]):
                    needed[right] += weights[place] * pairs[parent, left]
                    place += np.uint64(1)
