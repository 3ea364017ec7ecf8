"""The model of spines and levels, from which each word's etree, site and order follow."""

import math
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from msgspec import Struct

from dep2tag.convert.ranking.encoding import Forest
from dep2tag.convert.ranking.features import Templates
from dep2tag.convert.ranking.inheriting import Names, Parent
from dep2tag.convert.ranking.licences import Licence, Penalties, learn_licence
from dep2tag.convert.ranking.network import Network
from dep2tag.convert.ranking.parts import WithParts
from dep2tag.convert.ranking.spine_kernel import Inventory, across_class, choose, edge_class
from dep2tag.convert.ranking.training import Size, Trainer
from dep2tag.extract.analysis import Analysis, Spine, category_of
from dep2tag.rules.profile import Profile
from dep2tag.trees.phrase import EMPTY_TAG
from dep2tag.trees.sentence import Token, dependents_of

OWN_TAG = " "  # as a preterminal: the token's own tag

# By softmax: the spine, the parent's category, the preterminal.
_LICENCES = ((0, "coarse tag"), (0, "coarse frame"), (1, "base head.coarse"), (5, "coarse tag"))

_TEMPLATES = """
self|head.form|lemma|tag|coarse|label|hint|role|predicate|size|left_links|right_links|frame|branches, shape
feats, feat*, suffix, ending, tag_start, old_label, left_tags, right_tags, distance, rank side, beyond side
link, base, head.link side, label side, label side head.coarse, link side head.link, label side head.tag
tag side head.tag, label head.label, label side head.lemma, lemma side head.coarse, lemma label, label tag
link left_links right_links, coarse frame, link side head.frame, label side beyond rank, source.label|tag
head.side head.label, role side, role label, grand.tag|link|lemma, old_head.link|lemma
head.label grand.coarse, in0|out0.link|tag|lemma|size|shape side, in0|out0.label label side
in0.link link out0.link side, in1|out1.link|form, in0.left_links|right_links, out0.left_links|right_links
in*.base base side, out*.base base side, far*.link side, far*.base base side, far0.link|lemma
left*|right*.link|label|lemma|tag, left*|right*.base coarse, left0|right0|leftmost|rightmost.link
leftmost|rightmost.form, left0|right0.size, prev|next|before|after.form|tag, prev2|next2.coarse
first|last.form|tag, before.coarse after.coarse, prev.hint, twins base, twins base head.left_links
opening label, in0|out0.opening side, tag_start label, label head.coarse, coarse head.coarse side
base coarse size, coarse left0|right0.link, coarse side in0|out0.coarse, lemma in0|out0.lemma
lemma head.label, lemma grand.coarse
"""

Place = tuple[str, str | None, bool]  # a node, its head child (None for the preterminal), first on its side


class SpineClasses(Struct):
    """What the network's outputs stand for. Spines leave out the preterminal and the layers."""

    spines: list[Spine]
    categories: list[str]
    places: list[Place]
    preterminals: list[str]
    alone: list[tuple[str, str | None, float]]
    binary: bool
    tags: frozenset[str] = frozenset()  # the coarse tags and labels that the pairs have
    labels: frozenset[str] = frozenset()
    licences: list[Licence] = []

    @property
    def names(self) -> Names:
        return [self.spines, self.categories, [*self.places, None], range(8), range(8), self.preterminals]

    @property
    def sizes(self) -> list[int]:
        return [*map(len, self.names)]

    def parts(self) -> dict[int, list[Hashable]]:
        """By column: a spine's categories and its steps from one to the next, and a place's aspects."""
        parts: dict[int, list[Hashable]] = {
            column: [*spine, *pairwise(("", *spine, ""))] for column, spine in enumerate(self.spines)
        }
        for column, (category, below, is_first) in enumerate(self.places, sum(self.sizes[:2])):
            kind = "layer" if below == category else "lowest" if below is None else "higher"
            parts[column] = [("in", category), ("in", category, below), (kind, is_first)]
        return parts


class Built(Struct):
    """A batch's choices as lists: for each rank, an entry for each node."""

    scores: list[list[float]]
    spines: list[list[Spine]]
    levels: list[list[int]]


