"""Learnt ECs: which ones each head has, and then in which gap each of those stands."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from msgspec import Struct

from dep2tag.convert.ranking.encoding import Forest, code
from dep2tag.convert.ranking.features import Templates
from dep2tag.convert.ranking.gaps import Fillings, Gap, all_filled, gap_choices, gaps_for, new_ec
from dep2tag.convert.ranking.inheriting import Parent
from dep2tag.convert.ranking.network import Network
from dep2tag.convert.ranking.parts import WithParts
from dep2tag.convert.ranking.training import Size, Trainer
from dep2tag.extract.analysis import GIVEN_TREE, Analysis, category_of
from dep2tag.learning.softmax import best_in_groups, log_softmax
from dep2tag.trees.sentence import Sentence

# The chance at which a head gets an EC. A network that has seen few is too sure that there is none.
_SEEN, _ENOUGH = (100, 3_000, 20_000), (0.12, 0.3, 0.4)
_ONE_IN = 5000  # a set of ECs that is rarer than this is not learnt

_HEADS = """
self|head.form|lemma|tag|coarse|link|label|frame|hint|feats|left_links|right_links, left_tags, right_tags
suffix, size, role, predicate, feat*, side, side rank beyond, label frame, coarse frame, coarse head.coarse
frame head.coarse, tag head.link, link head.link, label head.lemma, link head.frame, source.link|lemma
grand.link|lemma, left*|right*.link|lemma|tag|hint|feats|base, left*|right*.base label, opening
left*|right*.base head.coarse, leftmost|rightmost.lemma|link, in0|out0.link|lemma, in*|out*|far*.base
before|after|prev|next.form|tag, first|last.form|tag, before.tag opening, last.tag after.tag
"""
# Columns: a gap as in `gaps_of`, and the EC's class.
_GAPS = """
#3, #4, #3 #4, #3 #4 tag, #3 #4 link, #3 #4 frame, #3 #4 2/link, #3 #4 1/link, #3 #4 2/beyond, #3 #4 2/base
#3 1/link 2/link, #3 1/link|tag|lemma, #3 2/link|tag|lemma|beyond|rank, #3 lemma|left_links|right_links
1/link|tag|size|hint, 2/link|tag|size|hint, 1/first|last.form, 2/first|last.form, 1/in0.link, 2/out0.link
frame, tag, link, head.link, left*|right*.base
"""

Kind = tuple[str, str]  # an EC's kind, and the label of its phrase with the function tags


class EmptyClasses(Struct):
    """A head's ECs are chosen as a set, so that one that lacks a subject cannot get two."""

    kinds: list[Kind]  # in the order that they keep within a gap, from the head outwards
    sets: list[tuple[int, ...]]  # of kinds; the first is empty
    enough: float

    @property
    def names(self) -> list[list[Hashable]]:
        return [[tuple(sorted(self.kinds[kind] for kind in own)) for own in self.sets]]

    @property
    def codes(self) -> np.ndarray:
        return np.array([code(" ".join(kind)) for kind in self.kinds], np.int64)

    def parts(self) -> dict[int, list[Hashable]]:
        """A rare set learns from the others that have one of its ECs, or a like one."""
        parts: dict[int, list[Hashable]] = {}
        for column, own in enumerate(self.sets):
            kinds = [self.kinds[kind] for kind in own]
            parts[column] = [bool(own), *kinds, *self._leaves(own), *(label for _, label in kinds)]
        return parts

    def chosen(self, scores: np.ndarray) -> np.ndarray:
        """From [heads, sets] log probabilities, each head's set.

        The leaves are settled first, whatever their labels: a doubt between two labels is none about the EC.
        """
        leaves = [self._leaves(own) for own in self.sets]
        every = sorted(set().union(*leaves))
        has = np.array([[leaf in own for leaf in every] for own in leaves], np.float32)
        gains = (np.exp(scores) @ has - np.float32(self.enough)) @ has.T
        return np.where(gains > gains.max(axis=1, keepdims=True) - 1e-5, scores, -np.inf).argmax(axis=1)

    def _leaves(self, kinds: tuple[int, ...]) -> set[tuple[str, int]]:
        """Each with a number, as a head may have several of one kind."""
        counts = Counter(self.kinds[kind][0] for kind in kinds)
        return {(leaf, number) for leaf, count in counts.items() for number in range(count)}


