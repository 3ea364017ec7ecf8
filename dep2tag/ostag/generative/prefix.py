"""Prefix probabilities, unpruned: Stolcke's (1995) forward probabilities over the filled chart.

At each position, a symbol's forward weight sums over all the ways to need it there, with the words
before derived and whatever follows it left open. The next word's seeds then give the prefix probability.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from dep2tag.kernels import kernel
from dep2tag.ostag.generative.chart import Chart
from dep2tag.ostag.generative.masses import masses
from dep2tag.ostag.generative.parser import Parser
from dep2tag.ostag.generative.rules import NONE, Reading

CONTINUATION = np.dtype([("weight", "f8"), ("parent", "i4"), ("right", "i4")], align=True)


class PrefixParser:
    def __init__(self, parser: Parser) -> None:
        self.parser = parser
        weighted = parser.weighted(Reading.PREFIX)
        rules, weights = weighted.rules, weighted.weights
        self.size, self.goal = len(weighted.compiled.roles), weighted.compiled.goal
        mass = masses(rules, weights, np.arange(self.size) < len(parser.emitters))
        self.total = float(mass[self.goal])
        empty = np.append(weighted.empty_items["inside"], 0)[weighted.empty_item]
        # A symbol that can never yield a word leads nowhere, and could make the system singular.
        wordy = mass > empty * (1 + 1e-12)
        children = np.concatenate([rules["left"], rules["right"]])
        amounts = np.concatenate([weights * mass[rules["right"]], weights * empty[rules["left"]]])
        kept = (children != NONE) & wordy[children] & (amounts > 0)
        places = (children[kept], np.tile(rules["parent"], 2)[kept])
        left_corners = sparse.csc_matrix((amounts[kept], places), shape=(self.size, self.size))
        # Without pivoting the solution only adds positive terms, so small weights and zeros stay exact.
        self.closure = splu(
            sparse.identity(self.size, format="csc") - left_corners,
            permc_spec="COLAMD",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
        )
        binary = np.flatnonzero(weighted.binary_rules())
        binary = binary[np.argsort(rules["left"][binary], kind="stable")]
        self.continuations = np.zeros(len(binary), CONTINUATION)
        self.continuations["weight"] = weights[binary]
        self.continuations["parent"], self.continuations["right"] = (
            rules["parent"][binary],
            rules["right"][binary],
        )
        self.starts = np.searchsorted(rules["left"][binary], np.arange(self.size + 1))

    def log_probabilities(self, texts: Sequence[str]) -> list[float]:
        words = self.parser.words(texts)
        chart = self.parser.fill_exactly(words, Reading.PREFIX).chart
        results = [math.log(self.total) if self.total > 0 else -math.inf]
        forward = np.zeros((len(words), self.size))  # each row is divided by its own prefix's probability
        for position, word in enumerate(words):
            if results[-1] == -math.inf:
                break
            needed = np.zeros(self.size)
            if position == 0:
                needed[self.goal] = 1 / self.total
            _continue(chart, self.continuations, self.starts, forward, np.array(results), needed)
            forward[position] = self.closure.solve(needed)
            chance = float(forward[position, word.seeds["symbol"]] @ word.seeds["weight"])
            results.append(results[-1] + math.log(chance) if chance > 0 else -math.inf)
        return results + [-math.inf] * (len(words) + 1 - len(results))


@kernel
def _continue(
    chart: Chart,
    rules: np.ndarray,
    starts: np.ndarray,
    forward: np.ndarray,
    prefixes: np.ndarray,
    needed: np.ndarray,
) -> None:
    """Add to `needed`, (symbols,), the right sisters of the items that end with the last known prefix."""
    end = len(prefixes) - 1
    for start in range(end):
        cell = end * (end + 1) // 2 - 1 - start
        factor = math.exp(min(prefixes[start] + chart.scales[cell] - prefixes[end], 700.0))
        for item in range(chart.firsts[cell], chart.firsts[cell + 1]):
            symbol, amount = chart.items[item]["symbol"], chart.items[item]["inside"] * factor
            for number in range(starts[symbol], starts[symbol + 1]):
                rule = rules[number]
                needed[rule["right"]] += forward[start, rule["parent"]] * rule["weight"] * amount
