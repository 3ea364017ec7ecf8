"""The best derivations in a forest whose edges have gains, among those that use the grammar's templates."""

from collections import defaultdict

import numpy as np

from dep2tag.learning.k_best import KBest, Way
from dep2tag.ostag.latent.backbone import Backbone
from dep2tag.ostag.latent.forest import LEAF, Forest
from dep2tag.ostag.latent.spines import BOTTOM, preterminal_text
from dep2tag.trees.derivation import ADJOIN, ROOT, SUBSTITUTE, Step
from dep2tag.trees.template import Kind

_NO_NODE = 0
_WORD, _LEVEL, _ADJUNCTION = -1, -2, -3  # a way's edge; from 0 up it is the path of a whole template


class Decoder:
    """A node is an item with the path of levels that its word's template has so far, or a whole template."""

    def __init__(self, backbone: Backbone, forest: Forest, gains: np.ndarray) -> None:
        self._backbone, self._spines = backbone, backbone.spines
        self._ways: list[list[Way[int]]] = [[]]
        self._costs = [0.0]
        self._paths: dict[int, dict[int, int]] = defaultdict(dict)  # item -> path -> node
        self._wholes: dict[tuple[int, str], int] = {}
        self._anchors: dict[int, int] = {}
        for (parent, left, right, rule), gain in zip(forest.edges.tolist(), gains.tolist(), strict=True):
            if rule == LEAF:
                symbol, _, end = forest.items[parent].item()
                self._add_word(parent, symbol, end, -gain)
            elif parent != forest.roots[0]:
                self._add_edge(parent, (left, right), rule, -gain)
            elif tree := self._whole(left):
                self._add(parent, BOTTOM, Way(self._costs[tree] - gain, _LEVEL, tree, _NO_NODE))
        self._goal = self._paths[forest.roots[0]].get(BOTTOM, _NO_NODE)
        self._ranking = KBest(lambda node: min(self._ways[node]), self._ways.__getitem__, _NO_NODE)

    def best(self, count: int) -> list[tuple[float, list[Step]]]:
        found = []
        for way in self._ranking.ways(self._goal, count):
            steps: list[Step] = []
            self._read(way.left, way.left_rank, Step("", 0, ROOT), steps)
            found.append((-way.cost, _in_word_order(steps)))
        return found

    def _add_word(self, item: int, symbol: int, end: int, cost: float) -> None:
        text = preterminal_text(self._backbone.labels[symbol].removeprefix("@"))
        if path := self._spines.after.get((BOTTOM, text)):
            self._add(item, path, Way(cost, _WORD, _NO_NODE, _NO_NODE))
            self._anchors[self._paths[item][path]] = end

    def _add_edge(self, parent: int, children: tuple[int, int], rule: int, cost: float) -> None:
        """A way's left tail is the node that it carries on, and its right tail the tree that it attaches."""
        text, _, head, kind = self._backbone.levels[rule]
        costs, own, other = self._costs, children[head], children[1 - head]
        if kind == Kind.FOOT:
            if tree := self._whole(own, text):
                for path, node in self._paths[other].items():
                    self._add(parent, path, Way(cost + costs[node] + costs[tree], _ADJUNCTION, node, tree))
        elif (tree := self._whole(other) if kind else _NO_NODE) or not kind:
            for path, node in self._paths[own].items():
                if longer := self._spines.after.get((path, text)):
                    self._add(parent, longer, Way(cost + costs[node] + costs[tree], _LEVEL, node, tree))

    def _add(self, item: int, path: int, way: Way[int]) -> None:
        if node := self._paths[item].get(path):
            self._ways[node].append(way)
            if way.cost < self._costs[node]:
                self._costs[node] = way.cost
        else:
            self._paths[item][path] = self._node([way])

    def _node(self, ways: list[Way[int]]) -> int:
        self._ways.append(ways)
        self._costs.append(min(ways).cost)
        return len(self._costs) - 1

    def _whole(self, item: int, root: str = "") -> int:
        """The node for the item as an initial tree, or with the level `root` on top as an auxiliary tree."""
        if (item, root) not in self._wholes:
            ways = []
            for path, node in self._paths[item].items():
                whole = self._spines.after.get((path, root), BOTTOM) if root else path
                if whole in self._spines.template_of:
                    ways.append(Way(self._costs[node], whole, node, _NO_NODE))
            self._wholes[item, root] = self._node(ways) if ways else _NO_NODE
        return self._wholes[item, root]

    def _read(self, node: int, rank: int, step: Step, steps: list[Step]) -> None:
        """Complete the step of a whole template, and add it with all that attaches to it."""
        ways = [self._ranking.way(node, rank)]
        while (way := ways[-1]) and way.edge != _WORD:
            node = way.left
            ways.append(self._ranking.way(node, way.left_rank))
        whole, *levels, _ = filter(None, ways)
        step.template, step.anchor = self._spines.template_of[whole.edge], self._anchors[node]
        number, rungs, order = len(steps), iter(self._spines.rungs[step.template]), 0
        steps.append(step)
        rung = next(rungs)
        for way in reversed(levels):
            if way.edge == _ADJUNCTION:
                self._read(way.right, way.right_rank, Step("", 0, ADJOIN, number, rung.address, order), steps)
                order += 1
                continue
            rung, order = next(rungs), 0
            if rung.slot:
                self._read(way.right, way.right_rank, Step("", 0, SUBSTITUTE, number, rung.slot), steps)


def _in_word_order(steps: list[Step]) -> list[Step]:
    for step in steps:
        if step.parent >= 0:
            step.parent = steps[step.parent].anchor - 1
    return sorted(steps, key=lambda step: step.anchor)
