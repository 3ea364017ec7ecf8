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

from dep2tag.kernels import flat_kernel
from dep2tag.ostag.induction.fragments import (
    ABSENT,
    AUXILIARY,
    EVERY_CUT,
    FOOT,
    INITIAL,
    NONE,
    SLOT,
    Cache,
    bucket_of,
    read_etrees,
    record,
    tally,
)

# `mark` is what the kept edge does at `node`: NONE, _CUT, or an adjunction with that foot.
ITEM = record("fragment one other node mark", "weight")
CELL = record("start end")
# A node's own cell is `cell`; the path from `distance` levels above it, as a foot, is `cell + 1 + distance`.
PLACE = record("cell reach old_cut old_foot")

_CUT = -2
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
        above, distance = (node.parent if adjunction and node.left != NONE else NONE), 1
        while above != NONE and (distance <= certain or np.random.random() < 0.5):
            if nodes[above].label == node.label:
                place.reach = distance
            above, distance = nodes[above].parent, distance + 1
        place.cell = cells
        cells += place.reach + 2
    return cells


@flat_kernel
def _fill_inside(nodes: np.ndarray, cache: Cache, chart: Chart, root: int, on_spine: bool) -> bool:
    """Table 1, bottom up. False if the chart is too small.

    Every derivation uses each node's rule once, so all items at a node may be scaled by one factor.
    """
    items, cells, places = chart
    fragments, buckets, processes = cache.fragments, cache.buckets, cache.processes
    first, end, none = nodes[root].first, np.int64(_CACHED), np.int64(NONE)
    for number in range(first, root + 1):
        node, node_start = nodes[number], end
        adjoin = cache.adjoin[node.label]
        # Near feet first, since their auxiliary trees adjoin on the paths to far ones. The last has no foot.
        for foot in range(number - 1, node.first - 2, -1):
            kind = AUXILIARY if foot >= node.first else INITIAL
            distance = nodes[foot].depth - node.depth
            if kind == AUXILIARY and distance > places[foot - first].reach:
                continue
            own = places[number - first].cell
            left = _NO_CHILD if node.left == NONE else places[node.left - first].cell
            right = _NO_CHILD if node.right == NONE else places[node.right - first].cell
            base = cache.rules[node.rule].probability
            if kind == AUXILIARY:
                own = places[foot - first].cell + 1 + distance
                left, right = (own - 1, right) if foot <= node.left else (left, own - 1)
                base *= 1.0 if node.right == NONE else 0.5

            # The node's own rule, from the base distribution or from a cached fragment.
            start, process = end, processes[node.label, kind]
            if start + 2 * _CACHED > len(items):
                return False
            end += _CACHED
            for item in range(start, end):
                _clear(items[item], np.int64(SLOT), number)
            stay = 1 - adjoin if kind == INITIAL or on_spine else 1.0
            as_root = (stay if kind == INITIAL else 1.0) / (process.total + process.concentration)
            one, other = cells[left].start + _BASE_CHILD, cells[right].start + _BASE_CHILD
            base *= items[one].weight * items[other].weight
            _add_edge(items[start + _BASE_SITE], base * stay, one, other, none)
            _add_edge(items[start + _ROOT], base * as_root * process.concentration, one, other, none)
            for one in range(cells[left].start + _LEAF, cells[left].end):
                for other in range(cells[right].start + _LEAF, cells[right].end):
                    weight = items[one].weight * items[other].weight
                    if weight == 0:
                        continue
                    bucket = bucket_of(
                        fragments, buckets, node.rule, items[one].fragment, items[other].fragment
                    )
                    if not buckets[bucket]:
                        continue
                    fragment = fragments[buckets[bucket]]
                    if fragment.count:
                        _add_edge(items[start + _ROOT], weight * as_root * fragment.count, one, other, none)
                    if fragment.inner:
                        if end + _CACHED == len(items):
                            return False
                        _clear(items[end], np.int64(buckets[bucket]), number)
                        _add_edge(items[end], weight * stay, one, other, none)
                        fragment.item = end
                        end += 1

            # An auxiliary tree from here to `middle`, adjoined to whatever stands there.
            middle = number - 1 if kind == INITIAL else nodes[foot].parent if on_spine else number
            while node.first <= middle < number and adjoin > 0:
                place, levels = places[middle - first], nodes[middle].depth - node.depth
                if levels <= place.reach and nodes[middle].label == node.label:
                    auxiliary = cells[place.cell + 1 + levels].start + _ROOT
                    weight = adjoin * items[auxiliary].weight * (1 << min(max(levels - _FREE_LEVELS, 0), 60))
                    below = cells[place.cell if kind == INITIAL else own - levels]
                    for site in range(below.start, below.end):
                        item = start + site - below.start
                        if item >= start + _CACHED:
                            fragment = fragments[items[site].fragment]
                            item = fragment.item
                            if (
                                not start + _CACHED <= item < end
                                or items[item].fragment != items[site].fragment
                            ):
                                if end + _CACHED == len(items):
                                    return False
                                _clear(items[end], np.int64(items[site].fragment), number)
                                item = fragment.item = end
                                end += 1
                        elif item != start + _BASE_SITE and (item != start + _ROOT or kind == AUXILIARY):
                            continue
                        _add_edge(items[item], weight * items[site].weight, auxiliary, site, middle)
                middle = middle - 1 if kind == INITIAL else nodes[middle].parent

            # What the parent sees.
            as_child = items[start + _BASE_CHILD]
            if kind == INITIAL:
                _add_edge(
                    items[start + _LEAF], items[start + _ROOT].weight, start + _ROOT, none, np.int64(_CUT)
                )
                _add_edge(
                    as_child, items[start + _LEAF].weight * (1 - process.expand), start + _LEAF, none, none
                )
            if not node.alone:
                _add_edge(as_child, items[start + _BASE_SITE].weight * process.expand, start, none, none)
            cells[own].start, cells[own].end = start, end

        scale = 1 / items[start + _ROOT].weight
        for item in range(node_start, end):
            items[item].weight = min(items[item].weight * scale, _HEAVIEST)
        if places[number - first].reach:
            for item in range(end, end + _CACHED):
                _clear(items[item], np.int64(FOOT), number)
            items[end + _LEAF].weight = 1.0
            items[end + _BASE_CHILD].weight = 1 - processes[node.label, AUXILIARY].expand
            cells[own + 1].start, cells[own + 1].end = end, end + _CACHED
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
    every, add, freeze, remove = np.int64(EVERY_CUT), np.int64(1), np.int64(0), np.int64(-1)
    accepted = 0
    for root in roots:
        length = read_etrees(nodes, cache, listed, root, every, on_spine)
        log_ratio = -tally(nodes, cache, listed, length, remove)
        log_ratio += tally(nodes, cache, listed, length, freeze)
        fits = _lay_out_cells(nodes, chart.places, root, adjunction) <= len(chart.cells)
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
