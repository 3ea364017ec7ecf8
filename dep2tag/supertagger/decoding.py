"""From a sentence's scores to derivations: widen the beam until one is found, then choose."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from dep2tag.supertagger.automaton import Automaton
from dep2tag.supertagger.chart import CELL, DEPENDENT, HEAD, HOST, LABEL, MARK, TARGET, Forest, build_forest
from dep2tag.supertagger.forest import best_derivations, inside_outside
from dep2tag.supertagger.scores import Scores
from dep2tag.supertagger.tuning import Beam
from dep2tag.trees.derivation import ROOT, Step

Decode = Literal["derivation", "brackets"]

BRACKET_COST = 0.55  # a bracket is worth having if its probability is above this
TIE_BREAK = 0.01  # the weight of the model's score when brackets decide

_NEGLIGIBLE = 1e-4


class Parse(NamedTuple):
    derivations: list[tuple[float, list[Step]]]  # best first; none if no beam had one
    confidence: float  # the first derivation's share of the forest
    widenings: int


class Decoder:
    def __init__(self, automaton: Automaton, names: Sequence[str]) -> None:
        self.automaton = automaton
        self.names = names
        # A category that stands twice in a chain is two brackets.
        chains = [
            [(name, chain[:place].count(name)) for place, name in enumerate(chain)]
            for chain in automaton.chains
        ]
        columns = {bracket: column for column, bracket in enumerate(sorted(set().union(*chains)))}
        self._brackets = np.zeros((len(chains), len(columns)))
        for row, brackets in enumerate(chains):
            self._brackets[row, [columns[bracket] for bracket in brackets]] = 1
        self._chain_lengths = self._brackets.sum(axis=1)

    def parse(self, scores: Scores, beams: Sequence[Beam], count: int, decode: Decode) -> Parse:
        for widenings, beam in enumerate(beams):
            forest = build_forest(self.automaton.tables, scores.candidates(self.automaton, beam), *beam.ports)
            if forest is None:
                continue
            total, shares = inside_outside(forest.edges, forest.weights, len(forest.nodes))
            ranked = best_derivations(
                self._for_brackets(forest, shares) if decode == "brackets" else forest, count
            )
            confidence = min(math.exp(forest.weights[ranked[0][1]].sum() - total), 1.0)
            derivations = [(score, self._steps(forest, edges)) for score, edges in ranked]
            return Parse(derivations, confidence, widenings)
        return Parse([], 0.0, len(beams) - 1)

    def _for_brackets(self, forest: Forest, shares: np.ndarray) -> Forest:
        """Weigh each move by its expected right brackets, less their cost (Goodman 1996)."""
        edges = forest.edges
        chains = edges[:, MARK] * (edges[:, HOST] >= 0)
        weights = TIE_BREAK * forest.weights - BRACKET_COST * self._chain_lengths[chains]
        likely = np.flatnonzero((chains > 0) & (shares > _NEGLIGIBLE))
        cells, rows = np.unique(forest.nodes[edges[likely, TARGET], CELL], return_inverse=True)
        brackets = self._brackets[chains[likely]]
        probabilities = np.zeros((len(cells), brackets.shape[1]))
        np.add.at(probabilities, rows, brackets * shares[likely, None])
        weights[likely] += (probabilities[rows] * brackets).sum(axis=1)
        return forest._replace(weights=weights)

    def _steps(self, forest: Forest, chosen: list[int]) -> list[Step]:
        edges = forest.edges[chosen]
        starts, links = edges[edges[:, HOST] < 0], edges[edges[:, DEPENDENT] >= 0]
        steps = [
            Step(self.names[template], word, ROOT)
            for word, template in enumerate(starts[:, MARK].tolist(), 1)
        ]
        hosts = forest.nodes[links[:, HOST]][:, [HEAD, LABEL]].tolist()
        earlier: Counter[tuple[int, str]] = Counter()
        for (head, number), word in zip(hosts, forest.nodes[links[:, DEPENDENT], HEAD].tolist(), strict=True):
            port, step = self.automaton.ports[number], steps[word]
            step.operation, step.parent, step.address = (
                self.automaton.operations[port.key],
                head,
                port.address,
            )
            step.order = earlier[head, port.address]
            earlier[head, port.address] += 1
        return steps