@dataclass
class SpineModel:
    classes: SpineClasses
    network: Network

    @cached_property
    def inventory(self) -> Inventory:
        classes = self.classes
        count = len(classes.categories)
        numbers: dict[str | None, int] = {
            None: count,
            **{name: n for n, name in enumerate(classes.categories)},
        }
        spines = np.full((len(classes.spines), max(map(len, classes.spines))), -1, np.int64)
        for row, spine in zip(spines, classes.spines, strict=True):
            row[: len(spine)] = [numbers[category] for category in spine]
        _, parents, first_place, edges, across, _, _ = map(int, np.cumsum([0, *classes.sizes]))
        places = np.full((count, count + 1, 2), first_place + len(classes.places), np.int64)
        for column, (category, below, is_first) in enumerate(classes.places, first_place):
            places[numbers[category], numbers[below], int(is_first)] = column
        alone = np.zeros((count, count + 1))
        for category, below, score in classes.alone:
            alone[numbers[category], numbers[below]] = score
        return Inventory(spines, places, alone, parents, edges, across, classes.binary)

    def logits(self, forest: Forest) -> np.ndarray:
        logits = self.network.scores(forest, np.arange(len(forest.heads))[:, None])
        logits[:, self.inventory.edge_column - 1] -= 3  # this one class stands for every unseen place
        for penalties in self._penalties:
            penalties.apply(forest, logits)
        return logits

    @cached_property
    def _penalties(self) -> list[Penalties]:
        return [Penalties(licence) for licence in self.classes.licences]

    def build(self, logits: np.ndarray, heads: np.ndarray, is_punctuation: np.ndarray, most: int) -> Built:
        """The `most` best choices for each head."""
        choice = choose(logits, heads, is_punctuation, self.inventory, most)
        names = np.array(self.classes.categories, object)[
            choice.categories[: choice.spine_ends.max()]
        ].tolist()
        spines = [
            [tuple(names[start:end]) for start, end in zip(*ends.T.tolist(), strict=True)]
            for ends in choice.spine_ends
        ]
        return Built(choice.scores.tolist(), spines, choice.levels.tolist())

    def bottoms(self, logits: np.ndarray, tokens: list[Token]) -> list[Spine]:
        """What stands under each spine: a preterminal, and under a silent word's the EC's own tag."""
        scores = logits[:, -len(self.classes.preterminals) :]
        scores[[not token.empty for token in tokens], 0] = -np.inf  # the first class is the EC's tag
        categories = np.array(self.classes.preterminals, object)[scores.argmax(axis=1)].tolist()
        return [
            _silent_bottom(category) if token.empty else (token.tag if category == OWN_TAG else category,)
            for token, category in zip(tokens, categories, strict=True)
        ]


def _silent_bottom(category: str) -> Spine:
    return (EMPTY_TAG,) if category in (EMPTY_TAG, OWN_TAG) else (EMPTY_TAG, category)


class _Seen(Struct):
    """One token's gold classes."""

    preterminal: str
    spine: Spine = ()
    place: Place | None = None
    edge: int = -1
    across: int = -1


def learn_spines(
    forest: Forest, analyses: list[Analysis], profile: Profile, trainer: Trainer, old: SpineModel | None
) -> SpineModel | None:
    """None if no word of the pairs has a phrase above it."""
    word_categories = {
        category_of(spine[0])
        for item in analyses
        for token, spine in zip(item.sentence.tokens, item.spines, strict=True)
        if not token.empty
    }
    nodes: Counter[tuple[str, str | None, bool]] = Counter()
    seen = [entry for analysis in analyses for entry in _gold(analysis, word_categories, nodes)]
    tokens = [token for analysis in analyses for token in analysis.sentence.tokens]
    _forget_slips(seen, tokens)
    classes = _classes(seen, nodes, profile.binary)
    classes.tags = frozenset(map(profile.coarse_tag, tokens))
    classes.labels = frozenset(profile.coarse_label(token.deprel) for token in tokens)
    if not any(classes.spines):
        return None
    spines, categories, places, preterminals = (
        {name: number for number, name in enumerate(names)}
        for names in (classes.spines, classes.categories, classes.places, classes.preterminals)
    )
    targets = [
        (
            spines.get(entry.spine, -1),
            categories.get(entry.place[0], -1) if entry.place else -1,
            places.get(entry.place, len(places)) if entry.place else -1,
            entry.edge,
            entry.across,
            preterminals[entry.preterminal],
        )
        for entry in seen
    ]
    task = WithParts(classes.sizes, np.array(targets), forest.starts, classes.parts())
    classes.licences = [
        learn_licence(
            forest, context, int(task.bounds[softmax]), classes.sizes[softmax], task.targets[:, softmax]
        )
        for softmax, context in _LICENCES
    ]
    size = Size("spines and levels", 128, 120_000, effort=1.8)
    parent = Parent(old.network, old.classes.names, classes.names) if old else None
    words = np.arange(len(seen))[:, None]
    return SpineModel(classes, trainer.train(Templates(_TEMPLATES), forest, words, task, size, parent))