@dataclass
class EmptyModel:
    classes: EmptyClasses
    heads: Network
    gaps: Network

    def insert(self, forest: Forest, sentences: list[Sentence]) -> tuple[list[Sentence], list[float]]:
        """The sentences with their ECs, and the log probability of those."""
        count = len(forest.heads)
        scores = log_softmax(self.heads.scores(forest, np.arange(count)[:, None]))
        sets = self.classes.chosen(scores)
        found = [(head, kind) for head in np.flatnonzero(sets) for kind in self.classes.sets[sets[head]]]
        heads, kinds = np.array(found, np.int64).reshape(-1, 2).T
        gaps, starts = gaps_for(forest, heads, self.classes.codes[kinds])
        best, placed = best_in_groups(self.gaps.scores(forest, gaps)[:, 0], starts)
        totals = scores[np.arange(count), sets] + np.bincount(heads, placed, count)
        totals = np.add.reduceat(totals, forest.starts[:-1])
        ecs = [new_ec(kind, category_of(label)) for kind, label in map(self.classes.kinds.__getitem__, kinds)]
        return all_filled(forest, sentences, gaps[best], ecs), totals.tolist()


def from_tree_alone(sentence: Sentence) -> set[int]:
    """The ids of the ECs that the pair's tree has and the written rules did not give."""
    return {
        change.node for change in sentence.changes if change.rule == GIVEN_TREE and change.action == "insert"
    }


def learn_empty_categories(
    forest: Forest,
    analyses: list[Analysis],
    fillings: Sequence[Fillings],
    trainer: Trainer,
    old: EmptyModel | None,
) -> EmptyModel:
    """The forest lacks the `fillings`."""
    gold: list[tuple[int, Gap, list[Kind]]] = []  # a head, one of its gaps, and what is there
    for start, analysis, own in zip(forest.starts.tolist(), analyses, fillings, strict=False):
        tops = {
            token.id: spine[-1]
            for token, spine in zip(analysis.sentence.tokens, analysis.spines, strict=True)
        }
        gold += [
            (start + gap[0] - 1, gap, [(ec.form, tops[ec.id]) for ec in ecs]) for gap, ecs in own.items()
        ]
    numbers = {kind: number for number, kind in enumerate(_in_order([kinds for *_, kinds in gold]))}
    known = [(head, numbers[kind], gap) for head, gap, kinds in gold for kind in kinds]
    sets: dict[int, tuple[int, ...]] = {}
    for head, kind, _ in sorted(known):
        sets[head] = *sets.get(head, ()), kind
    common = sorted(own for own, count in Counter(sets.values()).items() if count > len(sets) // _ONE_IN)
    enough = float(np.interp(np.log(len(gold)), np.log(_SEEN), _ENOUGH))
    classes = EmptyClasses([*numbers], [(), *common], enough)
    columns = {own: column for column, own in enumerate(classes.sets)}
    targets = np.zeros(len(forest.heads), np.int64)
    targets[[*sets]] = [columns.get(own, -1) for own in sets.values()]
    which = WithParts([len(columns)], targets, forest.starts, classes.parts())
    heads, kinds = np.array([entry[:2] for entry in known]).T
    gaps, starts = gaps_for(forest, heads, classes.codes[kinds])
    where = gap_choices(forest, gaps, starts, [gap for *_, gap in known])
    parents = (Parent(old.heads, old.classes.names, classes.names), Parent(old.gaps)) if old else (None, None)
    words = np.arange(len(targets))[:, None]
    return EmptyModel(
        classes,
        trainer.train(
            Templates(_HEADS), forest, words, which, Size("empty categories", 96, 50_000), parents[0]
        ),
        trainer.train(Templates(_GAPS), forest, gaps, where, Size("places of ECs", 32, 30_000), parents[1]),
    )


def _in_order(fillings: list[list[Kind]]) -> list[Kind]:
    """A kind comes the later, the more others it has been seen outside of."""
    orders = Counter(pair for filling in fillings for pair in combinations(filling, 2))
    kinds = sorted({kind for filling in fillings for kind in filling})
    outside = {
        kind: sum(np.sign(orders[other, kind] - orders[kind, other]) for other in kinds) for kind in kinds
    }
    return sorted(kinds, key=outside.__getitem__)
