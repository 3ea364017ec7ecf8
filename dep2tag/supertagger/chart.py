"""Build the forest of a sentence's derivations, bottom up, with a beam in each cell.

Words take their dependents from the inside outwards, as in Carreras, Collins and Koo (2008). Unlike
theirs, an item knows both ends of its span, so that brackets can be scored too. A cell keeps a bounded
number of items, which makes the time cubic; with unbounded beams the forest is exact.
"""

from typing import NamedTuple

import numpy as np

from dep2tag.kernels import flat_inner_kernel, flat_kernel
from dep2tag.supertagger.automaton import Tables

# Columns of `Forest.nodes`. The label is a state, or in a node that a move leads to, a port.
HEAD, LABEL, CELL, _EARLIER = range(4)
# Columns of `Forest.edges`. An edge with no host starts a template, and its mark is that template. An
# edge with a host alone is a move, and its mark is the chain.
TARGET, HOST, DEPENDENT, MARK = range(4)
_KEY, _SIDE, _FOLLOWING, _COLUMN = range(4)
_LEFT, _RIGHT = 0, 1
_NODES, _EDGES, _KEPT, _FULL = range(4)

_Int = np.int32
_NONE, _ZERO = _Int(-1), _Int(0)  # with plain numbers, numba would compile `_add` once for each call

_FIRST_CAPACITY = 1 << 15
_LAST_CAPACITY = 1 << 23  # about 400 MB


class Candidates(NamedTuple):
    """What the chart may use, with scores. Words count from 0, and lie between the positions 0 to n."""

    first_template: np.ndarray  # (n + 1), into the next three
    templates: np.ndarray
    template_states: np.ndarray
    template_scores: np.ndarray
    takes: np.ndarray  # (n, keys): the score of the word's best template that takes the key, or -inf
    gives: np.ndarray  # (n, keys)
    link_rows: np.ndarray  # (dependent, head): a row of the next two, or -1
    link_scores: np.ndarray  # (links)
    class_scores: np.ndarray  # (links, sites + fillers)
    root_scores: np.ndarray  # (n)
    open_spans: np.ndarray  # (n + 1, n + 1): whether an item may have the span
    span_scores: np.ndarray  # (n + 1, n + 1): for having any bracket
    chain_rows: np.ndarray  # (n + 1, n + 1): a row of the next
    chain_scores: np.ndarray  # (rows, chain classes)


class Forest(NamedTuple):
    """A hypergraph. An edge comes after all edges into its host and dependent. The last node is the goal."""

    nodes: np.ndarray  # (nodes, 4)
    edges: np.ndarray  # (edges, 4)
    weights: np.ndarray  # (edges)


class _Chart(NamedTuple):
    nodes: np.ndarray
    edges: np.ndarray
    weights: np.ndarray
    best: np.ndarray  # (nodes): Viterbi inside scores
    merits: np.ndarray  # (nodes): those of ports, with their outlook
    kept: np.ndarray  # the ports in the beams, cell by cell
    beams: np.ndarray  # (n + 1, n + 1, 2): each cell's range in `kept`
    covers: np.ndarray  # (n + 1, n + 1): the best sum of merits of items that together cover the span
    latest: np.ndarray  # (n): each head's last node in the list that is being built, or -1
    used: np.ndarray  # how many nodes, edges and kept ports; whether room ran out


def build_forest(tables: Tables, candidates: Candidates, width: int, margin: float) -> Forest | None:
    """None if nothing spans the words.

    A cell keeps its `width` best ports, if they are within `margin` of the best way to cover its span,
    whether with one item or with several.
    """
    words = len(candidates.root_scores)
    capacity = _FIRST_CAPACITY
    while capacity <= _LAST_CAPACITY:
        chart = _Chart(
            np.empty((capacity, 4), np.int32),
            np.empty((capacity, 4), np.int32),
            np.empty(capacity),
            np.empty(capacity),
            np.empty(capacity),
            np.empty(capacity, np.int32),
            np.zeros((words + 1, words + 1, 2), np.int32),
            np.zeros((words + 1, words + 1)),
            np.empty(words, np.int32),
            np.zeros(4, np.int64),
        )
        found = _fill(chart, tables, candidates, width, float(margin))
        nodes, edges, _, full = chart.used.tolist()
        if not full:
            return Forest(chart.nodes[:nodes], chart.edges[:edges], chart.weights[:edges]) if found else None
        capacity *= 4
    return None


