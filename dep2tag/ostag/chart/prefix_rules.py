"""The plain rules that prefix probabilities need, with wrapping trees factored so that they stay few.

A wrapping tree is a left side and a right side. To a word that comes before the right side, it looks
like a left tree, whatever its site. Only the right side must know both the tree and the site, and such
pairs are spelt out for one sentence at a time, from the symbols that its words can reach.
"""

from typing import NamedTuple

import numpy as np

from dep2tag.ostag.reduction.masses import masses
from dep2tag.ostag.reduction.rules import NONE, Action, Rules

_PRODUCTION = np.dtype([("parent", "i8"), ("left", "i8"), ("right", "i8"), ("weight", "f8")])


class SentenceRules(NamedTuple):
    """Rules that build items, and rules by which an item asks for its right sister. The rest is by symbol."""

    building: np.ndarray
    predicting: np.ndarray
    reached: np.ndarray
    empty: np.ndarray
    wordy: np.ndarray


class PrefixRules:
    """Arrays by symbol end with an entry for a missing child.

    `mass` sums all of a symbol's derivations and `empty` those without words; `wordy` tells if they differ.
    """

    def __init__(self, compiled: Rules, probabilities: np.ndarray, emitter_count: int) -> None:
        self.size = len(compiled.roles)
        weights = np.append(probabilities, 1.0)[compiled.rules["parameter"]]
        live = compiled.rules[weights > 0]
        rules = _productions(live["parent"], live["left"], live["right"], weights[weights > 0])
        self.mass = masses(rules, rules["weight"], np.arange(self.size) < emitter_count)
        self.empty = masses(rules, rules["weight"], np.zeros(self.size))
        self.wordy = self.mass > self.empty * (1 + 1e-12)
        is_wrap, is_sides = live["action"] == Action.WRAP, live["action"] == Action.SIDES
        wraps, sides = self._wraps, self._sides = rules[is_wrap], rules[is_sides]
        plain = rules[~is_wrap & ~is_sides]
        # From here on a set of wrapping trees stands for their left sides, and the next symbol for the right.
        trees, inner = sides["parent"], wraps["left"]
        opening = _productions(trees, sides["left"], NONE, sides["weight"] * self.mass[sides["right"]])
        closing = _productions(trees + 1, sides["right"], NONE, sides["weight"] * self.empty[sides["left"]])
        before = _productions(wraps["parent"], wraps["right"], inner, wraps["weight"])
        after = _productions(wraps["parent"], wraps["right"] + 1, NONE, wraps["weight"] * self.empty[inner])
        self.empty[trees] = 0
        np.add.at(self.empty, trees, opening["weight"] * self.empty[opening["left"]])
        self.wordy[trees + 1] = True
        self._building = np.concatenate([plain, opening])
        self.predicting = np.concatenate([self._building, before, closing, after])

    def for_sentence(self, seeds: np.ndarray) -> SentenceRules:
        reached = self._reached(seeds)
        halves, wholes = self._pairs(reached)
        lefts, inner = halves["left"], halves["right"]
        reached = np.insert(reached, self.size, np.ones(len(halves), np.bool_))
        building, predicting = (
            np.concatenate([self._building, halves, wholes]),
            np.append(self.predicting, wholes),
        )
        return SentenceRules(
            building[reached[building["left"]] & reached[building["right"]]],
            predicting[reached[predicting["left"]] & (predicting["right"] != NONE)],
            reached[:-1],
            np.insert(self.empty, self.size, self.empty[lefts] * self.empty[inner]),
            np.insert(self.wordy, self.size, self.wordy[lefts] | self.wordy[inner]),
        )

    def _reached(self, seeds: np.ndarray) -> np.ndarray:
        """At least the symbols that can be built from the seeds, in any order."""
        reached: np.ndarray = self.empty > 0
        reached[seeds] = True
        rules = np.append(self._building, self._wraps)
        parents, lefts, rights = (rules[name].copy() for name in ("parent", "left", "right"))
        before = -1
        while before < (before := int(reached.sum())):
            reached[parents[reached[lefts] & reached[rights]]] = True
        return reached

    def _pairs(self, reached: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rules of new symbols for a left side with a site, and those that add a right side to one."""
        all_wraps, all_sides = (
            self._wraps[reached[self._wraps["left"]]],
            self._sides[reached[self._sides["left"]]],
        )
        halves, wholes, first = [all_wraps[:0]], [all_wraps[:0]], self.size
        for trees in np.unique(all_sides["parent"]):
            wraps, sides = (
                all_wraps[all_wraps["right"] == trees, None],
                all_sides[all_sides["parent"] == trees],
            )
            lefts, places = np.unique(sides["left"], return_inverse=True)
            pairs = first + np.arange(len(wraps) * len(lefts)).reshape(len(wraps), len(lefts))
            halves.append(_productions(pairs, lefts, wraps["left"], 1.0))
            weights = wraps["weight"] * sides["weight"]
            wholes.append(_productions(wraps["parent"], pairs[:, places], sides["right"], weights))
            first += pairs.size
        return np.concatenate(halves), np.concatenate(wholes)


def _productions(*columns: np.ndarray | float) -> np.ndarray:
    """Rules from their parents, left children, right children and weights, which are broadcast."""
    rules = np.empty(np.broadcast(*columns).shape, _PRODUCTION)
    rules["parent"], rules["left"], rules["right"], rules["weight"] = columns
    return rules.ravel()
