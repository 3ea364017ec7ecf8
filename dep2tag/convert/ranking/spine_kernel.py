"""The k best ways to build each head's projection: its spine, and the level of each dependent.

DS_const fixes the derivation's shape, so the choices of Table 2 (Bhatt, Rambow and Xia 2012) fall apart
head by head. A state is (level of the spine, left dependents taken, right dependents taken), and a move
adds one node. Any level may be repeated, as a layer, by a node that takes at least one dependent.
"""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from dep2tag.kernels import flat_inner_kernel, flat_kernel

BEAM = 5  # spines tried for each word
_HOPELESS = 9.0  # a spine this far behind is tried only when alternatives are asked for
_MOST_MOVES = 200_000  # past this, a head's outer dependents are taken in blocks
TEMPERATURE = 1.5  # the softmaxes overlap in what they predict, so their product is too sure


class Inventory(NamedTuple):
    """C categories; the number C stands for the preterminal."""

    spines: np.ndarray  # [spines, longest] categories from the bottom up, padded with -1
    places: np.ndarray  # [C, C + 1, 2] the logit's column for (node, its head child, first on its side)
    alone: np.ndarray  # [C, C + 1] the score of a node that has only its head child
    parent_column: int  # where each softmax starts; the spines start at 0
    edge_column: int
    across_column: int
    binary: bool


class Choice(NamedTuple):
    """For rank r below K and node n: its choice as a head, and its level under its head's r-th choice."""

    scores: np.ndarray  # [K, N] log probability, -inf where there are fewer choices
    spine_ends: np.ndarray  # [K, N, 2] into `categories`
    categories: np.ndarray  # flat
    levels: np.ndarray  # [K, N]


class _Chart(NamedTuple):
    """Room for one head. A plane holds the states of one level of one spine of the beam."""

    beam: np.ndarray  # [BEAM + 1]
    plane_categories: np.ndarray  # [planes], -1 below a spine's first level
    best: np.ndarray  # [states, K]
    back: np.ndarray  # [states, K] the earlier state * K + its rank
    sums: np.ndarray  # [states]


def choose(
    logits: np.ndarray, heads: np.ndarray, is_punctuation: np.ndarray, inventory: Inventory, most: int
) -> Choice:
    """`logits` is [N, outputs]. The head of a root is N."""
    count, planes = len(heads), BEAM * (inventory.spines.shape[1] + 1)
    lefts = np.bincount(heads[np.arange(count) < heads], minlength=count + 1)[:count]
    child_starts = np.cumsum(np.bincount(heads + 1, minlength=count + 2))
    rights = np.diff(child_starts)[:count] - lefts
    states = planes * int(((lefts + 1) * (rights + 1)).max()) + 1
    chart = _Chart(
        np.empty(BEAM + 1, np.int64),
        np.empty(planes, np.int64),
        np.empty((states, most)),
        np.empty((states, most), np.int64),
        np.empty(states),
    )
    choice = Choice(
        np.full((most, count), -np.inf),
        np.zeros((most, count, 2), np.int64),
        np.zeros(most * count * (inventory.spines.shape[1] + 1), np.int32),
        np.zeros((most, count), np.int64),
    )
    _choose(
        logits,
        child_starts,
        np.argsort(heads, kind="stable"),
        lefts,
        is_punctuation,
        inventory,
        chart,
        choice,
    )
    return choice


@register_jitable
def edge_class(is_first: bool, is_last: bool, is_top: bool) -> int:
    """Whether a dependent is innermost and outermost on its side of its node, and the node the top one."""
    return is_first + 2 * is_last + 4 * is_top


@register_jitable
def across_class(below: int, up_to: int, total: int) -> int:
    """Whether the head's other side has dependents below, in and above a dependent's node."""
    return (below > 0) + 2 * (up_to > below) + 4 * (up_to < total)


