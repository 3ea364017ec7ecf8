"""Learnt ECs: which ones each head has, and then in which gap each of those stands."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from msgspec import Struct

from dep2tag.convert.ranking.encoding import Forest, code
from dep2tag.convert.ranking.families import WholeTrees
from dep2tag.convert.ranking.features import Templates
from dep2tag.convert.ranking.gaps import Fillings, Gap, all_filled, gap_choices, gaps_for, new_ec
from dep2tag.convert.ranking.inheriting import Parent
from dep2tag.convert.ranking.network import Network
from dep2tag.convert.ranking.training import Size, Trainer
from dep2tag.extract.analysis import GIVEN_TREE, Analysis, category_of
from dep2tag.learning.softmax import best_in_groups, log_softmax
from dep2tag.trees.sentence import Sentence

# The chance at which a head gets an EC. A network that has seen few is too sure that there is none.
_SEEN, _ENOUGH = (100, 3_000, 20_000), (0.15, 0.3, 0.4)
_SELDOM = 0.02  # two kinds are rivals if they share no more than this of the rarer one's heads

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
    kinds: list[Kind]  # in the order that they keep within a gap, from the head outwards
    enough: float
    rivals: list[tuple[int, int]] = []  # kinds of which a head has only one, in both orders

    @property
    def names(self) -> list[list[tuple[Kind, bool]]]:
        return [[(kind, False), (kind, True)] for kind in self.kinds]

    @property
    def codes(self) -> np.ndarray:
        return np.array([code(" ".join(kind)) for kind in self.kinds], np.int64)

    def chosen(self, scores: np.ndarray) -> np.ndarray:
        """From [heads, kinds] log probabilities, whether each head has each kind."""
        is_there = scores > np.log(self.enough)
        crowded = np.flatnonzero(is_there.sum(axis=1) > 1)
        kinds, rivals = np.array(self.rivals, np.int64).reshape(-1, 2).T
        rows, beaten = np.nonzero(scores[crowded][:, kinds] < scores[crowded][:, rivals])
        is_there[crowded[rows], kinds[beaten]] = False
        return is_there


@dataclass
class EmptyModel:
    classes: EmptyClasses
    heads: Network
    gaps: Network

    def insert(self, forest: Forest, sentences: list[Sentence]) -> tuple[list[Sentence], list[float]]:
        """The sentences with their ECs, and the log probability of those."""
        count = len(forest.heads)
        scores = log_softmax(self.heads.scores(forest, np.arange(count)[:, None]).reshape(count, -1, 2))
        is_there = self.classes.chosen(scores[..., 1])
        heads, kinds = np.nonzero(is_there)
        gaps, starts = gaps_for(forest, heads, self.classes.codes[kinds])
        best, placed = best_in_groups(self.gaps.scores(forest, gaps)[:, 0], starts)
        totals = np.where(is_there, scores[..., 1], scores[..., 0]).sum(axis=1)
        totals = np.add.reduceat(totals + np.bincount(heads, placed, count), forest.starts[:-1])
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
) -> EmptyModel | None:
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
    classes = _classes([kinds for *_, kinds in gold])
    numbers = {kind: number for number, kind in enumerate(classes.kinds)}
    known = [(head, numbers[kind], gap) for head, gap, kinds in gold for kind in kinds if kind in numbers]
    if not known:
        return None
    heads, kinds = np.array([entry[:2] for entry in known]).T
    targets = np.zeros((len(forest.heads), len(numbers)), np.int64)
    targets[heads, kinds] = 1
    classes.rivals = _rivals(targets[np.unique(heads)])
    which = WholeTrees([2] * len(numbers), targets, forest.starts)
    gaps, starts = gaps_for(forest, heads, classes.codes[kinds])
    where = gap_choices(forest, gaps, starts, [gap for *_, gap in known])
    parents = (Parent(old.heads, old.classes.names, classes.names), Parent(old.gaps)) if old else (None, None)
    words = np.arange(len(targets))[:, None]
    return EmptyModel(
        classes,
        trainer.train(
            Templates(_HEADS), forest, words, which, Size("empty categories", 64, 50_000), parents[0]
        ),
        trainer.train(Templates(_GAPS), forest, gaps, where, Size("places of ECs", 32, 30_000), parents[1]),
    )


def _classes(fillings: list[list[Kind]]) -> EmptyClasses:
    """A kind comes the later, the more others it has been seen outside of."""
    counts = Counter(kind for filling in fillings for kind in filling)
    orders = Counter(pair for filling in fillings for pair in combinations(filling, 2))
    kinds = sorted(kind for kind, count in counts.items() if count > len(fillings) // 5000)
    outside = {
        kind: sum(np.sign(orders[other, kind] - orders[kind, other]) for other in kinds) for kind in kinds
    }
    enough = np.interp(np.log(len(fillings)), np.log(_SEEN), _ENOUGH)
    return EmptyClasses(sorted(kinds, key=outside.__getitem__), float(enough))


def _rivals(targets: np.ndarray) -> list[tuple[int, int]]:
    """Each kind is decided apart, so a head that lacks one subject could otherwise get two."""
    together = targets.T @ targets
    counts = together.diagonal()
    return [
        (one, other)
        for one, other in np.argwhere(together <= _SELDOM * np.minimum.outer(counts, counts)).tolist()
    ]
