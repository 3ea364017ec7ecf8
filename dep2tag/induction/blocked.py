"""The blocked Metropolis-Hastings sampler (Cohn and Blunsom 2010; Yamangil and Shieber 2013, section 3).

A tree's derivation is proposed whole, from its inside probabilities under the other trees' counts. There is
a cell for each node, and one for each path from a node to a possible foot. An item keeps a single edge,
drawn in proportion to its weight as the edges come in, so the sample is read off by following pointers.

A slice variable for each node limits how far above it an auxiliary tree with that foot may have its root.
Each level past the second halves the chance that a root is tried and doubles its weight. That leaves the
posterior as it is, and makes the time linear in the size of the tree.
"""

import math
from typing import NamedTuple

import numpy as np

from dep2tag.induction.fragments import (
    ABSENT,
    AUXILIARY,
    EVERY_CUT,
    FOOT,
    INITIAL,
    NONE,
    SLOT,
    Cache,
    bucket_of,
    parent_bit,
    read_etrees,
    tally,
    unsigned,
)
from dep2tag.kernels import flat_kernel, plain
from dep2tag.ostag.arrays import record

# `mark` is what the kept edge does at `node`: NONE, _CUT, or an adjunction with that foot.
ITEM = record("fragment one other node mark", "weight")
CELL = record("start end")
# A node's own cell is `cell`; the path from `distance` levels above it, as a foot, is `cell + 1 + distance`.
PLACE = record("cell reach old_cut old_foot")

_CUT = -2
_FULL = -1
_FREE_LEVELS = 2
_HEAVIEST = 1e100  # the rest of a huge etree that is cached outweighs all else long before this
# A cell's first items. The base distribution as a site; the same with its choice to expand or stop; any
# etree with its root here; a slot or a foot. The cached fragments follow.
_BASE_SITE, _BASE_CHILD, _ROOT, _LEAF, _CACHED = range(5)
_NO_CHILD = 0  # a cell that stands in for a missing child


class Chart(NamedTuple):
    items: np.ndarray  # [capacity] ITEM
    cells: np.ndarray  # [capacity] CELL
    places: np.ndarray  # [nodes of the largest tree] PLACE


