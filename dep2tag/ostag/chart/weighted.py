"""Rules with their probabilities, laid out for the chart's kernels, and the charts that they fill."""

import math
import threading
from typing import NamedTuple

import numpy as np

from dep2tag.errors import Dep2tagError
from dep2tag.ostag.arrays import grouped, totals
from dep2tag.ostag.chart import passes, records
from dep2tag.ostag.chart.records import BINARY, EDGE, ITEM, LIVE, STACK, UNARY, Chart, Lattice, Tables
from dep2tag.ostag.reduction.masses import masses, outside_sums
from dep2tag.ostag.reduction.rules import NONE, Action, Rules

PRIOR_ROUNDS = 20
FIRST_ROOM = 1 << 18
MAX_ROOM = 1 << 24  # items, or one cell's edges; about a gigabyte, of which only the part in use is touched


class NoRoom(Dep2tagError):
    """The chart outgrew its limit."""


class Filled(NamedTuple):
    """A chart, good until its thread fills another. `goal` is an item, or -1 if there is no parse."""

    lattice: Lattice
    chart: Chart
    goal: int

    @property
    def log_probability(self) -> float:
        if self.goal < 0:
            return -math.inf
        scale = self.chart.scales[-1] if len(self.chart.scales) else 0
        return float(math.log(self.chart.items["inside"][self.goal]) + scale)


