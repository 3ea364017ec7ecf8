"""The model of ECs that RULES of version 1 hold: for each gap, which ECs stand in it."""

from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from dep2tag.convert.ranking.encoding import Attribute, Forest
from dep2tag.convert.ranking.gaps import all_filled, gaps_of, new_ec
from dep2tag.convert.ranking.network import Network
from dep2tag.learning.softmax import best_classes
from dep2tag.trees.sentence import Sentence


class GapClasses(Struct):
    fillings: list[list[tuple[str, str]]]  # each EC's kind and label, from the head outwards
    hosts: list[int]  # codes of the coarse tags whose gaps are looked at


@dataclass
class GapModel:
    classes: GapClasses
    network: Network

    def insert(self, forest: Forest, sentences: list[Sentence]) -> tuple[list[Sentence], list[float]]:
        is_host = np.isin(forest.attributes[:-1, Attribute.coarse], self.classes.hosts)
        gaps, _ = gaps_of(forest, np.flatnonzero(is_host))
        best, scores = best_classes(self.network.scores(forest, gaps))
        rows = [row for row in np.flatnonzero(best) for _ in self.classes.fillings[best[row]]]
        ecs = [new_ec(*ec) for choice in best[best > 0] for ec in self.classes.fillings[choice]]
        totals = np.bincount(forest.sentences_of(gaps[:, 0]), scores, len(sentences))
        return all_filled(forest, sentences, gaps[rows], ecs), totals.tolist()
