"""Learnt indices: which of a word's phrases is a trace's antecedent, and which phrases echo another.

An *echo* is an overt phrase that shares a number with an earlier one: a gapped clause with the whole clause,
or the associate of an expletive with the expletive.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from dep2tag.convert.ranking.attachment import candidates
from dep2tag.convert.ranking.empty_categories import from_tree_alone
from dep2tag.convert.ranking.encoding import Forest, code
from dep2tag.convert.ranking.features import Templates
from dep2tag.convert.ranking.gaps import LEARNT_EC
from dep2tag.convert.ranking.inheriting import Parent
from dep2tag.convert.ranking.network import Network
from dep2tag.convert.ranking.training import Size, Trainer
from dep2tag.extract.analysis import GAPPING, TRACE, Analysis, Link, Point, category_of
from dep2tag.extract.indices import gapping_links, trace_links
from dep2tag.learning.softmax import Choices, Classes, best_in_groups, log_softmax

_LEAST_ECHOING = 0.01  # the share of a category under another that echoes, for it to be looked at
_ENOUGH = 0.3  # the chance at which a phrase is taken for an echo
_MARKS = GAPPING, TRACE  # of an echo; class 0 is a phrase that is none

# Columns: the head word, the node's category and label, and its parent's category.
_ECHOES = """
#1 #3, #2, #1 label, #1 tag, #1 frame, self|head.lemma|tag|link|label|frame|hint|left_links|right_links, feat*
tag head.tag, tag frame, source.link|tag|frame, left*|right*.link|tag|lemma, in0.link|lemma
opening, head.feat*, in*|far*.link|tag, side rank beyond, size, in*|far*.lemma #1, far*.lemma #2
"""
# Columns: the words of the member and of a candidate, the path between, and then as in `_options`.
_NODES = """
#2 #3, #2 #4, #2 #5, #2 #6, #2 #7, #2 #8, #2 #9, #2 #4 #5, #2 #6 #7, #2 #6 #8, #2 #7 #8 #9, #2 #8 #9, #3 #8 #9
#4 label, #5 label, #8 #7 1/link, #8 #7 head.link, #8 #4 1/tag, #3 #7 #9, #4 #6, #2 1/lemma
"""


class IndexClasses(Struct):
    on_phrases: list[str]  # the kinds of EC whose phrase has the number
    echoing: list[tuple[str, str]] = []  # each category that may echo, and its parent's
    first_mark: str = TRACE  # on the phrase that a gapped one repeats


class _Seeker(NamedTuple):
    """A trace or an echo, and the positions of the words that may head its antecedent."""

    sentence: int
    point: Point
    mark: str
    words: dict[int, int]  # each with a digest of the path to it


@dataclass
class IndexModel:
    classes: IndexClasses
    nodes: Network
    echoes: Network | None = None

    def links(self, forest: Forest, analyses: list[Analysis]) -> list[list[Link]]:
        """The spines have their function tags already."""
        seekers = [*self._traces(analyses), *self._echoes(forest, analyses)]
        seekers = [seeker for seeker in seekers if seeker.words]
        rows, points, starts = _examples(forest, analyses, seekers)
        best, _ = best_in_groups(self.nodes.scores(forest, rows)[:, 0], starts)
        links: list[list[Link]] = [[] for _ in analyses]
        for (number, point, mark, _), row in zip(seekers, best.tolist(), strict=True):
            other = TRACE if mark == TRACE else self.classes.first_mark
            links[number].append(Link(point, points[row], mark, other))
        return links

    def _traces(self, analyses: list[Analysis]) -> Iterator[_Seeker]:
        """A written rule's antecedent is a whole phrase, so only the learnt ones are asked about."""
        for number, analysis in enumerate(analyses):
            tokens, changes = analysis.sentence.tokens, analysis.sentence.changes
            if learnt := [each for each in changes if each.action == "coindex" and each.rule == LEARNT_EC]:
                positions: dict[object, int] = {token.id: n for n, token in enumerate(tokens, 1)}
                for change in learnt:
                    trace = positions[change.node]
                    is_on_phrase = tokens[trace - 1].form in self.classes.on_phrases
                    point = trace, len(analysis.spines[trace - 1]) - 1 if is_on_phrase else 0
                    yield _Seeker(number, point, TRACE, {positions[change.new]: 0})

    def _echoes(self, forest: Forest, analyses: list[Analysis]) -> list[_Seeker]:
        if not self.echoes:
            return []
        points, rows = _may_echo(forest, analyses, self.classes.echoing)
        scores = log_softmax(self.echoes.scores(forest, rows))[:, 1:]
        found = np.flatnonzero(scores.max(axis=1) > np.log(_ENOUGH))
        return [_echo_seeker(forest, *points[row], _MARKS[scores[row].argmax()]) for row in found]


def _phrases(analyses: list[Analysis]) -> Iterator[tuple[int, Point, tuple[str, str]]]:
    """Each phrase's sentence and place, with its category and its parent's."""
    for number, analysis in enumerate(analyses):
        for position, spine in enumerate(analysis.spines, 1):
            for level in range(1, len(spine)):
                parent = analysis.label_above(position, level)
                yield number, (position, level), (category_of(spine[level]), category_of(parent))


def _may_echo(
    forest: Forest, analyses: list[Analysis], kinds: list[tuple[str, str]]
) -> tuple[list[tuple[int, Point]], np.ndarray]:
    points, rows, wanted = [], [], set(kinds)
    for number, (position, level), kind in _phrases(analyses):
        if kind in wanted:
            label = analyses[number].spines[position - 1][level]
            points.append((number, (position, level)))
            rows.append((forest.starts[number] + position - 1, code(kind[0]), code(label), code(kind[1])))
    return points, np.array(rows, np.int64).reshape(-1, 4)