class WeightedRules:
    def __init__(self, compiled: Rules, probabilities: np.ndarray, role_count: int) -> None:
        self.compiled = compiled
        self.rules = compiled.rules
        self.weights = np.append(probabilities, 1.0)[self.rules["parameter"]]
        self.parameter_count = len(probabilities)
        self._find_empty_items()
        self._role_count = role_count
        binary = self.rules[self.binary_rules()]
        combines = np.zeros(len(compiled.roles), np.bool_)
        combines[binary["left"]] = combines[binary["right"]] = True
        unary, unary_starts = self._unary_table()
        fed = np.zeros(len(compiled.roles), np.bool_)
        fed[unary["parent"]] = fed[unary["stored"]] = True
        by_symbol = combines, fed, compiled.roles, np.ones(len(compiled.roles))
        self.tables = Tables(*self._binary_table(), unary, unary_starts, *by_symbol)
        self._local = threading.local()

    def set_priors(self, tree_counts: np.ndarray) -> None:
        """Estimate each symbol's outside sum from the counts of the templates that it is part of."""
        rules, action, size = self.rules, self.rules["action"], len(self.compiled.roles)
        within = ~np.isin(action, (Action.CHOOSE, Action.UNWRAP, Action.WRAP_EMPTY))
        given = np.bincount(rules["parent"][within], minlength=size) == 0
        inside = masses(rules[within], self.weights[within], given, PRIOR_ROUNDS)
        choices = rules[action == Action.CHOOSE]
        counts = tree_counts[choices["detail"]]
        # A wrapping tree's items are weighed by their site's prior as well, so its own is only a share.
        wrapping = rules["left"][action == Action.UNWRAP]
        shares = counts / totals(choices["parent"], counts, size)[choices["parent"]]
        roots = np.zeros(size + 1)
        np.maximum.at(roots, choices["left"], np.where(np.isin(choices["parent"], wrapping), shares, counts))
        roots[self.compiled.goal] = 1
        priors = outside_sums(rules[within], self.weights[within], inside, roots, PRIOR_ROUNDS)[:-1]
        priors[wrapping] = 1
        self.tables = self.tables._replace(priors=priors)

    def _find_empty_items(self) -> None:
        """Make an item for each symbol that can do without words. `empty_item[NONE]` is item 0."""
        self.empty_item = np.full(len(self.compiled.roles) + 1, -1, np.int64)
        self.empty_item[self.compiled.nullable] = np.arange(1, len(self.compiled.nullable) + 1)
        self.empty_item[NONE] = 0
        rules = self.rules
        usable = (self.empty_item[rules["left"]] >= 0) & (self.empty_item[rules["right"]] >= 0)
        chosen = np.flatnonzero(usable & (self.weights > 0) & (rules["action"] != Action.WRAP))
        edges = self._entries(EDGE, chosen)
        for name in ("parent", "left", "right"):
            edges[name] = self.empty_item[rules[name][chosen]]
        items = np.zeros(len(self.compiled.nullable) + 1, ITEM)
        items["inside"] = masses(edges, edges["weight"], np.arange(len(items)) == 0)[:-1]
        items["symbol"] = [NONE, *self.compiled.nullable]
        items["best"][1:] = -math.inf
        while (better := _improvements(edges, items["best"])).size:
            scores, found = _scores(edges[better], items["best"]), edges[better]
            items["best"][found["parent"]] = scores
            for name in ("rule", "left", "right"):
                items[name][found["parent"]] = found[name]
        self.empty_item[items["symbol"][items["inside"] == 0]] = -1
        self.empty_items = items
        self.empty_edges = edges[_scores(edges, items["best"]) > -math.inf]

    def _entries(self, kind: np.dtype, chosen: np.ndarray) -> np.ndarray:
        entries = np.zeros(len(chosen), kind)
        entries["rule"], entries["parent"] = chosen, self.rules["parent"][chosen]
        entries["weight"], entries["score"] = self.weights[chosen], np.log(self.weights[chosen])
        return entries

    def binary_rules(self) -> np.ndarray:
        """Whether each rule joins two cells."""
        wraps = np.isin(self.rules["action"], (Action.WRAP, Action.WRAP_EMPTY))
        result: np.ndarray = (self.rules["right"] != NONE) & (self.weights > 0) & ~wraps
        return result

    def _binary_table(self) -> tuple[np.ndarray, np.ndarray]:
        """Each rule goes under the child that has fewer rules, so that few are tried in vain."""
        chosen = np.flatnonzero(self.binary_rules())
        lefts, rights = self.rules["left"][chosen], self.rules["right"][chosen]
        by_right = np.bincount(rights)[rights] < np.bincount(lefts)[lefts]
        entries = self._entries(BINARY, chosen)
        entries["other"] = np.where(by_right, lefts, rights)
        entries["role"] = self.compiled.roles[entries["parent"]]
        return self._indexed(entries, np.where(by_right, 2 * rights + 1, 2 * lefts))

    def _unary_table(self) -> tuple[np.ndarray, np.ndarray]:
        """Unary rules, and binary ones with a child that has no words."""
        rules, action = self.rules, self.rules["action"]
        empty_left, empty_right = self.empty_item[rules["left"]], self.empty_item[rules["right"]]
        empty_right = np.where(
            action == Action.WRAP, 0, np.where(action == Action.WRAP_EMPTY, -1, empty_right)
        )
        live = (self.weights > 0) & (rules["left"] != NONE)
        by_left = np.flatnonzero(live & (empty_right >= 0))
        by_right = np.flatnonzero(
            live & (empty_left > 0) & (rules["right"] != NONE) & (action != Action.WRAP)
        )
        chosen = np.concatenate([by_left, by_right])
        children = np.concatenate([rules["left"][by_left], rules["right"][by_right]])
        entries = self._entries(UNARY, chosen)
        entries["left"] = np.concatenate([np.full(len(by_left), -1), empty_left[by_right]])
        entries["right"] = np.concatenate([empty_right[by_left], np.full(len(by_right), -1)])
        details = rules["detail"][chosen]
        pushes, pops, shows = (action[chosen] == kind for kind in (Action.WRAP, Action.UNWRAP, Action.SHOW))
        entries["move"] = np.select([pushes, pops], [records.PUSH, records.POP], records.PLAIN)
        entries["stored"] = np.where(pops, children, entries["parent"])
        entries["parent"] = np.select([pushes, pops], [details, children], entries["parent"])
        entries["role"] = self.compiled.roles[entries["parent"]]
        entries["symbol_mark"][shows], entries["category_mark"][shows] = self.compiled.marks[details[shows]].T
        return self._indexed(entries, 2 * children + shows)

    def _indexed(self, entries: np.ndarray, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        entries, starts = grouped(entries, keys, 2 * len(self.compiled.roles))
        return entries, starts.astype(np.int32)

    def fill(self, lattice: Lattice) -> Filled:
        cells = len(lattice.rows)
        chart = getattr(self._local, "chart", None) or self._new_chart(FIRST_ROOM)
        while True:
            self._local.chart = None  # an unfinished chart is not at rest
            firsts = np.full(cells + 1, len(self.empty_items), np.int64)
            chart = chart._replace(firsts=firsts, live_firsts=np.zeros_like(firsts), scales=np.zeros(cells))
            if passes.fill(self.tables, lattice, chart):
                self._local.chart = chart
                return Filled(lattice, chart, self._goal(chart))
            if len(chart.edges) >= MAX_ROOM:
                raise NoRoom("the sentence is too long to parse with this grammar without pruning")
            chart = self._new_chart(4 * len(chart.edges))

    def _goal(self, chart: Chart) -> int:
        if not len(chart.scales):
            return int(self.empty_item[self.compiled.goal])
        top = chart.items[chart.firsts[-2] : chart.firsts[-1]]
        found = np.flatnonzero((top["symbol"] == self.compiled.goal) & (top["inside"] > 0))
        return int(chart.firsts[-2] + found[0]) if len(found) else -1

    def _new_chart(self, room: int) -> Chart:
        items = np.zeros(room + len(self.empty_items), ITEM)
        items[: len(self.empty_items)] = self.empty_items
        where, partner, stack_of = np.full((3, len(self.compiled.roles)), -1, np.int32)
        by_cell = np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
        by_place = np.zeros(room), *np.zeros((2, room), np.bool_), np.zeros(room + 1, np.int32)
        lists = np.zeros(room, LIVE), np.zeros(room, EDGE), np.zeros(room, STACK), np.zeros(self._role_count)
        return Chart(items, *lists, *by_cell, where, partner, stack_of, *by_place)


class Tally:
    """The expected uses of the rules, added up over filled charts."""

    def __init__(self, weighted: WeightedRules) -> None:
        self.weighted = weighted
        self.rule_uses = np.zeros(len(weighted.rules))
        self.empty_outside = np.zeros(len(weighted.empty_items))

    def add(self, filled: Filled) -> np.ndarray:
        """Count a chart that has a parse, and give the expected uses of its seeds."""
        seed_uses = np.zeros(len(filled.lattice.seeds))
        outside = filled.chart.items["outside"][: len(self.empty_outside)]
        outside[:] = 0
        tables = self.weighted.tables
        passes.count_uses(tables, filled.lattice, filled.chart, filled.goal, self.rule_uses, seed_uses)
        self.empty_outside += outside
        return seed_uses

    def parameter_counts(self) -> np.ndarray:
        weighted, edges = self.weighted, self.weighted.empty_edges
        inside = weighted.empty_items["inside"]
        outside = outside_sums(edges, edges["weight"], inside, self.empty_outside)
        empty_uses = (
            outside[edges["parent"]] * edges["weight"] * inside[edges["left"]] * inside[edges["right"]]
        )
        uses = self.rule_uses + totals(edges["rule"], empty_uses, len(self.rule_uses))
        return totals(weighted.rules["parameter"] + 1, uses, weighted.parameter_count + 1)[1:]


def _scores(edges: np.ndarray, best: np.ndarray) -> np.ndarray:
    scores: np.ndarray = edges["score"] + best[edges["left"]] + best[edges["right"]]
    return scores


def _improvements(edges: np.ndarray, best: np.ndarray) -> np.ndarray:
    """For each item that an edge would improve, its best edge."""
    scores = _scores(edges, best)
    better = np.flatnonzero(scores > best[edges["parent"]])
    better = better[np.argsort(-scores[better], kind="stable")]
    return better[np.unique(edges["parent"][better], return_index=True)[1]]
