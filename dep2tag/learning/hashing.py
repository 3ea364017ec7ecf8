"""Features as hashed conjunctions of atoms. Stored weights depend on these hashes, so they never change."""

from typing import NamedTuple

import numpy as np

from dep2tag.kernels import flat_kernel, prefetch

ABSENT = 0  # a feature that has this attribute is left out
NOBODY = 1  # every attribute of a relative that does not exist
OWN_VALUE = -1  # in place of a relative: the example's column is itself the value
END = -2  # in place of a relative: the conjunction has no more atoms

_NO_ATTRIBUTES, _NO_RELATIVES = np.zeros((0, 0), np.uint32), np.zeros((0, 0), np.int32)


class Conjunctions(NamedTuple):
    """An example is a row of integers. An atom is one of them, or an attribute of a relative of one."""

    atoms: np.ndarray  # int32 [features, width, 3]: column, relative, attribute
    salts: np.ndarray  # uint32 [features]
    optional: np.ndarray  # [features]: left out where the first atom's relative does not exist
    multiplier: int = 1
    increment: int = 1

    def hashes(
        self,
        examples: np.ndarray,
        attributes: np.ndarray = _NO_ATTRIBUTES,
        relatives: np.ndarray = _NO_RELATIVES,
    ) -> np.ndarray:
        """uint32 [examples, features], 0 where a feature is left out."""
        hashes = np.empty((len(examples), len(self.salts)), np.uint32)
        _hash(*self, np.ascontiguousarray(examples, np.int64), attributes, relatives, hashes)
        return hashes


@flat_kernel
def _hash(
    atoms: np.ndarray,
    salts: np.ndarray,
    optional: np.ndarray,
    multiplier: int,
    increment: int,
    examples: np.ndarray,
    attributes: np.ndarray,
    relatives: np.ndarray,
    hashes: np.ndarray,
) -> None:
    for example in range(len(examples)):
        for feature in range(len(salts)):
            state = np.uint64(salts[feature])
            for place in range(atoms.shape[1]):
                relative = atoms[feature, place, 1]
                if relative == END:
                    break
                value = examples[example, atoms[feature, place, 0]]
                if relative != OWN_VALUE:
                    value = attributes[relatives[value, relative], atoms[feature, place, 2]]
                    if value == ABSENT or (value == NOBODY and place == 0 and optional[feature]):
                        state = np.uint64(0)
                        break
                state = state * np.uint64(multiplier) + np.uint64(value + increment)
                state *= np.uint64(0x9E3779B97F4A7C15)
                state ^= state >> np.uint64(29)
            hashes[example, feature] = state >> np.uint64(32)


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
        following = min(example + 1, len(features) - 1)
        for column in range(features.shape[1]):
            prefetch(table, 2 * (np.int64(features[following, column]) & mask))
            key = features[example, column]
            if key:
                slot = np.int64(key) & mask
                while table[slot, 0] != key and table[slot, 0]:
                    slot = (slot + 1) & mask
                features[example, column] = table[slot, 1]
