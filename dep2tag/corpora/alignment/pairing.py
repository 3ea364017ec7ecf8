"""The pairs found so far. Sentences and trees go by their numbers, from 0."""

from collections.abc import Callable, Hashable, Iterable
from itertools import pairwise

from dep2tag.corpora.alignment.evidence import Evidence
from dep2tag.corpora.alignment.texts import Text, joined_text

Key = Callable[[Text], Hashable]

_LEAST_STEPS, _SHARE_IN_ORDER = 2, 0.9


class Pairing:
    def __init__(self, sentences: list[Text], trees: list[Text]) -> None:
        self.sentences, self.trees = sentences, trees
        self.trees_of: dict[int, list[int]] = {}
        self.taken: set[int] = set()
        self.evidence = Evidence(sentences, trees)

    def free_sentences(self) -> list[int]:
        return [number for number in range(len(self.sentences)) if number not in self.trees_of]

    def free_trees(self) -> list[int]:
        return [number for number in range(len(self.trees)) if number not in self.taken]

    def is_free_tree(self, tree: int) -> bool:
        return 0 <= tree < len(self.trees) and tree not in self.taken

    def fits(self, sentence: int, trees: list[int], is_expected: bool = False) -> bool:
        text = joined_text([self.trees[tree] for tree in trees])
        return self.evidence.confirms(text, self.sentences[sentence], is_expected)

    def offer(self, sentence: int, trees: list[int], is_expected: bool = False) -> bool:
        """Pair them if their words confirm it."""
        if not self.fits(sentence, trees, is_expected):
            return False
        self.trees_of[sentence] = trees
        self.taken.update(trees)
        return True

    def is_in_order(self) -> bool:
        """Whether the pairs show that a tree's place in its file says something."""
        firsts = [trees[0] for _, trees in sorted(self.trees_of.items())]
        steps = [before < after for before, after in pairwise(firsts)]
        return len(steps) >= _LEAST_STEPS and sum(steps) >= _SHARE_IN_ORDER * len(steps)


def grouped(texts: list[Text], numbers: Iterable[int], key: Key) -> dict[Hashable, list[int]]:
    """A text whose key is empty is in no group."""
    groups: dict[Hashable, list[int]] = {}
    for number in numbers:
        if value := key(texts[number]):
            groups.setdefault(value, []).append(number)
    return groups
