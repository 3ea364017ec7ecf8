"""Learnt re-attachment: the links that the written rules leave inconsistent with the trees."""

from copy import copy
from dataclasses import dataclass

import numpy as np

from dep2tag.convert.ranking.attachment_kernel import COLUMNS, MOST_CANDIDATES, best_projective_tree, nearby
from dep2tag.convert.ranking.encoding import Forest
from dep2tag.convert.ranking.families import WholeTrees
from dep2tag.convert.ranking.features import Templates
from dep2tag.convert.ranking.inheriting import Parent
from dep2tag.convert.ranking.network import Network
from dep2tag.convert.ranking.training import Size, Trainer
from dep2tag.extract.analysis import Analysis, head_ids, revised
from dep2tag.learning.softmax import Choices, log_softmax_in_groups
from dep2tag.trees.sentence import Sentence

LEARNT_ATTACHMENT = "learnt-attachment"
_LONGEST = 500  # words; the search is cubic, so longer sentences keep their links
_WORTH_ASKING = 0.03  # below this chance of moving, a word's other heads are not scored

_MOVES = """
self|head.form|lemma|tag|link|label|shape|hint|role|size|left_links|right_links, old_label, distance
rank side, beyond side, label side head.link, link side head.tag, label head.lemma, lemma label
lemma head.coarse side, label side head.frame, head.side head.label label, grand.link|lemma, source.label
old_head.link, feats, in0|out0.link|lemma|tag side, in0|out0.base base side, in0.link link out0.link
in1|out1.link side, in*|out*|far*.base base side, left*|right*.link, prev|next|before|after.form|tag
first|last.tag
"""
_TARGETS = """
#2, #3, #4, #5, #6 #2, #2 link, #2 1/link, #3 lemma, #3 1/lemma, #2 link 1/link, #5 link 1/link, #5 #2
#6 link #2, #2 tag 1/tag, #2 lemma 1/coarse, #2 1/lemma coarse, #2 head.link link, #2 role 1/role
#2 hint 1/hint, self|head.lemma|tag|link|label, left_links|right_links|size, in0|out0.link
prev|next.form|tag, side rank beyond, 1/lemma|tag|link|label|shape|size|left_links|right_links
1/side 1/rank 1/beyond, 1/in0|out0.link, 1/prev|next.tag, 1/before|after.tag #2, 1/left*|right*.link
before|after.tag #2
"""


@dataclass
class AttachmentModel:
    moves: Network  # whether a word leaves its head
    targets: Network  # where it goes if it does

    def reattach(self, forest: Forest, sentences: list[Sentence]) -> tuple[list[Sentence], np.ndarray]:
        """The sentences with their best links, and the log probability of each node's link."""
        count = len(forest.heads)
        logits = self.moves.scores(forest, np.arange(count)[:, None]).astype(np.float64)
        stay, move = (logits - np.logaddexp(logits[:, :1], logits[:, 1:])).T
        chosen = stay.copy()
        pairs, starts = _candidates(forest, np.flatnonzero(move > np.log(_WORTH_ASKING)))
        if not len(pairs):
            return sentences, chosen
        scores = log_softmax_in_groups(self.targets.scores(forest, pairs)[:, 0], starts) + move[pairs[:, 0]]
        bounds = np.searchsorted(pairs[:, 0], forest.starts)
        gaining = pairs[scores > stay[pairs[:, 0]], 0]
        sentences = list(sentences)
        for number in np.unique(np.searchsorted(forest.starts, gaining, "right") - 1).tolist():
            start, end = forest.starts[number : number + 2].tolist()
            if end - start > _LONGEST:
                continue
            own = slice(bounds[number], bounds[number + 1])
            words = np.arange(1, end - start + 1)
            arcs = np.full((len(words) + 1, len(words) + 1), -np.inf)
            arcs[sentences[number].heads, words] = stay[start:end]
            arcs[
                np.where(pairs[own, 1] == count, 0, pairs[own, 1] - start + 1), pairs[own, 0] - start + 1
            ] = scores[own]
            heads = best_projective_tree(arcs)
            chosen[start:end] = arcs[heads, words]
            sentences[number] = _with_heads(sentences[number], heads.tolist())
        return sentences, chosen


def _with_heads(sentence: Sentence, heads: list[int]) -> Sentence:
    tokens = list(sentence.tokens)
    for place, head in enumerate(heads):
        if tokens[place].head != head:
            tokens[place] = copy(tokens[place])
            tokens[place].head = head
    return revised(sentence, tokens, LEARNT_ATTACHMENT)


def candidates(forest: Forest, nodes: np.ndarray) -> np.ndarray:
    """Rows of a node, a node near it in the tree, and the path between; grouped by the first."""
    starts = np.zeros(len(nodes) + 1, np.int64)
    pairs = np.empty((len(nodes) * MOST_CANDIDATES, COLUMNS), np.int64)
    nearby(nodes, forest.heads, forest.child_starts, forest.children, forest.attributes, starts, pairs)
    return pairs[: starts[-1]]


def group_starts(pairs: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.diff(pairs[:, 0], prepend=-1, append=-2))


def _candidates(forest: Forest, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    pairs = candidates(forest, nodes)
    pairs = pairs[pairs[:, 1] != forest.heads[pairs[:, 0]]]
    return pairs, group_starts(pairs)


def learn_attachment(
    forest: Forest,
    sentences: list[Sentence],
    analyses: list[Analysis],
    trainer: Trainer,
    old: AttachmentModel | None,
) -> AttachmentModel | None:
    """None if the written rules already make every pair consistent."""
    gold = forest.heads.copy()
    for start, sentence, analysis in zip(forest.starts.tolist(), sentences, analyses, strict=False):
        nodes = {0: len(gold), **{token.id: node for node, token in enumerate(sentence.tokens, start)}}
        for node, head in head_ids(analysis.sentence).items():
            if node in nodes and head in nodes:
                gold[nodes[node]] = nodes[head]
    moved = gold != forest.heads
    pairs, _ = _candidates(forest, np.flatnonzero(moved))
    pairs = pairs[np.isin(pairs[:, 0], pairs[pairs[:, 1] == gold[pairs[:, 0]], 0])]
    if not len(pairs):
        return None
    words = np.arange(len(gold))[:, None]
    parents = (Parent(old.moves), Parent(old.targets)) if old else (None, None)
    size = Size("which links move", 48, 60_000, effort=1.5)
    which = WholeTrees([2], moved, forest.starts)
    moves = trainer.train(Templates(_MOVES), forest, words, which, size, parents[0])
    task = Choices(group_starts(pairs), pairs[:, 1] == gold[pairs[:, 0]])
    size = Size("where links go", 48, 60_000)
    return AttachmentModel(moves, trainer.train(Templates(_TARGETS), forest, pairs, task, size, parents[1]))