def _echo_seeker(forest: Forest, number: int, point: Point, mark: str) -> _Seeker:
    before = int(forest.starts[number]) - 1
    pairs = candidates(forest, np.array([before + point[0]], np.int64))
    near = {word - before: path for node, word, path in pairs[:, :3].tolist() if word < node}
    return _Seeker(number, point, mark, near)


def _examples(
    forest: Forest, analyses: list[Analysis], seekers: list[_Seeker]
) -> tuple[np.ndarray, list[Point], np.ndarray]:
    """A row for each node that may be a seeker's antecedent, that node, and where each seeker's start."""
    rows, points, starts = [], [], [0]
    for seeker in seekers:
        before = int(forest.starts[seeker.sentence]) - 1
        for point, values in _options(analyses[seeker.sentence], seeker):
            rows.append((before + seeker.point[0], before + point[0], *values))
            points.append(point)
        starts.append(len(rows))
    return np.array(rows, np.int64).reshape(-1, 10), points, np.array(starts)


def _options(analysis: Analysis, seeker: _Seeker) -> Iterator[tuple[Point, tuple[int, ...]]]:
    tokens, (position, own_level) = analysis.sentence.tokens, seeker.point
    is_trace = seeker.mark == TRACE and tokens[position - 1].empty
    own = analysis.spines[position - 1][-1 if is_trace else own_level]
    kind = code(tokens[position - 1].form if is_trace else seeker.mark)
    entries = {}  # for each word above the seeker, the level from which its phrases hold the seeker
    while head := tokens[position - 1].head:
        entries[head], position = analysis.levels[position - 1], head
    for word, path in seeker.words.items():
        spine = analysis.spines[word - 1]
        for level, label in enumerate(spine):
            likeness = (label == own) + (category_of(label) == category_of(own))
            above = code(category_of(analysis.label_above(word, level)))
            depth = min(len(spine) - 1 - level, 3) + 4 * (level == 0)
            reach = min(max(level - entries[word], -2), 1) + 3 if word in entries else 0
            yield (
                (word, level),
                (kind, path, code(label), code(category_of(label)), above, likeness, depth, reach),
            )


def learn_indices(
    forest: Forest, analyses: list[Analysis], trainer: Trainer, old: IndexModel | None
) -> IndexModel | None:
    """None if no index is to be learnt."""
    traces, echoes = (
        [(number, link) for number, analysis in enumerate(analyses) for link in links_of(analysis)]
        for links_of in (_learnt_links, _echo_links)
    )
    asked = [(_Seeker(n, link.member, TRACE, {link.antecedent[0]: 0}), link) for n, link in traces]
    asked += [(_echo_seeker(forest, number, link.member, link.mark), link) for number, link in echoes]
    asked = [(seeker, link) for seeker, link in asked if link.antecedent[0] in seeker.words]
    if not asked:
        return None
    rows, points, starts = _examples(forest, analyses, [seeker for seeker, _ in asked])
    answers = np.repeat([link.antecedent for _, link in asked], np.diff(starts), axis=0)
    task = Choices(starts, (np.array(points) == answers).all(axis=1))
    size = Size("the nodes of antecedents", 32, 10_000)
    nodes = trainer.train(Templates(_NODES), forest, rows, task, size, Parent(old.nodes) if old else None)
    votes = Counter[str]()
    for number, link in traces:
        votes[analyses[number].sentence.tokens[link.member[0] - 1].form] += 1 if link.member[1] else -1
    model = IndexModel(IndexClasses(sorted(+votes)), nodes)
    if echoes:
        _learn_echoes(model, forest, analyses, echoes, trainer, old.echoes if old else None)
    return model


def _learnt_links(analysis: Analysis) -> list[Link]:
    learnt = from_tree_alone(analysis.sentence)
    return [
        link for link in trace_links(analysis) if analysis.sentence.tokens[link.member[0] - 1].id in learnt
    ]


def _echo_links(analysis: Analysis) -> list[Link]:
    tokens = analysis.sentence.tokens
    associates = [link for link in trace_links(analysis) if not tokens[link.member[0] - 1].empty]
    return gapping_links(analysis) + [link for link in associates if link.antecedent[0] < link.member[0]]


def _learn_echoes(
    model: IndexModel,
    forest: Forest,
    analyses: list[Analysis],
    echoes: list[tuple[int, Link]],
    trainer: Trainer,
    old: Network | None,
) -> None:
    gold = {(number, link.member): 1 + _MARKS.index(link.mark) for number, link in echoes}
    seen = Counter((kind, (number, point) in gold) for number, point, kind in _phrases(analyses))
    kinds = [
        kind for (kind, is_echo), n in seen.items() if is_echo and n >= _LEAST_ECHOING * seen[kind, False]
    ]
    if not kinds:
        return
    model.classes.echoing = sorted(kinds)
    first_marks = Counter(link.antecedent_mark for _, link in echoes if link.mark == GAPPING)
    model.classes.first_mark = max(first_marks, key=first_marks.__getitem__, default=TRACE)
    points, rows = _may_echo(forest, analyses, kinds)
    task = Classes([1 + len(_MARKS)], np.array([gold.get(point, 0) for point in points]))
    size = Size("gapping and associates", 32, 10_000)
    model.echoes = trainer.train(Templates(_ECHOES), forest, rows, task, size, Parent(old) if old else None)