@flat_kernel
def _fill(chart: _Chart, tables: Tables, candidates: Candidates, width: int, margin: float) -> bool:
    words = len(candidates.root_scores)
    for length in range(1, words + 1):
        for start in range(words - length + 1):
            end = start + length
            cover = -np.inf
            for split in range(start + 1, end):
                cover = max(cover, chart.covers[start, split] + chart.covers[split, end])
            chart.covers[start, end] = cover
            if candidates.open_spans[start, end]:
                first_state = chart.used[_NODES]
                floor = cover - margin - max(candidates.span_scores[start, end], 0.0)
                _reach_states(chart, tables, candidates, start, end, floor)
                first_port = chart.used[_NODES]
                if first_port > first_state:
                    _move(chart, tables, candidates, start, end, first_state)
                    _keep(chart, tables, candidates, start, end, first_port, width, margin)
                if chart.used[_FULL]:
                    return False
    chart.latest[0] = -1
    for place in range(chart.beams[0, words, 0], chart.beams[0, words, 1]):
        node = chart.kept[place]
        _add(chart, _ZERO, _NONE, _NONE, node, _NONE, _ZERO, candidates.root_scores[chart.nodes[node, HEAD]])
    return chart.beams[0, words, 1] > chart.beams[0, words, 0]


@flat_inner_kernel
def _add(
    chart: _Chart, head: _Int, label: _Int, cell: _Int, host: _Int, dependent: _Int, mark: _Int, weight: float
) -> None:
    """Add an edge, and its target if that is new. There are never more nodes than edges."""
    nodes, edge = chart.nodes, chart.used[_EDGES]
    if edge == len(chart.weights):
        chart.used[_FULL] = 1
        return
    node = chart.latest[head]
    while node >= 0 and nodes[node, LABEL] != label:
        node = nodes[node, _EARLIER]
    if node < 0:
        node = chart.used[_NODES]
        chart.used[_NODES] += 1
        nodes[node, HEAD], nodes[node, LABEL], nodes[node, CELL] = head, label, cell
        nodes[node, _EARLIER] = chart.latest[head]
        chart.latest[head] = node
        chart.best[node] = -np.inf
    chart.used[_EDGES] += 1
    chart.edges[edge, TARGET], chart.edges[edge, HOST] = node, host
    chart.edges[edge, DEPENDENT], chart.edges[edge, MARK] = dependent, mark
    chart.weights[edge] = weight
    below = (chart.best[host] if host >= 0 else 0.0) + (chart.best[dependent] if dependent >= 0 else 0.0)
    chart.best[node] = max(chart.best[node], below + weight)


@flat_inner_kernel
def _reach_states(
    chart: _Chart, tables: Tables, candidates: Candidates, start: int, end: int, floor: float
) -> None:
    """Start the templates of a word, or join a port that takes with one that gives, at each split."""
    nodes, kept, beams, ports = chart.nodes, chart.kept, chart.beams, tables.ports
    cell = np.int32(start * len(beams) + end)
    for word in range(start, end):
        chart.latest[word] = -1
    if end == start + 1:
        for place in range(candidates.first_template[start], candidates.first_template[end]):
            state, template = candidates.template_states[place], candidates.templates[place]
            _add(
                chart, np.int32(start), state, cell, _NONE, _NONE, template, candidates.template_scores[place]
            )
    for split in range(start + 1, end):
        for left in range(beams[start, split, 0], beams[start, split, 1]):
            left_port = nodes[kept[left], LABEL]
            left_takes = ports[left_port, _FOLLOWING] >= 0
            if ports[left_port, _SIDE] == (_LEFT if left_takes else _RIGHT):
                continue
            for right in range(beams[split, end, 0], beams[split, end, 1]):
                right_port = nodes[kept[right], LABEL]
                if ports[right_port, _KEY] != ports[left_port, _KEY]:
                    continue
                host, dependent = (kept[left], kept[right]) if left_takes else (kept[right], kept[left])
                taker, giver = nodes[host, LABEL], nodes[dependent, LABEL]
                if ports[giver, _FOLLOWING] >= 0 or ports[taker, _FOLLOWING] < 0:
                    continue
                row = candidates.link_rows[nodes[dependent, HEAD], nodes[host, HEAD]]
                if row >= 0 and ports[taker, _SIDE] == (_RIGHT if left_takes else _LEFT):
                    weight = candidates.link_scores[row] + candidates.class_scores[row, ports[taker, _COLUMN]]
                    weight += candidates.class_scores[row, ports[giver, _COLUMN]]
                    if chart.best[host] + chart.best[dependent] + weight < floor:
                        continue
                    _add(
                        chart,
                        nodes[host, HEAD],
                        ports[taker, _FOLLOWING],
                        cell,
                        host,
                        dependent,
                        _ZERO,
                        weight,
                    )


