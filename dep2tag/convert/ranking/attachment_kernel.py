"""Each word's possible heads, and the best projective tree over them (Eisner 1996)."""

import numpy as np

from dep2tag.convert.ranking.encoding import Attribute
from dep2tag.kernels import flat_kernel, kernel

MOST_CANDIDATES = 32
COLUMNS = 8  # word, candidate, then digests of the path between them
_LONGEST_PATH = 4
_LINK, _BASE = int(Attribute.link), int(Attribute.base)


@kernel
def nearby(
    nodes: np.ndarray,
    heads: np.ndarray,
    child_starts: np.ndarray,
    children: np.ndarray,
    attributes: np.ndarray,
    starts: np.ndarray,
    pairs: np.ndarray,
) -> None:
    """Fill `pairs` [nodes * MOST_CANDIDATES, COLUMNS] breadth first, from `starts[i]` for the i-th node.

    After the two nodes come the path's shape, its labels, its labels with tags, the distance in words,
    how many siblings lie between the path's two branches, and the path's length. The root counts as a
    node; the present head is among the candidates, and comes first.
    """
    nobody = len(heads)
    came_from = np.empty(MOST_CANDIDATES + 1, np.int64)
    found = np.zeros((MOST_CANDIDATES + 1, COLUMNS), np.int64)
    for number, node in enumerate(nodes):
        found[0, 1], came_from[0] = node, -1
        size = 1
        for reached in range(MOST_CANDIDATES + 1):
            if reached == size or found[reached, 7] == _LONGEST_PATH:
                break
            here = found[reached, 1]
            if here == nobody:
                continue
            low, high = child_starts[here], child_starts[here + 1]
            centre = low
            while centre < high and children[centre] < node:
                centre += 1
            # The head first, then the dependents from the word outwards.
            for turn in range(-1, 2 * min(high - low, MOST_CANDIDATES)):
                place = centre + turn // 2 if turn % 2 else centre - 1 - turn // 2
                if turn >= 0 and not low <= place < high:
                    continue
                other = heads[here] if turn < 0 else children[place]
                if other == came_from[reached] or size > MOST_CANDIDATES:
                    continue
                lower = here if turn < 0 else other
                way = 1 + 2 * (turn < 0) + (other > here) + (4 if other == nobody else 0)
                row = found[size]
                row[0], row[1], came_from[size] = node, other, here
                row[2] = found[reached, 2] * 11 + way
                row[3] = (found[reached, 3] * 31 + way + attributes[lower, _BASE]) % 2147483647
                row[4] = (found[reached, 4] * 31 + way + attributes[lower, _LINK]) % 2147483647
                gap = 0 if other == nobody else other - node
                row[5] = 100 + (1 if gap > 0 else -1) * (
                    abs(gap) if abs(gap) < 5 else 5 if abs(gap) < 10 else 6
                )
                row[6] = 0 if turn < 0 else 1 + min(turn // 2, 4) + 5 * (other > node)
                row[7] = found[reached, 7] + 1
                size += 1
        for place in range(1, size):
            for column in range(COLUMNS):
                pairs[starts[number] + place - 1, column] = found[place, column]
        starts[number + 1] = starts[number] + size - 1


def best_projective_tree(arcs: np.ndarray) -> np.ndarray:
    """Heads of words 1..n with one root, from `arcs` [head, dependent] of shape [n + 1, n + 1]."""
    size = len(arcs)
    heads = np.zeros(size, np.int64)
    chart = np.full((2, size, size), -np.inf), np.zeros((2, size, size), np.int64)
    _eisner(arcs, *chart, np.zeros((2 * size, 3), np.int64), heads)
    return heads[1:]


@flat_kernel
def _eisner(
    arcs: np.ndarray, scores: np.ndarray, splits: np.ndarray, stack: np.ndarray, heads: np.ndarray
) -> None:
    size = len(arcs)
    # Indexed [head, far end]: `closed` spans are complete, `open` ones end in a link to the far end.
    closed, opened = scores[0], scores[1]
    for word in range(size):
        closed[word, word] = 0
    for width in range(1, size - 1):
        for left in range(1, size - width):
            right = left + width
            for head, end in ((left, right), (right, left)):
                if arcs[head, end] > -np.inf:
                    for split in range(left, right):
                        score = closed[left, split] + closed[right, split + 1] + arcs[head, end]
                        if score > opened[head, end]:
                            opened[head, end], splits[1, head, end] = score, split
                for split in range(left + (head == left), right + (head == left)):
                    if opened[head, split] + closed[split, end] > closed[head, end]:
                        closed[head, end], splits[0, head, end] = (
                            opened[head, split] + closed[split, end],
                            split,
                        )
    root, best = 1, -np.inf
    for word in range(1, size):
        if arcs[0, word] + closed[word, 1] + closed[word, size - 1] > best:
            root, best = word, arcs[0, word] + closed[word, 1] + closed[word, size - 1]
    stack[0, 1] = stack[1, 1] = root
    stack[0, 2], stack[1, 2] = 1, size - 1
    depth = 2
    while depth:
        depth -= 1
        is_open, head, end = stack[depth, 0], stack[depth, 1], stack[depth, 2]
        if head == end:
            continue
        split = splits[is_open, head, end]
        if is_open:
            heads[end] = head
            parts = (0, min(head, end), split), (0, max(head, end), split + 1)
        else:
            parts = (1, head, split), (0, split, end)
        for part in parts:
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = part
            depth += 1
