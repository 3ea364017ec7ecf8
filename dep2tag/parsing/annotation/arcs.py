"""Kernels over a derivation's links: the heads that a word might have, and a tree chosen from them."""

import math

import numpy as np

from dep2tag.kernels import kernel

REACH = 5  # a path goes up, and then down, fewer links than this
SHAPES = REACH * REACH + 1  # the last stands for all longer paths
ARC_COLUMNS = ("word", "head", "top", "last", "shape", "distance", "rank", "traced")
WORD, HEAD, TOP, LAST, SHAPE, DISTANCE, RANK, TRACED = range(len(ARC_COLUMNS))


@kernel
def candidate_arcs(links: np.ndarray, traces: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """Each word's candidate heads, word by word: [arcs, ARC_COLUMNS]. Position 0 is above the root.

    `links` [words + 1] is the derivation's tree. `traces` [words + 1] is the word whose etree holds this
    one's trace, or -1. `allowed` [words + 1, SHAPES] says which paths to try besides the link and the
    trace. `top` is the path's highest node, `last` the one before the head, and `rank` counts nearer
    heads on the same side with the same shape.
    """
    size = len(links)
    depths = np.zeros(size, np.int64)
    for word in range(1, size):
        above = word
        while above:
            above = links[above]
            depths[word] += 1
    arcs = np.empty((size * size, TRACED + 1), np.int32)
    nearer = np.empty(SHAPES, np.int64)
    count = 0
    for word in range(1, size):
        for side in (-1, 1):
            for shape in range(SHAPES):
                nearer[shape] = 0
            for head in range(word + side, size if side > 0 else -1, side):
                top, last, shape = _path(links, depths, word, head)
                if allowed[word, shape] or head == links[word] or head == traces[word]:
                    gap = abs(head - word)
                    arcs[count, WORD], arcs[count, HEAD], arcs[count, TOP] = word, head, top
                    arcs[count, LAST], arcs[count, SHAPE] = last, shape
                    arcs[count, DISTANCE] = side * min(gap, 4 + gap // 6, 7) if head else 0
                    arcs[count, RANK] = side * (1 + min(nearer[shape], 3))
                    arcs[count, TRACED] = 2 if head == traces[word] else traces[word] >= 0
                    count += 1
                nearer[shape] += 1
    return arcs[:count].copy()


@kernel
def _path(links: np.ndarray, depths: np.ndarray, word: int, head: int) -> tuple[int, int, int]:
    ups = downs = 0
    left, right, last = word, head, word
    while left != right:
        if ups == REACH or downs == REACH:
            break
        if depths[left] >= depths[right]:
            left, last, ups = links[left], left, ups + 1
        else:
            right, downs = links[right], downs + 1
    if ups == REACH or downs == REACH:
        return 0, 0, SHAPES - 1
    return left, links[head] if downs else last, ups * REACH + downs


@kernel
def log_shares(arcs: np.ndarray, scores: np.ndarray, size: int) -> np.ndarray:
    """Scores [arcs] as log probabilities among each word's own candidates."""
    totals = np.zeros(size, np.float64)
    for arc in range(len(arcs)):
        totals[arcs[arc, WORD]] += math.exp(scores[arc])
    shares = np.empty(len(arcs), np.float64)
    for arc in range(len(arcs)):
        shares[arc] = scores[arc] - math.log(totals[arcs[arc, WORD]])
    return shares


@kernel
def greedy_tree(arcs: np.ndarray, order: np.ndarray, size: int) -> np.ndarray:
    """Heads [size] with one root: take arcs in `order` unless they close a cycle. The rest join the root."""
    heads = np.empty(size, np.int64)
    for word in range(size):
        heads[word] = -1
    root = 0
    for arc in order:
        word, head = arcs[arc, WORD], arcs[arc, HEAD]
        above = np.int64(head)
        while heads[above] >= 0:
            above = heads[above]
        if heads[word] < 0 and above != word and not (head == 0 and root):
            heads[word] = head
            root = root if head else word
    for word in range(1, size):
        if heads[word] < 0:
            heads[word] = root
            root = root if root else word
    heads[0] = 0
    return heads
