"""The coarse pass: the derived trees' own PCFG says which nodes the fine chart may hold.

It follows Charniak et al. (2006), as Swanson et al. do in section 5. Every derived tree of the OSTAG is
a tree of this PCFG, so a sentence that fails here has no parse.
"""

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from dep2tag.kernels import dense_kernel, kernel
from dep2tag.ostag.arrays import Grouped, grouped, record, totals
from dep2tag.ostag.probabilities.layout import Layout
from dep2tag.ostag.reduction.labels import Extent, Labels
from dep2tag.ostag.reduction.masses import masses
from dep2tag.ostag.reduction.rules import NONE
from dep2tag.trees.shapes import plain_symbol
from dep2tag.trees.template import Kind

PRODUCTION = record("parent left right", "weight")
NEGLIGIBLE = 0.02  # of the threshold: a node with less is not followed down
_NODE, _LEFT_PART, _RIGHT_PART, _LEFT_TREE, _RIGHT_TREE = map(int, list(Extent)[1:])


class Pcfg(NamedTuple):
    """The chains are the sums over all unary paths from `parent` down to `left`, the empty path included."""

    by_left: Grouped
    by_parent: Grouped
    chains_up: Grouped
    chains_down: Grouped
    goals: np.ndarray
    nullable: np.ndarray