@flat_inner_kernel
def _move(chart: _Chart, tables: Tables, candidates: Candidates, start: int, end: int, first: int) -> None:
    """Go from the cell's states to ports, scoring the brackets that this puts over the span."""
    words = len(candidates.root_scores)
    for word in range(start, end):
        chart.latest[word] = -1
    for node in range(first, chart.used[_NODES]):
        head, state, cell = chart.nodes[node, HEAD], chart.nodes[node, LABEL], chart.nodes[node, CELL]
        for move in range(tables.first_move[state], tables.first_move[state + 1]):
            port, chain = tables.moves[move, 0], tables.moves[move, 1]
            if (tables.ports[port, _KEY] == 0) == (end - start == words):
                weight = 0.0
                if chain:
                    weight += candidates.chain_scores[
                        candidates.chain_rows[start, end], tables.moves[move, 2]
                    ]
                    weight += candidates.span_scores[start, end]
                _add(chart, head, port, cell, np.int32(node), _NONE, chain, weight)


@flat_inner_kernel
def _keep(
    chart: _Chart,
    tables: Tables,
    candidates: Candidates,
    start: int,
    end: int,
    first: int,
    width: int,
    margin: float,
) -> None:
    merits = chart.merits[first : chart.used[_NODES]]
    for place in range(len(merits)):
        head, port = chart.nodes[first + place, HEAD], chart.nodes[first + place, LABEL]
        merits[place] = chart.best[first + place] + _outlook(tables.ports, candidates, start, end, head, port)
        chart.covers[start, end] = max(chart.covers[start, end], merits[place])
    chart.beams[start, end, 0] = chart.used[_KEPT]
    for _ in range(min(width, len(merits))):
        chosen = 0
        for place in range(len(merits)):
            chosen = place if merits[place] > merits[chosen] else chosen
        if merits[chosen] < chart.covers[start, end] - margin or merits[chosen] == -np.inf:
            break
        chart.kept[chart.used[_KEPT]] = first + chosen
        chart.used[_KEPT] += 1
        merits[chosen] = -np.inf
    chart.beams[start, end, 1] = chart.used[_KEPT]


@flat_inner_kernel
def _outlook(ports: np.ndarray, candidates: Candidates, start: int, end: int, head: int, port: int) -> float:
    """The least that the port's next link and its head's own link will cost; -inf if one cannot be made."""
    key, side, column = ports[port, _KEY], ports[port, _SIDE], ports[port, _COLUMN]
    takes = ports[port, _FOLLOWING] >= 0
    own = candidates.root_scores[head] if takes or key == 0 else -np.inf
    taken = -np.inf if takes else 0.0
    for word in range(len(candidates.root_scores)):
        if start <= word < end:
            continue
        word_side = _LEFT if word < start else _RIGHT
        row = candidates.link_rows[head, word]
        if row >= 0 and takes:
            own = max(own, candidates.link_scores[row])
        elif row >= 0 and word_side != side:
            score = candidates.link_scores[row] + candidates.class_scores[row, column]
            own = max(own, score + candidates.takes[word, key])
        row = candidates.link_rows[word, head]
        if row >= 0 and takes and word_side == side:
            score = candidates.link_scores[row] + candidates.class_scores[row, column]
            taken = max(taken, score + candidates.gives[word, key])
    return own + taken