def _forget_slips(seen: list[_Seen], tokens: list[Token]) -> None:
    """Where nearly all preterminals repeat the word's tag, another counts only if it is that tag's usual."""
    words = [
        (token.tag, entry)
        for token, entry in zip(tokens, seen, strict=True)
        if entry.preterminal != EMPTY_TAG
    ]
    if sum(entry.preterminal == OWN_TAG for _, entry in words) > 0.9 * len(words):
        tags = Counter(tag for tag, _ in words)
        pairings = Counter((tag, entry.preterminal) for tag, entry in words)
        for tag, entry in words:
            if pairings[tag, entry.preterminal] <= max(2, 0.9 * tags[tag]):
                entry.preterminal = OWN_TAG


def _classes(seen: list[_Seen], nodes: Counter[tuple[str, str | None, bool]], binary: bool) -> SpineClasses:
    least = 1 + len(seen) // 80_000
    spines = [
        spine for spine, count in Counter(entry.spine for entry in seen).most_common() if count >= least
    ]
    categories = sorted({category for spine in spines for category in spine})
    known = {None, *categories}
    places = Counter(entry.place for entry in seen if entry.place and known.issuperset(entry.place[:2]))
    alone = []
    for category, below in dict.fromkeys(node[:2] for node in nodes if known.issuperset(node[:2])):
        without, with_dependents = nodes[category, below, False], nodes[category, below, True]
        alone.append(
            (category, below, min(0.0, 1 + math.log((without + 0.5) / (without + with_dependents + 1))))
        )
    preterminals = [EMPTY_TAG, *sorted({entry.preterminal for entry in seen} - {EMPTY_TAG})]
    frequent = [place for place, count in places.most_common() if count >= least]
    return SpineClasses(spines, categories, frequent, preterminals, alone, binary)


def _gold(
    analysis: Analysis, word_categories: set[str], nodes: Counter[tuple[str, str | None, bool]]
) -> list[_Seen]:
    tokens = analysis.sentence.tokens
    seen = [_Seen(OWN_TAG) for _ in tokens]
    for head, dependents in enumerate(dependents_of(analysis.sentence.heads)[1:], 1):
        token, spine = tokens[head - 1], [*map(category_of, analysis.spines[head - 1])]
        levels = [analysis.levels[dependent - 1] for dependent in dependents]
        # A silent word, as in (V (-NONE- *NULL*)), projects like any other word of its category.
        base = int(token.empty and len(spine) > 1 and spine[1] in word_categories and 1 not in levels)
        own = seen[head - 1]
        own.preterminal = OWN_TAG if spine[base] == token.tag and not token.empty else spine[base]
        sides = [d for d in reversed(dependents) if d < head], [d for d in dependents if d > head]
        taken = [0, 0]
        for level in range(base + 1, len(spine)):
            category, below = spine[level], spine[level - 1] if level > base + 1 else None
            here = [[d for d in side if analysis.levels[d - 1] == level] for side in sides]
            if category != below or not any(here):
                own.spine += (category,)
                nodes[category, below, any(here)] += 1
            for side, other in ((0, 1), (1, 0)):
                for rank, dependent in enumerate(here[side]):
                    entry = seen[dependent - 1]
                    entry.place = category, below, rank == 0
                    entry.edge = edge_class(rank == 0, rank == len(here[side]) - 1, level == len(spine) - 1)
                    entry.across = across_class(
                        taken[other], taken[other] + len(here[other]), len(sides[other])
                    )
            taken = [before + len(now) for before, now in zip(taken, here, strict=True)]
    return seen
