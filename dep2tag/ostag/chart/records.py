"""The arrays that the chart's kernels work on."""

from typing import NamedTuple

import numpy as np

from dep2tag.ostag.arrays import record

PLAIN, PUSH, POP = range(3)  # what a unary rule does to the stack of stored symbols


# `score` and `best` are logarithms. `same` chains a cell's items of one symbol, and stacks of one top.
# A `muted` item is pruned before it feeds its own cell. An edge from the seed number s has the rule -1 - s.
ITEM = record("symbol stack same rule left right muted", "inside outside best")
EDGE = record("parent left right rule", "weight score")
LIVE = record("symbol stack same item")
STACK = record("top below same")
BINARY = record("other parent role rule", "weight score")
UNARY = record("parent role rule left right move stored symbol_mark category_mark", "weight score")
SEED = np.dtype([("weight", "f8"), ("needs", "i8"), ("symbol", "i4"), ("role", "i4")], align=True)


class Tables(NamedTuple):
    """Rules under one of their children, at 2 * symbol, and a second kind at 2 * symbol + 1.

    For `binary` the kinds are left child and right child. For `unary` they are the rules within a cell,
    where `left` or `right` is -1 for the child, and those from a tree's node to its parent's cell. By
    symbol, `combines` tells the children of binary rules, `fed` the parents of rules within a cell, and
    `priors` are the expected outside sums.
    """

    binary: np.ndarray
    binary_starts: np.ndarray
    unary: np.ndarray
    unary_starts: np.ndarray
    combines: np.ndarray
    fed: np.ndarray
    roles: np.ndarray
    priors: np.ndarray


class Lattice(NamedTuple):
    """`widths` is by sequence. A unit, one place in a sequence, has seeds, or a node's mark and top cell.

    `rows` gives each cell a row of `allowed`, which has a posterior for each role. A role with 0 is barred,
    and an item is pruned if its share of its role's posterior seems to be below `beam`.
    """

    widths: np.ndarray
    below: np.ndarray
    marks: np.ndarray
    clues: np.ndarray  # bits, of which a seed may need some
    seed_starts: np.ndarray
    seeds: np.ndarray
    rows: np.ndarray
    allowed: np.ndarray
    beam: float


class Chart(NamedTuple):
    """`live` lists the items that may join others. Arrays by symbol hold -1 between uses."""

    items: np.ndarray
    live: np.ndarray
    edges: np.ndarray
    stacks: np.ndarray  # the first holds their number in `top`
    merits: np.ndarray  # by role
    # By cell:
    firsts: np.ndarray
    live_firsts: np.ndarray
    scales: np.ndarray
    # By symbol:
    where: np.ndarray
    partner: np.ndarray
    stack_of: np.ndarray
    # By an item's place in the cell at hand:
    pending: np.ndarray
    improved: np.ndarray
    weak: np.ndarray
    first_edges: np.ndarray
