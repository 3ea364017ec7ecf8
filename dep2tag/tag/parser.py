"""Parse one sentence with full TAG: its probability and its k best derivations."""

import math
from collections import Counter
from collections.abc import Sequence

from dep2tag.errors import Dep2tagError
from dep2tag.tag.chart import DONE, DOTTED, Chart
from dep2tag.tag.forest import UNIT, Forest
from dep2tag.tag.selection import select
from dep2tag.tag.weights import Weights
from dep2tag.trees.derivation import ADJOIN, ROOT, SUBSTITUTE, Step
from dep2tag.trees.shapes import anchor_address
from dep2tag.trees.template import ROOT_ADDRESS

MAX_FULL_TAG_WORDS = 25
_NARROWEST_BEAM = 24  # trees a word
_BEAM_BUDGET = 10_000  # over the square of the length, which keeps the time about level


def parse_full_tag(
    weights: Weights, words: Sequence[str], k: int = 1, prune: bool = True
) -> tuple[list[tuple[float, list[Step]]], float]:
    """The k best derivations with their log probabilities, and the sentence's log probability.

    An underivable sentence gives `([], -inf)`. With `prune`, both count only each word's likeliest trees.
    """
    if len(words) > MAX_FULL_TAG_WORDS:
        raise Dep2tagError(f"has {len(words):,} words; the full-TAG parser takes up to {MAX_FULL_TAG_WORDS}")
    first = max(_NARROWEST_BEAM, _BEAM_BUDGET // (len(words) or 1) ** 2)
    for beam in [first, 4 * first, None] if prune else [None]:
        spots, narrowed = select(weights, words, beam)
        if spots and (chart := Chart(weights, spots, len(words))).goal:
            forest = Forest(chart.edges, len(chart.items), chart.goal)
            ways = enumerate(forest.k_best.ways(chart.goal, k))
            best = [(-way.cost, _Reader(chart, forest, rank).steps) for rank, way in ways]
            return best, forest.inside()
        if not narrowed:
            break
    return [], -math.inf


class _Reader:
    """Reads the goal's derivation of one rank as steps, each after its parent."""

    def __init__(self, chart: Chart, forest: Forest, rank: int) -> None:
        self.items = chart.items
        self.forest = forest
        self.steps: list[Step] = []
        self.piles: Counter[tuple[int, str]] = Counter()
        self._tree(forest.tails(chart.goal, rank)[1], ROOT, -1, "")

    def _tree(self, root: tuple[int, int], operation: str, parent: int, address: str) -> None:
        name = self.items[root[0]][1].template.name
        self.steps.append(Step(name, 0, operation, parent, address, self.piles[parent, address]))
        self.piles[parent, address] += 1
        self._item(root, len(self.steps) - 1)

    def _item(self, ranked: tuple[int, int], owner: int) -> None:
        left, right = self.forest.tails(*ranked)
        if left[0] == UNIT:
            return
        self._item(left, owner)
        stage, spot, dot, _, end, _ = self.items[left[0]]
        step = self.steps[owner]
        if stage == DOTTED:
            child = spot.children[dot]
            if child.children:
                self._item(right, owner)
            elif self.items[right[0]][0] == DONE:
                self._tree(right, SUBSTITUTE, owner, child.address)
            elif child.matches and child.address == anchor_address(spot.template):
                step.anchor = end + 1
        elif right[0] != UNIT:
            # Adjunction at an auxiliary tree's root is the next adjunction at that tree's own site.
            on_root = spot.template.is_auxiliary and spot.address == ROOT_ADDRESS
            self._tree(right, ADJOIN, *((step.parent, step.address) if on_root else (owner, spot.address)))