@flat_kernel
def _choose(
    logits: np.ndarray,
    child_starts: np.ndarray,
    children: np.ndarray,
    lefts: np.ndarray,
    is_punctuation: np.ndarray,
    inventory: Inventory,
    chart: _Chart,
    choice: Choice,
) -> None:
    used = len(children) * 0  # a literal 0 would have the callee compiled twice
    for head in range(len(children)):
        dependents = children[child_starts[head] : child_starts[head + 1]]
        spines = _fill_beam(logits[head], inventory.spines, len(dependents) > 0, chart.beam)
        if len(choice.scores) == 1:
            while logits[head, chart.beam[spines - 1]] < logits[head, chart.beam[0]] - _HOPELESS:
                spines -= 1
        goal = _fill_chart(head, dependents, lefts[head], spines, logits, is_punctuation, inventory, chart)
        used = _read_back(head, dependents, lefts[head], goal, chart, choice, used)


@flat_inner_kernel
def _fill_beam(logits: np.ndarray, spines: np.ndarray, must_project: bool, beam: np.ndarray) -> int:
    size, worst = 0, -np.inf
    for spine in range(len(spines)):
        if logits[spine] > worst and (spines[spine, 0] >= 0 or not must_project):
            place = size
            while place and logits[spine] > logits[beam[place - 1]]:
                beam[place] = beam[place - 1]
                place -= 1
            beam[place] = spine
            size = min(size + 1, BEAM)
            worst = logits[beam[BEAM - 1]] if size == BEAM else -np.inf
    return size


@flat_inner_kernel
def _fill_chart(
    head: int,
    dependents: np.ndarray,
    lefts: int,
    spines: int,
    logits: np.ndarray,
    is_punctuation: np.ndarray,
    inventory: Inventory,
    chart: _Chart,
) -> int:
    """Give the last state, which collects the finished spines."""
    plane = (lefts + 1) * (len(dependents) - lefts + 1)
    goal = 0
    for spine in chart.beam[:spines]:
        goal += plane * (1 + _length(inventory.spines[spine]))
    for state in range(goal + 1):
        chart.sums[state] = -np.inf
        for rank in range(chart.best.shape[1]):
            chart.best[state, rank] = -np.inf
    moves = plane * plane * len(dependents) / _MOST_MOVES
    stride = 1 if inventory.binary or moves < 1 else 1 + int(moves**0.25)
    current = 0
    for spine in chart.beam[:spines]:
        chart.best[current * plane, 0] = chart.sums[current * plane] = logits[head, spine] / TEMPERATURE
        chart.plane_categories[current] = -1
        length = _length(inventory.spines[spine])
        below = len(inventory.alone)
        for level in range(length):
            current += 1
            category = chart.plane_categories[current] = inventory.spines[spine, level]
            for state in range((current - 1) * plane, (current + 1) * plane - 1):
                if chart.sums[state] > -np.inf:
                    is_layer = state >= current * plane
                    move = (category, category if is_layer else below, is_layer, level == length - 1)
                    _add_nodes(
                        state, current * plane, move, dependents, lefts, stride,
                        logits, is_punctuation, inventory, chart,
                    )  # fmt: skip
            below = category
        current += 1
        _extend(chart, current * plane - 1, goal, 0.0)
    return goal