class CoarseParser:
    def __init__(self, layout: Layout, labels: Labels, tree_counts: np.ndarray, starts: np.ndarray) -> None:
        self.labels = labels
        rules, size = _productions(layout, labels, tree_counts)
        goals = totals(
            np.array([labels.of_symbol[symbol] for symbol in layout.start_symbols], int), starts, size
        )
        self.pcfg = pcfg_of(rules, goals)

    def inside(self, emissions: np.ndarray, crossing: np.ndarray) -> np.ndarray | None:
        return inside_sums(self.pcfg, emissions, crossing, self.labels.count)

    def allowed(self, inside: np.ndarray, threshold: float) -> np.ndarray:
        """The posterior of each role in each cell of the fine chart, (cells, roles); 0 if it is pruned."""
        size = len(inside) - 1
        alive = np.zeros((size + 1, size + 1, self.labels.count), np.float32)
        _outside(self.pcfg, inside, np.zeros(inside.shape), float(threshold), alive)
        allowed = np.zeros((size * (size + 1) // 2, len(Extent), self.labels.count), np.float32)
        allowed[:, Extent.FREE, 0] = 1
        _spread_roles(alive, self.pcfg.nullable, allowed)
        return allowed.reshape(len(allowed), -1)


def pcfg_of(rules: np.ndarray, goals: np.ndarray) -> Pcfg:
    """`goals` is the probability of starting with each symbol."""
    size = len(goals)
    empty = masses(rules, rules["weight"], np.zeros(size))
    binary = rules[rules["right"] != NONE]
    chains = _chains(rules[rules["left"] != NONE], empty)
    by_right = np.sort(binary, order=["right", "parent"])
    return Pcfg(
        grouped(by_right, by_right["left"], size),
        grouped(binary, binary["parent"], size),
        grouped(chains, chains["left"], size),
        grouped(chains, chains["parent"], size),
        goals,
        empty[:-1] > 0,
    )


def inside_sums(pcfg: Pcfg, emissions: np.ndarray, crossing: np.ndarray, labels: int) -> np.ndarray | None:
    """`emissions` is P(word | tag), (words, tags). None if the sentence has no parse.

    The first symbols, as many as `labels`, cannot stand over a span that is `crossing`.
    """
    size = len(emissions)
    inside = np.zeros((size + 1, len(pcfg.goals), size + 1))
    _inside(pcfg, emissions, crossing, labels, inside)
    return inside if inside[0, :, size] @ pcfg.goals > 0 else None


def _productions(layout: Layout, labels: Labels, tree_counts: np.ndarray) -> tuple[np.ndarray, int]:
    """The binarised productions of the templates' inner nodes, and the number of symbols."""
    counts: dict[tuple[int, ...], float] = defaultdict(float)
    for template, count in zip(layout.templates.values(), tree_counts.tolist(), strict=True):
        for address in template.children:
            node = template.nodes[address]
            children = [
                labels.of_symbol[child.symbol]
                if child.kind <= Kind.FOOT
                else labels.of_tag[plain_symbol(node)]
                for child in node.children
                if child.kind != Kind.EMPTY
            ]
            counts[labels.of_symbol[node.symbol], *children] += count
    rests: dict[Hashable, int] = {}
    binary: dict[tuple[int, ...], float] = defaultdict(float)
    for (parent, *children), count in counts.items():
        while len(children) > 2:
            rest = rests.setdefault(tuple(children[1:]), labels.count + len(rests))
            binary[parent, children.pop(0), rest] += count
            parent = rest
        binary[(parent, *children, NONE, NONE)[:3]] += count
    rules = np.array([(count, *key) for key, count in binary.items()], PRODUCTION)
    rules["weight"] /= np.bincount(rules["parent"], rules["weight"])[rules["parent"]]
    return rules, labels.count + len(rests)


def _chains(rules: np.ndarray, empty: np.ndarray) -> np.ndarray:
    size = len(empty) - 1
    step = np.zeros((size, size + 1))
    np.add.at(step, (rules["parent"], rules["left"]), rules["weight"] * empty[rules["right"]])
    np.add.at(step, (rules["parent"], rules["right"]), rules["weight"] * empty[rules["left"]])
    # Doubling the paths' length only adds and multiplies, so unlike an inverse it keeps the zeros exact.
    closure, power = np.eye(size), step[:, :size]
    for _ in range(6):
        closure, power = closure + closure @ power, power @ power
    parents, children = np.nonzero(closure)
    chains = np.zeros(len(parents), PRODUCTION)
    chains["weight"], chains["parent"], chains["left"] = closure[parents, children], parents, children
    return chains


@dense_kernel
def _inside(pcfg: Pcfg, emissions: np.ndarray, crossing: np.ndarray, labels: int, inside: np.ndarray) -> None:
    """Fill `inside`, (words + 1, symbols, words + 1), at both [start, symbol, end] and [end, symbol, start].

    So a sum over split points reads two runs of memory. Each word is scaled so that nothing underflows.
    """
    size, symbols = len(emissions), inside.shape[1]
    rules, starts = pcfg.by_left
    chains, chain_starts = pcfg.chains_up
    last_end = np.zeros((size + 1, symbols), np.int64)
    first_start = np.empty(symbols, np.int64)
    found, closed = np.zeros(symbols), np.zeros(symbols)
    for end in range(1, size + 1):
        scale = 1.0
        for symbol in range(symbols):
            first_start[symbol] = end
        for tag in range(emissions.shape[1]):
            found[tag] = emissions[end - 1, tag]
        for start in range(end - 1, -1, -1):
            for left in range(symbols):
                last, right, total = last_end[start, left], -1, 0.0
                if last == 0:
                    continue
                for number in range(starts[left], starts[left + 1]):
                    rule = rules[number]
                    if rule["right"] != right:
                        right, total = rule["right"], 0.0
                        for middle in range(np.uint64(first_start[right]), np.uint64(last + 1)):
                            total += inside[start, left, middle] * inside[end, right, middle]
                    found[rule["parent"]] += rule["weight"] * total
            blocked = labels if crossing[start, end] else 0
            for child in range(symbols):
                if found[child] > 0 and child >= blocked:
                    for number in range(chain_starts[child], chain_starts[child + 1]):
                        closed[chains[number]["parent"]] += chains[number]["weight"] * found[child]
                found[child] = 0.0
            largest = 0.0
            for symbol in range(symbols):
                if closed[symbol] > 0 and symbol >= blocked:
                    inside[end, symbol, start] = closed[symbol]
                    first_start[symbol] = start
                    largest = max(largest, closed[symbol])
                closed[symbol] = 0.0
            scale = largest if largest > 0 else scale
        for symbol in range(symbols):
            for start in range(first_start[symbol], end):
                if inside[end, symbol, start] > 0:
                    inside[end, symbol, start] /= scale
                    inside[start, symbol, end] = inside[end, symbol, start]
                    last_end[start, symbol] = end


@dense_kernel
def _outside(
    pcfg: Pcfg, inside: np.ndarray, outside: np.ndarray, threshold: float, alive: np.ndarray
) -> None:
    """Set `alive`, (start, end, labels), to each node's posterior, where it passes the threshold."""
    size, symbols = len(inside) - 1, inside.shape[1]
    rules, starts = pcfg.by_parent
    chains, chain_starts = pcfg.chains_down
    total, floor = 0.0, threshold * NEGLIGIBLE
    for symbol in range(symbols):
        total += pcfg.goals[symbol] * inside[0, symbol, size]
    for symbol in range(symbols):
        outside[0, symbol, size] = pcfg.goals[symbol] / total
    closed = np.zeros(symbols)
    for end in range(size, 0, -1):
        for start in range(end):
            for symbol in range(symbols):
                if inside[end, symbol, start] == 0:
                    continue
                above = outside[start, symbol, end] + outside[end, symbol, start]
                if above * inside[end, symbol, start] > floor:
                    for number in range(chain_starts[symbol], chain_starts[symbol + 1]):
                        closed[chains[number]["left"]] += chains[number]["weight"] * above
            for parent in range(symbols):
                above, closed[parent] = closed[parent], 0.0
                if above == 0 or above * inside[end, parent, start] <= floor:
                    continue
                posterior = above * inside[end, parent, start]
                if parent < alive.shape[2] and posterior > threshold:
                    alive[start, end, parent] = min(max(posterior, 1e-30), 1.0)
                for number in range(starts[parent], starts[parent + 1]):
                    left, right = rules[number]["left"], rules[number]["right"]
                    weight = above * rules[number]["weight"]
                    for middle in range(np.uint64(start + 1), np.uint64(end)):
                        outside[start, left, middle] += weight * inside[end, right, middle]
                        outside[end, right, middle] += weight * inside[start, left, middle]


@kernel
def _spread_roles(alive: np.ndarray, nullable: np.ndarray, allowed: np.ndarray) -> None:
    """Fill `allowed`, (cells, extents, labels), with what the live nodes leave possible."""
    for end in range(1, len(alive)):
        last = end * (end + 1) // 2 - 1
        for start in range(end):
            for label in range(alive.shape[2]):
                posterior = alive[start, end, label]
                if posterior == 0:
                    continue
                for extent in range(_NODE, _RIGHT_TREE + 1 if nullable[label] else _LEFT_TREE):
                    allowed[last - start, extent, label] += posterior
                for middle in range(start + 1, end):
                    left, right = middle * (middle + 1) // 2 - 1 - start, last - middle
                    allowed[left, _LEFT_PART, label] += posterior
                    allowed[right, _RIGHT_PART, label] += posterior
                    allowed[left, _LEFT_TREE, label] += min(posterior, alive[middle, end, label])
                    allowed[right, _RIGHT_TREE, label] += min(posterior, alive[start, middle, label])
