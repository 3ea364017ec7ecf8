"""Learnt traces, found from the phrase that was displaced: which it is, whose it was, and where it stood.

A gap seldom shows that something has left it, but the phrase often shows that it has moved: it is a question
word or a silent operator, it stands apart from its noun, or its link crossed another in the DS.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from msgspec import Struct
from msgspec.structs import astuple, replace

from dep2tag.convert.ranking.attachment import candidates, group_starts
from dep2tag.convert.ranking.empty_categories import from_tree_alone
from dep2tag.convert.ranking.encoding import Forest
from dep2tag.convert.ranking.families import WholeTrees
from dep2tag.convert.ranking.features import Templates
from dep2tag.convert.ranking.gaps import Fillings, Gap, all_filled, emptied, gap_choices, gaps_for, new_ec
from dep2tag.convert.ranking.inheriting import Parent
from dep2tag.convert.ranking.network import Network
from dep2tag.convert.ranking.training import Size, Trainer
from dep2tag.extract.analysis import Analysis
from dep2tag.extract.indices import antecedents_of
from dep2tag.learning.softmax import Choices, best_in_groups, log_softmax
from dep2tag.rules.rewrite import CROSSING_LINK
from dep2tag.trees.sentence import Sentence, Token

_BOUND = 0.9  # the share of a kind's ECs that have an antecedent, if it is a kind of trace
_SURE = 0.8  # a phrase that is this surely displaced gets a trace, however unsure its place is
_ENOUGH = 0.15  # else the chance of both must be this

# Columns: the phrase's head, the head that a crossing link gave it, and whether there is one.
_PHRASES = """
#2, #2 link, #2 label, #2 1/link, #2 1/lemma, self|head.form|lemma|tag|link|label|hint|size|frame|left_links
form label, right_links, feat*, side rank beyond, side label, side link head.link, side tag, source.link|tag
label head.coarse, label lemma, label beyond, label in0.link, lemma head.coarse side, opening, first.form
first.form label, before|after|prev|next.form|tag, in0|out0.link|lemma|tag, in*|far*.link|lemma|tag side
in*|far*.lemma label, in*|far*.base label, left*|right*.link|lemma|tag, grand.link, role, label, coarse
"""
# Columns: the phrase, a head near it, the path between as in `nearby`, and whether the DS had that link.
_HEADS = """
#2, #3, #4, #5, #6 #2, #7, #8, #8 #2, #2 link, #2 1/link, #2 form label, #2 label 1/frame, #2 label 1/base
#2 1/lemma, #2 1/tag, #2 1/size, form|label|tag|lemma|side, label 1/lemma|tag|link|size|frame, lemma 1/lemma
1/link|label|coarse|lemma|tag|size|frame|hint|left_links|right_links|feat*, 1/side 1/rank 1/beyond
1/left*|right*.link|lemma|tag, 1/head.link|lemma|frame, 1/before|after|next.tag, 1/first|last.form
1/in0|out0.link, hint 1/hint, role 1/predicate
"""
# Columns: a gap as in `gaps_of`, and the phrase.
_GAPS = """
#3, #3 tag, #3 link, #3 frame, #3 lemma, #3 4/label, #3 4/form, #3 4/side, #3 4/label frame, #3 4/label 2/link
#3 1/link 2/link, #3 1/link, #3 2/link, #3 1/tag, #3 2/tag, #3 1/lemma, #3 2/lemma, #3 2/beyond, #3 2/rank
#3 4/side 2/beyond, #3 left_links, #3 right_links, 4/label|form|lemma|tag|side, frame, tag
1/link|tag|size, 2/link|tag|size, left*|right*.base, left*|right*.base #3, 1/in0.link, 2/out0.link
"""


class TraceClasses(Struct):
    kinds: list[str]  # the first, which is empty, is that of a phrase in its place
    labels: list[str]


@dataclass
class DisplacementModel:
    classes: TraceClasses
    phrases: Network
    heads: Network
    gaps: Network

    def insert(self, forest: Forest, sentences: list[Sentence]) -> tuple[list[Sentence], list[float]]:
        """The sentences with their traces, and the log probability of those."""
        rows, count = _phrase_rows(forest, sentences), len(self.classes.kinds)
        logits = self.phrases.scores(forest, rows)
        scores = log_softmax(logits[:, :count])[:, 0]
        moved = -np.expm1(scores)
        pairs = _head_rows(forest, rows, np.flatnonzero(moved > _ENOUGH))
        best, sure = best_in_groups(self.heads.scores(forest, pairs)[:, 0], group_starts(pairs))
        chance = moved[pairs[best, 0]]
        wanted = (chance > _SURE) | (chance * np.exp(sure) > _ENOUGH)
        phrases, heads = pairs[best[wanted], :2].T
        gaps, starts = gaps_for(forest, heads, phrases)
        best, placed = best_in_groups(self.gaps.scores(forest, gaps)[:, 0], starts)
        scores[phrases] = np.log(chance[wanted]) + sure[wanted] + placed
        traces = []
        for phrase, number in zip(phrases.tolist(), forest.sentences_of(phrases).tolist(), strict=True):
            kind = self.classes.kinds[1 + logits[phrase, 1:count].argmax()]
            label = self.classes.labels[logits[phrase, count:].argmax()]
            antecedent = sentences[number].tokens[phrase - forest.starts[number]].id
            traces.append(new_ec(kind, label, antecedent))
        totals = np.add.reduceat(scores, forest.starts[:-1])
        return all_filled(forest, sentences, gaps[best], traces), totals.tolist()


def _phrase_rows(forest: Forest, sentences: Sequence[Sentence]) -> np.ndarray:
    count = len(forest.heads)
    origins = np.full(count, count)
    for start, sentence in zip(forest.starts.tolist(), sentences, strict=False):
        if lifts := [change for change in sentence.changes if change.rule == CROSSING_LINK]:
            nodes: dict[object, int] = {token.id: n for n, token in enumerate(sentence.tokens, start)}
            for lift in lifts:
                if lift.node in nodes:
                    origins[nodes[lift.node]] = nodes.get(lift.old, count)
    return np.stack([np.arange(count), origins, origins < count], axis=1)


def _head_rows(forest: Forest, phrase_rows: np.ndarray, phrases: np.ndarray) -> np.ndarray:
    pairs = candidates(forest, phrases)
    pairs = pairs[pairs[:, 1] < len(forest.heads)]
    _, origins, has_crossed = phrase_rows[pairs[:, 0]].T
    return np.column_stack([pairs, has_crossed + (origins == pairs[:, 1])])


def displaced(analyses: list[Analysis]) -> list[dict[int, int]]:
    """For each pair, the traces that this model is to find, each with its antecedent, by id.

    A phrase gets one, the nearest. Any others are left to the model of ECs.
    """
    ecs, bound, links = Counter[str](), Counter[str](), []
    for analysis in analyses:
        tokens, learnt = analysis.sentence.tokens, from_tree_alone(analysis.sentence)
        by_distance = sorted(antecedents_of(analysis).items(), key=lambda link: -abs(link[0] - link[1]))
        own = [(tokens[trace - 1], tokens[other - 1]) for trace, other in by_distance]
        ecs.update(token.form for token in tokens if token.id in learnt)
        bound.update(trace.form for trace, _ in own if trace.id in learnt)
        heads = {tokens[token.head - 1].id for token in tokens if token.head}
        links.append([(trace, other) for trace, other in own if trace.id in learnt - heads])
    kinds = {kind for kind, count in ecs.items() if bound[kind] >= _BOUND * count}
    nearest = [{other.id: trace.id for trace, other in own if trace.form in kinds} for own in links]
    return [{trace: other for other, trace in own.items()} for own in nearest]


def without_traces(sentence: Sentence, traces: dict[int, int]) -> tuple[Sentence, Fillings]:
    """The traces in the gaps name their antecedents."""
    bare, fillings = emptied(sentence, traces)
    return bare, {
        gap: [replace(trace, antecedent=traces[trace.id]) for trace in own] for gap, own in fillings.items()
    }


def learn_displacement(
    forest: Forest,
    sentences: Sequence[Sentence],
    traces: Sequence[Fillings],
    trainer: Trainer,
    old: DisplacementModel | None,
) -> DisplacementModel | None:
    gold: dict[int, tuple[Token, int, Gap]] = {}  # by phrase
    for number, (start, sentence) in enumerate(zip(forest.starts.tolist(), sentences, strict=False)):
        nodes = {token.id: node for node, token in enumerate(sentence.tokens, start)}
        for gap, own in traces[number].items():
            gold.update((nodes[trace.antecedent], (trace, start + gap[0] - 1, gap)) for trace in own)
    rows, phrases = _phrase_rows(forest, sentences), np.array(sorted(gold), np.int64)
    heads = np.array([gold[phrase][1] for phrase in phrases.tolist()], np.int64)
    pairs = _head_rows(forest, rows, phrases)
    is_head = pairs[:, 1] == heads[np.searchsorted(phrases, pairs[:, 0])]
    if not is_head.any():
        return None
    classes = TraceClasses(
        ["", *sorted({trace.form for trace, *_ in gold.values()})],
        sorted({trace.deprel for trace, *_ in gold.values()}),
    )
    targets = np.tile([0, -1], (len(rows), 1))
    for phrase, (trace, *_) in gold.items():
        targets[phrase] = classes.kinds.index(trace.form, 1), classes.labels.index(trace.deprel)
    which = WholeTrees([len(classes.kinds), len(classes.labels)], targets, forest.starts)
    reachable = np.isin(pairs[:, 0], pairs[is_head, 0])
    whose = Choices(group_starts(pairs[reachable]), is_head[reachable])
    gaps, starts = gaps_for(forest, heads, phrases)
    where = gap_choices(forest, gaps, starts, [gold[phrase][2] for phrase in phrases.tolist()])
    parents: Sequence[Parent | None] = (None, None, None)
    if old:
        parents = (
            Parent(old.phrases, astuple(old.classes), astuple(classes)),
            Parent(old.heads),
            Parent(old.gaps),
        )
    return DisplacementModel(
        classes,
        trainer.train(
            Templates(_PHRASES), forest, rows, which, Size("displaced phrases", 64, 30_000), parents[0]
        ),
        trainer.train(
            Templates(_HEADS),
            forest,
            pairs[reachable],
            whose,
            Size("heads of traces", 64, 30_000),
            parents[1],
        ),
        trainer.train(
            Templates(_GAPS),
            forest,
            gaps,
            where,
            Size("places of traces", 64, 30_000),
            parents[2],
        ),
    )