def new_chart(largest_tree: int) -> Chart:
    capacity = 200_000 + 200 * largest_tree
    chart = Chart(
        np.zeros(capacity, ITEM), np.zeros(capacity // _CACHED, CELL), np.zeros(largest_tree, PLACE)
    )
    chart.items[:_CACHED] = (1.0, ABSENT, NONE, NONE, NONE, NONE)
    chart.cells[_NO_CHILD] = (0, _CACHED)
    return chart


@flat_kernel
def _add_edge(item: np.record, weight: float, one: int, other: int, mark: int) -> None:
    first = item.weight == 0
    item.weight += weight
    if first or np.random.random() * item.weight < weight:
        item.one, item.other, item.mark = one, other, mark


@flat_kernel
def _clear(item: np.record, fragment: int, number: int) -> None:
    item.weight, item.fragment, item.node = 0.0, fragment, number
    item.one = item.other = item.mark = NONE


@flat_kernel
def _lay_out_cells(nodes: np.ndarray, places: np.ndarray, root: int, adjunction: bool) -> int:
    """Draw the slice variables, keep the old derivation and give the number of cells."""
    first = nodes[root].first
    for number in range(first, root + 1):
        node, place = nodes[number], places[number - first]
        place.reach, place.old_cut, place.old_foot = _FREE_LEVELS, node.cut, node.foot
        if node.foot != NONE:
            places[node.foot - first].reach = max(_FREE_LEVELS, nodes[node.foot].depth - node.depth)
    cells = _NO_CHILD + 1
    for number in range(first, root + 1):
        node, place = nodes[number], places[number - first]
        certain, place.reach = place.reach, 0
        above, distance = (node.parent if adjunction and node.may_be_foot else NONE), 1
        while above != NONE and (distance <= certain or np.random.random() < 0.5):
            if nodes[above].label == node.label:
                place.reach = distance
            above, distance = nodes[above].parent, distance + 1
        place.cell = cells
        cells += place.reach + 2
    return cells


@flat_kernel
def _use_own_rule(
    node: np.record,
    number: int,
    cache: Cache,
    chart: Chart,
    left: int,
    right: int,
    kind: int,
    stay: float,
    start: int,
) -> int:
    """Open a cell at `start`, with the node's rule over its children's cells. Give its end, or _FULL.

    `stay` is the probability that nothing more adjoins here.
    """
    items, cells, fragments, buckets = chart.items, chart.cells, cache.fragments, cache.buckets
    process, end, none = cache.processes[node.label, kind], start + _CACHED, plain(NONE)
    if end + _CACHED > len(items):
        return _FULL
    for item in range(start, end):
        _clear(items[item], plain(SLOT), number)
    as_root = (stay if kind == INITIAL else 1.0) / (process.total + process.concentration)
    one, other = cells[left].start + _BASE_CHILD, cells[right].start + _BASE_CHILD
    base = cache.rules[node.rule].probability * (0.5 if kind == AUXILIARY and node.right != NONE else 1.0)
    base *= items[one].weight * items[other].weight
    _add_edge(items[start + _BASE_SITE], base * stay, one, other, none)
    _add_edge(items[start + _ROOT], base * as_root * process.concentration, one, other, none)
    left_bit, right_bit = parent_bit(node.rule, False), parent_bit(node.rule, True)
    others = range(unsigned(cells[right].start + _LEAF), unsigned(cells[right].end))
    root, rule = items[start + _ROOT], node.rule
    for one in range(unsigned(cells[left].start + _LEAF), unsigned(cells[left].end)):
        left_fragment, left_weight = items[one].fragment, items[one].weight
        if not fragments[unsigned(left_fragment)].parents & left_bit:
            continue
        for other in others:
            right_fragment, weight = items[other].fragment, left_weight * items[other].weight
            if weight == 0 or not fragments[unsigned(right_fragment)].parents & right_bit:
                continue
            index = buckets[unsigned(bucket_of(fragments, buckets, rule, left_fragment, right_fragment))]
            fragment = fragments[unsigned(index)]
            if fragment.count:
                _add_edge(root, weight * as_root * fragment.count, plain(one), plain(other), none)
            if fragment.inner:
                if end + _CACHED == len(items):
                    return _FULL
                new = items[unsigned(end)]
                new.weight, new.fragment, new.node = weight * stay, index, number
                new.one, new.other, new.mark = one, other, none
                fragment.item = end
                end += 1
    return end


@flat_kernel
def _adjoin(
    fragments: np.ndarray,
    items: np.ndarray,
    auxiliary: int,
    weight: float,
    foot: int,
    below: np.record,
    kind: int,
    start: int,
    end: int,
) -> int:
    """Adjoin the item `auxiliary` to each site of the cell `below` it. Give the new end, or _FULL."""
    base, root = plain(below.start + _BASE_SITE), plain(below.start + _ROOT)
    _add_edge(items[start + _BASE_SITE], weight * items[base].weight, auxiliary, base, foot)
    if kind == INITIAL:
        _add_edge(items[start + _ROOT], weight * items[root].weight, auxiliary, root, foot)
    for site in range(unsigned(below.start + _CACHED), unsigned(below.end)):
        index = items[site].fragment
        item = fragments[unsigned(index)].item
        if not start + _CACHED <= item < end or items[unsigned(item)].fragment != index:
            if end + _CACHED == len(items):
                return _FULL
            _clear(items[unsigned(end)], plain(index), plain(items[start].node))
            item = fragments[unsigned(index)].item = end
            end += 1
        _add_edge(items[unsigned(item)], weight * items[site].weight, auxiliary, plain(site), foot)
    return end


@flat_kernel
def _offer_to_parent(items: np.ndarray, start: int, kind: int, expand: float, alone: int) -> None:
    leaf, as_child, none = items[start + _LEAF], items[start + _BASE_CHILD], plain(NONE)
    if kind == INITIAL:
        _add_edge(leaf, items[start + _ROOT].weight, start + _ROOT, none, plain(_CUT))
        _add_edge(as_child, leaf.weight * (1 - expand), start + _LEAF, none, none)
    if not alone:
        _add_edge(as_child, items[start + _BASE_SITE].weight * expand, start + _BASE_SITE, none, none)


@flat_kernel
def _fill_cell(
    nodes: np.ndarray,
    cache: Cache,
    chart: Chart,
    first: int,
    number: int,
    foot: int,
    on_spine: bool,
    start: int,
) -> int:
    """The cell of a node, or of the path from it to `foot` if that is below it. Give its end, or _FULL."""
    items, cells, places = chart
    node = nodes[number]
    kind, adjoin = AUXILIARY if foot >= node.first else INITIAL, cache.adjoin[node.label]
    own = places[number - first].cell
    left = _NO_CHILD if node.left == NONE else places[node.left - first].cell
    right = _NO_CHILD if node.right == NONE else places[node.right - first].cell
    if kind == AUXILIARY:
        own = places[foot - first].cell + 1 + nodes[foot].depth - node.depth
        left, right = (own - 1, right) if foot <= node.left else (left, own - 1)
    stay = 1 - adjoin if kind == INITIAL or on_spine else 1.0
    end = _use_own_rule(node, number, cache, chart, left, right, kind, stay, start)
    # Where a tree that adjoins here can have its foot: anywhere below, or on the path.
    middle = number - 1 if kind == INITIAL else nodes[foot].parent if on_spine else number
    while node.first <= middle < number and adjoin > 0 and end != _FULL:
        place, levels = places[middle - first], nodes[middle].depth - node.depth
        if levels <= place.reach and nodes[middle].label == node.label:
            auxiliary = cells[place.cell + 1 + levels].start + _ROOT
            weight = adjoin * items[auxiliary].weight * (1 << min(max(levels - _FREE_LEVELS, 0), 60))
            below = cells[place.cell if kind == INITIAL else own - levels]
            end = _adjoin(cache.fragments, items, auxiliary, weight, middle, below, kind, start, end)
        middle = middle - 1 if kind == INITIAL else nodes[middle].parent
    if end != _FULL:
        _offer_to_parent(items, start, kind, cache.processes[node.label, kind].expand, node.alone)
        cells[own].start, cells[own].end = start, end
    return end


@flat_kernel
def _fill_inside(nodes: np.ndarray, cache: Cache, chart: Chart, root: int, on_spine: bool) -> bool:
    """Table 1, bottom up. False if the chart is too small.

    Every derivation uses each node's rule once, so all items at a node may be scaled by one factor.
    """
    items, cells, places = chart
    first, end = nodes[root].first, plain(_CACHED)
    for number in range(first, root + 1):
        node, place, node_start = nodes[number], places[number - first], end
        # Near feet first, since their auxiliary trees adjoin on the paths to far ones. The last has no foot.
        for foot in range(number - 1, node.first - 2, -1):
            if foot < node.first or nodes[foot].depth - node.depth <= places[foot - first].reach:
                end = _fill_cell(nodes, cache, chart, first, number, foot, on_spine, end)
                if end == _FULL:
                    return False
        scale = 1 / items[cells[place.cell].start + _ROOT].weight
        for own in range(unsigned(node_start), unsigned(end)):
            items[own].weight = min(items[own].weight * scale, _HEAVIEST)
        if place.reach:
            for item in range(end, end + _CACHED):
                _clear(items[item], plain(FOOT), number)
            items[end + _LEAF].weight = 1.0
            items[end + _BASE_CHILD].weight = 1 - cache.processes[node.label, AUXILIARY].expand
            cells[place.cell + 1].start, cells[place.cell + 1].end = end, end + _CACHED
            end += _CACHED
    return True


@flat_kernel
def _mark_sample(nodes: np.ndarray, chart: Chart, stack: np.ndarray, root: int) -> None:
    first = nodes[root].first
    for number in range(first, root + 1):
        nodes[number].cut, nodes[number].foot = 0, NONE
    stack[0], height = chart.cells[chart.places[root - first].cell].start + _LEAF, 1
    while height:
        height -= 1
        item = chart.items[stack[height]]
        if item.mark == _CUT:
            nodes[item.node].cut = 1
        elif item.mark != NONE:
            nodes[item.node].foot = item.mark
        for tail in (item.one, item.other):
            if tail >= _CACHED:
                stack[height] = tail
                height += 1


@flat_kernel
def sample_blocked(
    nodes: np.ndarray,
    cache: Cache,
    chart: Chart,
    listed: np.ndarray,
    roots: np.ndarray,
    adjunction: bool,
    on_spine: bool,
    seed: int,
) -> int:
    """Resample the derivations of the trees at `roots`, and give how many proposals were accepted."""
    np.random.seed(seed)
    every, add, freeze, remove = plain(EVERY_CUT), plain(1), plain(0), plain(-1)
    accepted = 0
    for root in roots:
        # First, since it reads the nodes in order, which is the quick way to fetch them from memory.
        fits = _lay_out_cells(nodes, chart.places, root, adjunction) <= len(chart.cells)
        length = read_etrees(nodes, cache, listed, root, every, on_spine)
        log_ratio = -tally(nodes, cache, listed, length, remove)
        log_ratio += tally(nodes, cache, listed, length, freeze)
        if fits and _fill_inside(nodes, cache, chart, root, on_spine):
            _mark_sample(nodes, chart, listed, root)
            read_etrees(nodes, cache, listed, root, every, on_spine)
            log_ratio -= tally(nodes, cache, listed, length, freeze)
            log_ratio += tally(nodes, cache, listed, length, add)
            if log_ratio >= 0 or np.random.random() < math.exp(log_ratio):
                accepted += 1
                continue
            tally(nodes, cache, listed, length, remove)
            first = nodes[root].first
            for number in range(first, root + 1):
                place = chart.places[number - first]
                nodes[number].cut, nodes[number].foot = place.old_cut, place.old_foot
            read_etrees(nodes, cache, listed, root, every, on_spine)
        tally(nodes, cache, listed, length, add)
    return accepted
