"""The local Gibbs sampler, Yamangil and Shieber's (2013) baseline: one cut or one adjunction at a time."""

import math

import numpy as np

from dep2tag.induction.fragments import EVERY_CUT, NONE, Cache, forget, read_etrees, tally
from dep2tag.kernels import flat_kernel, plain


@flat_kernel
def _resample_mark(
    nodes: np.ndarray, cache: Cache, listed: np.ndarray, number: int, foot: int, on_spine: bool
) -> bool:
    """Choose between the derivation and the one with a mark switched: a cut, or an adjunction at `foot`."""
    node = nodes[number]
    top, through = (plain(node.parent), number) if foot == NONE else (number, plain(NONE))
    while not nodes[top].cut:
        top = nodes[top].parent
    add, remove, size = plain(1), plain(-1), cache.size[0]
    old_cut, old_foot = node.cut, node.foot
    log_odds = tally(nodes, cache, listed, read_etrees(nodes, cache, listed, top, through, on_spine), remove)
    if foot == NONE:
        node.cut = 1 - old_cut
    else:
        node.foot = foot if old_foot == NONE else NONE
    length = read_etrees(nodes, cache, listed, top, through, on_spine)
    if length != NONE:
        log_odds -= tally(nodes, cache, listed, length, add)
        if np.random.random() * (1 + math.exp(log_odds)) < 1:
            return True
        tally(nodes, cache, listed, length, remove)
        forget(cache, size)
    node.cut, node.foot = old_cut, old_foot
    tally(nodes, cache, listed, read_etrees(nodes, cache, listed, top, through, on_spine), add)
    return False


@flat_kernel
def _compact(
    nodes: np.ndarray, cache: Cache, listed: np.ndarray, root: int, size: int, on_spine: bool
) -> None:
    """Drop the fragments past `size` that the tree has used on its way and left again."""
    length = read_etrees(nodes, cache, listed, root, plain(EVERY_CUT), on_spine)
    tally(nodes, cache, listed, length, plain(-1))
    forget(cache, size)
    read_etrees(nodes, cache, listed, root, plain(EVERY_CUT), on_spine)
    tally(nodes, cache, listed, length, plain(1))


@flat_kernel
def sample_locally(
    nodes: np.ndarray,
    cache: Cache,
    listed: np.ndarray,
    roots: np.ndarray,
    adjunction: bool,
    on_spine: bool,
    seed: int,
) -> int:
    """Resample each mark of the trees at `roots`, and give how many trees changed on the way."""
    np.random.seed(seed)
    moved = 0
    for root in roots:
        size, changed = cache.size[0], False
        for number in range(nodes[root].first, root):
            node = nodes[number]
            if not node.alone:
                changed |= _resample_mark(nodes, cache, listed, number, plain(NONE), on_spine)
            above = number
            while True:
                if cache.size[0] - size > root - nodes[root].first + 1:
                    _compact(nodes, cache, listed, root, size, on_spine)
                if not adjunction or not node.may_be_foot or nodes[above].cut:
                    break
                above = plain(nodes[above].parent)
                foot = nodes[above].foot
                if nodes[above].label == node.label and (foot == NONE or foot == number):  # noqa: SIM109
                    changed |= _resample_mark(nodes, cache, listed, above, number, on_spine)
        moved += changed
    return moved
