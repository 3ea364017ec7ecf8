"""Learnt function tags, such as the SBJ of NP-SBJ."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from dep2tag.convert.ranking.encoding import Forest, code
from dep2tag.convert.ranking.features import Templates
from dep2tag.convert.ranking.inheriting import Parent
from dep2tag.convert.ranking.network import Network
from dep2tag.convert.ranking.training import Size, Trainer
from dep2tag.extract.analysis import TAG_SEPARATOR, Analysis, Layout, Spine, category_of
from dep2tag.learning.softmax import Classes, best_classes

# Columns: the head word, the node's category, its parent's, and whether it is the word's top node.
_TEMPLATES = """
#1 #3, #1 #2 #3, #1 #2 #3 label, #1 #2 #3 side, #1 #3 feats, #1 #3 lemma, #1 #3 head.lemma, #1 #3 role
#1 #3 source.feats, self|head.form|lemma|tag|link|feats|hint|role|left_links|right_links, old_label
side rank beyond, grand.link, size, lemma head.lemma, lemma right0.lemma, left*|right*.lemma|link
in0|out0.link|form, first|last|before|after.form|tag
"""

_Row = tuple[int, int, int, int]


class TagClasses(Struct):
    suffixes: list[str]  # each begins with the separator, but for the first, which is empty
    categories: list[str]  # those that ever have a tag


@dataclass
class FunctionTagModel:
    classes: TagClasses
    network: Network

    def add_tags(self, forest: Forest, analyses: list[Analysis]) -> list[float]:
        """Change the spines in place, and give each sentence's log probability."""
        nodes = list(_nodes(forest, analyses, set(self.classes.categories)))
        suffixes, scores = self._best(forest, [row for *_, row in nodes])
        for (number, place, level, _), suffix in zip(nodes, suffixes, strict=True):
            if suffix:
                analyses[number].spines[place] = _tagged(analyses[number].spines[place], level, suffix)
        owners = np.array([number for number, *_ in nodes], np.int64)
        return np.bincount(owners, scores, len(analyses)).tolist()

    def tag_layouts(
        self, forest: Forest, start: int, best: Analysis, layouts: dict[int, list[Layout]]
    ) -> None:
        """The same for one sentence's other layouts, each under the node that the word has in `best`."""
        categories = set(self.classes.categories)
        nodes = [
            (layout, level, row)
            for word, own in layouts.items()
            for layout in own
            for level, row in _rows(start + word - 1, layout.spine, _parent(best, word - 1), categories)
        ]
        for (layout, level, _), suffix in zip(
            nodes, self._best(forest, [row for *_, row in nodes])[0], strict=True
        ):
            layout.spine = _tagged(layout.spine, level, suffix)

    def _best(self, forest: Forest, rows: list[_Row]) -> tuple[list[str], np.ndarray]:
        best, scores = best_classes(self.network.scores(forest, np.array(rows, np.int64).reshape(-1, 4)))
        return [self.classes.suffixes[number] for number in best.tolist()], scores


def _tagged(spine: Spine, level: int, suffix: str) -> Spine:
    return (*spine[:level], spine[level] + suffix, *spine[level + 1 :])


def _parent(analysis: Analysis, place: int) -> str:
    return analysis.label_above(place + 1, len(analysis.spines[place]) - 1)


def _rows(node: int, spine: Spine, parent: str, categories: set[str]) -> Iterator[tuple[int, _Row]]:
    """The level and the example of each node that may have tags."""
    for level in range(1, len(spine)):
        if (category := category_of(spine[level])) in categories:
            is_top = level == len(spine) - 1
            yield (
                level,
                (node, code(category), code(category_of(parent if is_top else spine[level + 1])), is_top),
            )


def _nodes(
    forest: Forest, analyses: list[Analysis], categories: set[str]
) -> Iterator[tuple[int, int, int, _Row]]:
    """The sentence, token and level of each node that may have tags, with its example."""
    for number, (start, analysis) in enumerate(zip(forest.starts.tolist(), analyses, strict=False)):
        for place, spine in enumerate(analysis.spines):
            if len(spine) > 1:
                for level, row in _rows(start + place, spine, _parent(analysis, place), categories):
                    yield number, place, level, row


def learn_function_tags(
    forest: Forest, analyses: list[Analysis], trainer: Trainer, old: FunctionTagModel | None
) -> FunctionTagModel | None:
    labels = Counter(
        label for item in analyses for spine in item.spines for label in spine[1:] if TAG_SEPARATOR in label
    )
    if not labels:
        return None
    suffixes = sorted({label[label.index(TAG_SEPARATOR) :] for label in labels})
    classes = TagClasses(["", *suffixes], sorted({category_of(label) for label in labels}))
    numbers = {suffix: number for number, suffix in enumerate(classes.suffixes)}
    nodes = list(_nodes(forest, analyses, set(classes.categories)))
    gold = (analyses[number].spines[place][level] for number, place, level, _ in nodes)
    task = Classes([len(numbers)], np.array([numbers[label[len(category_of(label)) :]] for label in gold]))
    rows = np.array([row for *_, row in nodes], np.int64)
    size = Size("function tags", 48, 50_000)
    parent = Parent(old.network, [old.classes.suffixes], [classes.suffixes]) if old else None
    return FunctionTagModel(classes, trainer.train(Templates(_TEMPLATES), forest, rows, task, size, parent))
