"""Coindex a parsed derivation's empty categories with their antecedents, as the training folder does."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import msgspec
import numpy as np
from msgspec.structs import replace

from dep2tag.learning.archive import Part
from dep2tag.learning.softmax import Choices
from dep2tag.parsing.annotation.chooser import Chooser, atom, feature_table
from dep2tag.trees.derivation import Alternative, Derivation, Step
from dep2tag.trees.phrase import Tree, reference_in
from dep2tag.trees.replay import derive
from dep2tag.trees.template import Kind, Template
from dep2tag.trees.tree_sets import find_tree_sets

_DEPTH = 4  # an antecedent is a sister of a node above the trace, or fewer than this many levels below one
_RARE = 1 / 500  # of the antecedents of a kind of EC; rarer places are not searched
_NEAREST = 5  # candidates of one category, side and depth
_COLUMNS = (
    "kind", "host", "host_word", "context", "climb", "ups", "top",
    "label", "category", "template", "word", "side", "downs", "rank", "same", "silent", "under",
)  # fmt: skip
_FEATURES = """
    kind+label+side+downs  kind+category+rank+side+downs  kind+label+rank+side  kind+ups+downs+side
    kind+climb+label+downs+side  kind+context+label+rank  kind+host+label+side+rank  kind+top+label+side+downs
    kind+host_word+label+rank  kind+word+side+downs  kind+template+side+downs  kind+same+label+downs
    kind+silent+label+rank  kind+context+template  kind+under+label+downs+side  kind+context+climb+category
    kind+host_word+word  kind+context+word+rank