@flat_inner_kernel
def _read_back(
    head: int, dependents: np.ndarray, lefts: int, goal: int, chart: _Chart, choice: Choice, used: int
) -> int:
    """Follow the back pointers into `choice`, and give how much of its `categories` is now used."""
    most, back = len(choice.scores), chart.back
    width = len(dependents) - lefts + 1
    plane = (lefts + 1) * width
    for rank in range(most):
        if chart.best[goal, rank] == -np.inf:
            break
        choice.scores[rank, head] = chart.best[goal, rank] - chart.sums[goal]
        height = 0
        entry = back[goal, rank]
        while chart.plane_categories[entry // most // plane] >= 0:
            height += 1
            entry = back[entry // most, entry % most]
        choice.spine_ends[rank, head, 0] = used
        choice.spine_ends[rank, head, 1] = used + height
        entry = back[goal, rank]
        for level in range(height, 0, -1):
            state = entry // most
            entry = back[state, entry % most]
            choice.categories[used + level - 1] = chart.plane_categories[state // plane]
            left_taken, right_taken = divmod(state % plane, width)
            left_before, right_before = divmod(entry // most % plane, width)
            for place in range(lefts - left_taken, lefts - left_before):
                choice.levels[rank, dependents[place]] = level
            for place in range(lefts + right_before, lefts + right_taken):
                choice.levels[rank, dependents[place]] = level
        used += height
    return used


@flat_inner_kernel
def _length(spine: np.ndarray) -> int:
    length = 0
    while length < len(spine) and spine[length] >= 0:
        length += 1
    return length


@flat_inner_kernel
def _add_nodes(
    state: int,
    target_plane: int,
    move: tuple[int, int, bool, bool],
    dependents: np.ndarray,
    lefts: int,
    stride: int,
    logits: np.ndarray,
    is_punctuation: np.ndarray,
    inventory: Inventory,
    chart: _Chart,
) -> None:
    """Every node that can be built on a state. `move` is its category, the one below, and two flags."""
    category, below, is_layer, is_last_level = move
    rights = len(dependents) - lefts
    left_from, right_from = divmod(state % ((lefts + 1) * (rights + 1)), rights + 1)
    if category == below and not is_layer:  # with dependents it would be a layer, and be counted twice
        _extend(chart, state, target_plane + left_from * (rights + 1) + right_from, 0.0)
        return
    left_phrases = 0
    for left_to in range(left_from, lefts + 1):
        left_phrases += left_to > left_from and not is_punctuation[dependents[lefts - left_to]]
        phrases = left_phrases
        for right_to in range(right_from, rights + 1):
            phrases += right_to > right_from and not is_punctuation[dependents[lefts + right_to - 1]]
            if inventory.binary and phrases > 1:
                break
            if stride > 1 and not (_is_cut(left_to, lefts, stride) and _is_cut(right_to, rights, stride)):
                continue
            is_top = is_last_level and left_to == lefts and right_to == rights
            score = 0.0
            if left_to == left_from and right_to == right_from:
                if is_layer:
                    continue
                score = inventory.alone[category, below]
            for side in range(2):
                start, end = (right_from, right_to) if side else (left_from, left_to)
                across = (
                    across_class(left_from, left_to, lefts)
                    if side
                    else across_class(right_from, right_to, rights)
                )
                for taken in range(start, end):
                    node = dependents[lefts + taken if side else lefts - 1 - taken]
                    score += (
                        logits[node, inventory.places[category, below, int(taken == start)]]
                        + 0.5 * logits[node, inventory.parent_column + category]
                        + 0.5
                        * logits[
                            node, inventory.edge_column + edge_class(taken == start, taken == end - 1, is_top)
                        ]
                        + 0.5 * logits[node, inventory.across_column + across]
                    )
            _extend(
                chart,
                state,
                target_plane + left_to * (rights + 1) + right_to,
                score / TEMPERATURE,
            )


@flat_inner_kernel
def _is_cut(taken: int, total: int, stride: int) -> bool:
    return taken < 3 or taken > total - 2 or taken % stride == 0


@flat_inner_kernel
def _extend(chart: _Chart, source: int, target: int, score: float) -> None:
    """One move, for the sum and for the k best."""
    best, back, sums = chart.best, chart.back, chart.sums
    reached = sums[source] + score
    if reached == -np.inf:
        return
    high, low = max(reached, sums[target]), min(reached, sums[target])
    sums[target] = high + np.log1p(np.exp(low - high)) if high - low < 12 else high
    most = best.shape[1]
    for rank in range(most):
        total = best[source, rank] + score
        if total <= best[target, most - 1]:
            break
        place = most - 1
        while place and total > best[target, place - 1]:
            best[target, place] = best[target, place - 1]
            back[target, place] = back[target, place - 1]
            place -= 1
        best[target, place] = total
        back[target, place] = source * most + rank
