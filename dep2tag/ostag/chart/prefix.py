"""Prefix probabilities, unpruned, by Stolcke's (1995) forward probabilities on the plain CFG.

At each position, a symbol's forward weight sums over all the ways to need it there, with the words
before derived and whatever follows left open. The next word's seeds then give its probability. Nearly
every symbol that the words can reach is in every cell, so the chart is dense, over just those symbols.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from dep2tag.errors import Dep2tagError
from dep2tag.kernels import flat_kernel
from dep2tag.ostag.arrays import Grouped, grouped, record
from dep2tag.ostag.chart.filling import Parser, Word
from dep2tag.ostag.chart.prefix_rules import PrefixRules
from dep2tag.ostag.reduction.rules import NONE, Reading

MAX_CHART_BYTES = 1_500_000_000
_TERM = record("target second", "weight")


class _Tables(NamedTuple):
    """What one sentence needs: how many symbols a cell has, the place of each, and the rules over those."""

    width: int
    places: np.ndarray
    complete: Grouped
    predict: Grouped
    closure: Any


class PrefixParser:
    def __init__(self, parser: Parser) -> None:
        self.parser = parser
        compiled = parser.structure.rules(Reading.PREFIX)
        rules = self.rules = PrefixRules(compiled, parser.probabilities, len(parser.emitters))
        self.goal, self.total = compiled.goal, float(rules.mass[compiled.goal])
        self.left_corners = _solver(_steps(rules.predicting, rules.mass, rules.empty, rules.wordy).T)

    def log_probabilities(self, texts: Sequence[str]) -> list[float]:
        words = self.parser.words(texts)
        results = [math.log(self.total) if self.total > 0 else -math.inf]
        for chance in self._chances(words) if words and self.total > 0 else ():
            results.append(results[-1] + math.log(chance))
        return results + [-math.inf] * (len(words) + 1 - len(results))

    def _tables(self, words: list[Word]) -> _Tables:
        rules = self.rules.for_sentence(np.concatenate([word.seeds["symbol"] for word in words]))
        rules.reached[self.goal] = True  # so that the chart has a symbol, even if no leaf takes any word
        count, places = int(rules.reached.sum()), np.cumsum(rules.reached) - 1
        if 8 * (count * len(words) // 2 + self.rules.size) * len(words) > MAX_CHART_BYTES:
            raise Dep2tagError("the sentence is too long for surprisal with this grammar")
        binary, asking = rules.building[rules.building["right"] != NONE], rules.predicting
        lefts, rights, parents = (places[binary[name]] for name in ("left", "right", "parent"))
        unary = _steps(rules.building, rules.empty, rules.empty, rules.wordy)
        return _Tables(
            count,
            places,
            _products(lefts, rights, parents, binary["weight"], count),
            _products(places[asking["left"]], asking["parent"], asking["right"], asking["weight"], count),
            _solver(unary[rules.reached][:, rules.reached]),
        )

    def _chances(self, words: list[Word]) -> list[float]:
        """Each word's probability given those before, while it has one. Dividing by it prevents underflow."""
        count, places, complete, predict, closure = self._tables(words)
        inside: list[list[np.ndarray]] = []  # by start, then by length
        forward, chances = [], []
        needed = np.zeros(self.rules.size)
        needed[self.goal] = 1 / self.total
        for last, word in enumerate(words):
            forward.append(self.left_corners.solve(needed))
            chance = float(forward[last][word.seeds["symbol"]] @ word.seeds["weight"])
            if not chance > 0:
                break
            chances.append(chance)
            inside.append([])
            needed = np.zeros(self.rules.size)
            for start in range(last, -1, -1) if last + 1 < len(words) else ():
                cell = np.zeros(count)
                if start == last:
                    cell[places[word.seeds["symbol"]]] = word.seeds["weight"] / chance
                for middle, left in enumerate(inside[start], start + 1):
                    _add_products(complete, left, inside[middle][-1], cell)
                inside[start].append(closure.solve(cell))
                _add_products(predict, inside[start][-1], forward[start], needed)
        return chances


def _steps(rules: np.ndarray, after: np.ndarray, before: np.ndarray, wordy: np.ndarray) -> Any:
    """The matrix from parent to child, with a sister after or before the child summed out.

    A child that can never yield a word is left out: it leads nowhere, and could make a system singular.
    """
    children = np.concatenate([rules["left"], rules["right"]])
    amounts = np.tile(rules["weight"], 2) * np.concatenate([after[rules["right"]], before[rules["left"]]])
    chosen = (children != NONE) & wordy[children] & (amounts > 0)
    places = (np.tile(rules["parent"], 2)[chosen], children[chosen])
    return sparse.csr_matrix((amounts[chosen], places), shape=(len(wordy) - 1, len(wordy) - 1))


def _solver(steps: Any) -> Any:
    """Sums over paths of any length. Without pivoting only positive terms are added, so zeros stay exact."""
    system = (sparse.identity(steps.shape[0]) - steps).tocsc()
    return splu(system, permc_spec="COLAMD", diag_pivot_thresh=0, options={"SymmetricMode": True})


def _products(
    firsts: np.ndarray, seconds: np.ndarray, targets: np.ndarray, weights: np.ndarray, size: int
) -> Grouped:
    """Terms of the form target += weight * first * second, grouped by their first factor."""
    terms = np.empty(len(firsts), _TERM)
    terms["weight"], terms["target"], terms["second"] = weights, targets, seconds
    return grouped(terms, firsts, size)


@flat_kernel
def _add_products(products: Grouped, firsts: np.ndarray, seconds: np.ndarray, sums: np.ndarray) -> None:
    terms, starts = products
    for symbol in range(len(firsts)):
        if firsts[symbol] > 0:
            for number in range(starts[symbol], starts[symbol + 1]):
                term = terms[np.uint64(number)]
                sums[np.uint32(term["target"])] += (
                    term["weight"] * firsts[symbol] * seconds[np.uint32(term["second"])]
                )