"""
_NO_CANDIDATE = (0,) * (len(_COLUMNS) - _COLUMNS.index("climb"))


class _Habit(msgspec.Struct):
    """Where the antecedents of one kind of EC are found."""

    places: frozenset[tuple[str, int, int]]  # category, side and depth
    ups: int  # the most nodes to climb
    depths: tuple[int, int]  # the levels to search on the left and on the right
    on_phrase: bool  # whether the index stands on the phrase above the EC


class _Habits(msgspec.Struct):
    kinds: dict[str, _Habit]


class _Gap(NamedTuple):
    """An EC, and the nodes above it from its parent up."""

    leaf: Tree
    above: list[Tree]

    @property
    def kind(self) -> str:
        return str(self.leaf.children[0])


@dataclass
class AntecedentModel:
    habits: dict[str, _Habit]
    chooser: Chooser

    def coindex(
        self, derivation: Derivation | Alternative, words: Sequence[str], templates: Mapping[str, Template]
    ) -> None:
        """Set the indices, numbered from the left, and the tree sets."""
        steps, kinds = derivation.etrees, self.habits.keys()
        if all(kinds.isdisjoint(_empty_kinds(templates[step.template])) for step in steps):
            return
        tree = derive(steps, words, templates).flattened()
        groups: dict[int, list[Tree]] = {}  # each node's coindexed nodes, itself included, by identity
        for gap in _gaps(tree):
            if not (habit := self.habits.get(gap.kind)):
                continue
            candidates, rows = _candidates(gap, habit, steps, words)
            antecedent = candidates[int(self.chooser.scores(np.array(rows, np.int32)).argmax())]
            if antecedent is not None:
                trace = gap.above[0] if habit.on_phrase else gap.leaf
                joined = [*groups.get(id(antecedent), [antecedent]), *groups.get(id(trace), [trace])]
                groups.update((id(node), joined) for node in joined)
        if groups:
            derivation.etrees = _numbered(steps, tree, groups)
            derivation.tree_sets = find_tree_sets(tree)

    def to_part(self) -> Part:
        settings = msgspec.to_builtins(_Habits(self.habits), order="deterministic")
        return Part(settings, self.chooser.to_arrays("antecedents"))

    @classmethod
    def from_part(cls, part: Part) -> "AntecedentModel":
        return cls(part.typed(_Habits).kinds, Chooser.from_part(part, "antecedents", len(_COLUMNS), 1))


def train_antecedents(
    derivations: Sequence[Derivation], templates: Mapping[str, Template], seed: int = 0
) -> AntecedentModel | None:
    """None if no EC in the derivations has an antecedent."""
    if not any(step.indices for derivation in derivations for step in derivation.etrees):
        return None
    examples = [
        (derivation, gap, antecedent)
        for derivation in derivations
        if any(_empty_kinds(templates[step.template]) for step in derivation.etrees)
        for gap, antecedent in antecedents_in(
            derive(derivation.etrees, derivation.words, templates).flattened()
        )
    ]
    habits = _habits_of((gap, antecedent) for _, gap, antecedent in examples if antecedent is not None)
    atoms: list[np.ndarray] = []
    correct: list[bool] = []
    for derivation, gap, antecedent in examples:
        if gap.kind in habits:
            candidates, rows = _candidates(gap, habits[gap.kind], derivation.etrees, derivation.words)
            if any(right := [candidate is antecedent for candidate in candidates]):
                atoms.append(np.array(rows, np.int32))
                correct += right
    if not atoms:
        return None
    task = Choices(np.cumsum([0, *map(len, atoms)]), np.array(correct))
    return AntecedentModel(
        habits, Chooser.train(np.concatenate(atoms), task, feature_table(_COLUMNS, _FEATURES), seed)
    )


def antecedents_in(tree: Tree) -> Iterator[tuple[_Gap, Tree | None]]:
    """Each EC of a flattened tree, with the phrase that it is coindexed with.

    Of the nodes that share an index, the antecedent is one with words, else a phrase, else the first.
    """
    bearers: dict[int | None, list[Tree]] = {}
    for node in tree.subtrees():
        if (index := reference_in(node.index)) is not None:
            bearers.setdefault(index, []).append(node)
    first = {
        index: min(nodes, key=lambda node: (not node.words(), node.is_empty_leaf))
        for index, nodes in bearers.items()
    }
    gaps = list(_gaps(tree))
    parents = {id(gap.leaf): gap.above[0] for gap in gaps}
    for gap in gaps:
        bearer = gap.leaf if gap.leaf.index or len(gap.above[0].children) > 1 else gap.above[0]
        antecedent = first.get(reference_in(bearer.index), bearer)
        yield gap, None if antecedent is bearer else parents.get(id(antecedent), antecedent)


def _habits_of(pairs: Iterable[tuple[_Gap, Tree]]) -> dict[str, _Habit]:
    sightings: dict[str, list[tuple[tuple[str, int, int], int, bool]]] = {}
    for gap, antecedent in pairs:
        for ups, (below, top) in enumerate(pairwise([gap.leaf, *gap.above])):
            around = _around(top, below, (_DEPTH, _DEPTH))
            if place := next((place for node, _, place in around if node is antecedent), None):
                sightings.setdefault(gap.kind, []).append((place, ups, not gap.leaf.index))
                break
    habits = {}
    for kind, seen in sightings.items():
        places, climbs, on_phrase = zip(*seen, strict=True)
        usual = frozenset(place for place, count in Counter(places).items() if count > _RARE * len(seen))
        left, right = (max((downs + 1 for _, at, downs in usual if at == side), default=0) for side in (0, 1))
        ups = sorted(climbs)[int((1 - _RARE) * len(seen))] + 1
        habits[kind] = _Habit(usual, ups, (left, right), 2 * sum(on_phrase) > len(seen))
    return habits


@lru_cache(maxsize=1 << 16)
def _empty_kinds(template: Template) -> frozenset[str]:
    return frozenset(node.category for node in template.nodes.values() if node.kind == Kind.EMPTY)


def _gaps(tree: Tree) -> Iterator[_Gap]:
    path: list[Tree] = []
    waiting = [(tree, 0)]
    while waiting:
        node, depth = waiting.pop()
        path[depth:] = [node]
        if node.is_empty_leaf:
            yield _Gap(node, path[-2::-1])
        else:
            waiting += [(child, depth + 1) for child in reversed(node.children) if isinstance(child, Tree)]


def _candidates(
    gap: _Gap, habit: _Habit, steps: Sequence[Step], words: Sequence[str]
) -> tuple[list[Tree | None], list[tuple[int, ...]]]:
    """The possible antecedents, nearest first, and their atoms. The first is None, for no antecedent."""

    def anchor(node: Tree) -> int:
        word = steps[node.step].anchor
        return atom(words[word - 1].lower()) if word else 0

    context = atom(" ".join(map(_label, gap.above[:3])))
    own = atom(gap.kind), atom(steps[gap.leaf.step].template), anchor(gap.leaf), context
    candidates: list[Tree | None] = [None]
    rows = [own + _NO_CANDIDATE]
    nearer: Counter[tuple[str, int, int]] = Counter()
    climb: list[str] = []
    for ups, (below, top) in enumerate(pairwise([gap.leaf, *gap.above[: habit.ups + 1]])):
        if top.category not in climb[-1:]:
            climb.append(top.category)
        path = *own, atom(" ".join(climb)), min(ups, 9), atom(top.category)
        for node, parent, place in _around(top, below, habit.depths):
            if place in habit.places and (rank := nearer[place]) < _NEAREST:
                nearer[place] += 1
                looks = atom(_label(node)), atom(node.category), atom(steps[node.step].template), anchor(node)
                same = (node.step == gap.leaf.step) + 2 * (node.category == gap.above[0].category)
                silent = isinstance(first := node.children[0], Tree) and first.is_empty_leaf
                candidates.append(node)
                rows.append(
                    (*path, *looks, place[1] + 1, place[2], rank, same, silent, atom(parent.category))
                )
    return candidates, rows


def _around(
    top: Tree, below: Tree, depths: tuple[int, int]
) -> Iterator[tuple[Tree, Tree, tuple[str, int, int]]]:
    """The sisters of `below` from the nearest out, and nodes under them, each with its parent and place."""
    here = next(number for number, child in enumerate(top.children) if child is below)
    for side, sisters in enumerate((top.children[:here][::-1], top.children[here + 1 :])):
        level = [(sister, top) for sister in sisters]
        for downs in range(depths[side]):
            deeper: list[tuple[Tree | str, Tree]] = []
            for node, parent in level:
                if isinstance(node, Tree) and not node.is_empty_leaf:
                    yield node, parent, (node.category, side, downs)
                    deeper += [(child, node) for child in node.children]
            level = deeper


def _label(node: Tree) -> str:
    return "-".join((node.category, *node.tags))


def _numbered(steps: list[Step], tree: Tree, groups: dict[int, list[Tree]]) -> list[Step]:
    steps = list(steps)  # the k best derivations may share steps, so none is changed in place
    numbers: dict[int, int] = {}
    for node in tree.subtrees():
        if group := groups.get(id(node)):
            node.index = f"-{numbers.setdefault(id(group), len(numbers) + 1)}"
            step = steps[node.step]
            steps[node.step] = replace(step, indices={**(step.indices or {}), node.address: node.index})
    return steps
