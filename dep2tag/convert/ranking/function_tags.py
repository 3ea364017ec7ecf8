"""Learnt function tags, such as the SBJ of NP-SBJ."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from dep2tag.convert.ranking.encoding import Forest, code
from dep2tag.convert.ranking.features import Templates
from dep2tag.convert.ranking.network import Network
from dep2tag.convert.ranking.training import Size, Trainer
from dep2tag.extract.analysis import TAG_SEPARATOR, Analysis, category_of
from dep2tag.learning.softmax import Classes, best_classes

# Columns: the head word, the node's category, its parent's, and whether it is the word's top node.
_TEMPLATES = """
#1 #3, #1 #2 #3, #1 #2 #3 label, #1 #2 #3 side, #1 #3 feats, #1 #3 lemma, #1 #3 head.lemma, #1 #3 role
#1 #3 source.feats, self|head.form|lemma|tag|link|feats|hint|role|left_links|right_links, old_label
side rank beyond, grand.link, size, lemma head.lemma, lemma right0.lemma, left*|right*.lemma|link
in0|out0.link|form, first|last|before|after.form|tag
"""


class TagClasses(Struct):
    suffixes: list[str]  # each begins with the separator, but for the first, which is empty
    categories: list[str]  # those that ever have a tag


@dataclass
class FunctionTagModel:
    classes: TagClasses
    network: Network

    def add_tags(self, forest: Forest, analyses: list[Analysis | None]) -> list[float]:
        """Change the spines in place, and give each sentence's log probability."""
        nodes = list(_nodes(forest, analyses, set(self.classes.categories)))
        rows = np.array([row for *_, row in nodes], np.int64).reshape(-1, 4)
        best, scores = best_classes(self.network.scores(forest, rows))
        for (number, place, level, _), suffix in zip(nodes, best.tolist(), strict=True):
            if suffix and (analysis := analyses[number]):
                spine = list(analysis.spines[place])
                spine[level] += self.classes.suffixes[suffix]
                analysis.spines[place] = tuple(spine)
        owners = np.array([number for number, *_ in nodes], np.int64)
        return np.bincount(owners, scores, len(analyses)).tolist()


def _nodes(
    forest: Forest, analyses: Sequence[Analysis | None], categories: set[str]
) -> Iterator[tuple[int, int, int, tuple[int, int, int, int]]]:
    """The sentence, token and level of each node that may have tags, with its example."""
    for number, (start, analysis) in enumerate(zip(forest.starts.tolist(), analyses, strict=False)):
        if analysis is None:
            continue
        for place, (token, spine) in enumerate(zip(analysis.sentence.tokens, analysis.spines, strict=True)):
            for level in range(1, len(spine)):
                if (category := category_of(spine[level])) not in categories:
                    continue
                is_top = level == len(spine) - 1
                if not is_top:
                    parent = spine[level + 1]
                else:
                    parent = analysis.spines[token.head - 1][analysis.levels[place]] if token.head else ""
                yield number, place, level, (start + place, code(category), code(category_of(parent)), is_top)


def learn_function_tags(
    forest: Forest, analyses: list[Analysis], trainer: Trainer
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
    return FunctionTagModel(classes, trainer.train(Templates(_TEMPLATES), forest, rows, task, size))
