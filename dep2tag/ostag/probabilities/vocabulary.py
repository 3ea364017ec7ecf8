"""The model's terminals: the words it has seen, and classes for the rest, learnt from the rare words."""

import unicodedata
from collections import Counter
from collections.abc import Mapping
from itertools import groupby

import numpy as np

RARE = 2  # a word seen no more often stands in for those never seen
MIN_CLASS_WORDS = 12
MAX_SUFFIX = 4
MAX_SHAPE = 3

_KINDS = {"Lu": "A", "Lt": "A", "Ll": "a"}


def word_features(word: str) -> list[str]:
    """Ever narrower descriptions of a word: nothing, its shape, then its shape with longer endings."""
    if not word:
        return [""]
    runs = [kind for kind, _ in groupby(map(_character_kind, word))]
    kinds = "".join(sorted(set(runs)))
    shape = f"{kinds} {''.join(runs[:MAX_SHAPE])}"
    ending = word.casefold()
    suffixes = [f"{shape} {ending[-length:]}" for length in range(1, min(MAX_SUFFIX + 1, len(ending)))]
    return ["", kinds, shape, *suffixes]


def _character_kind(character: str) -> str:
    category = unicodedata.category(character)
    if category in _KINDS:
        return _KINDS[category]
    if category[0] in "LM":  # a script without case is named by the first word of its characters' names
        return f"<{unicodedata.name(character, '').partition(' ')[0]}>"
    return "-" if category == "Pd" else category[0]


class Vocabulary:
    """Terminals are numbered: first the words, then the classes, each after the one that it narrows."""

    def __init__(self, words: list[str], classes: list[str], wider: np.ndarray, word_classes: np.ndarray):
        self.words = words
        self.classes = classes
        self.wider = wider  # (classes,)
        self.word_classes = word_classes  # (words,)
        self.numbers = {word: number for number, word in enumerate(words)}
        self._class_numbers = {name: number for number, name in enumerate(classes)}

    @classmethod
    def learn(cls, counts: Mapping[str, float]) -> "Vocabulary":
        words = sorted(counts)
        features = [word_features(word) for word in words]
        support = Counter(
            pair
            for word, chain in zip(words, features, strict=True)
            if 0 < counts[word] <= RARE
            for pair in zip(chain[1:], chain, strict=False)
        )
        numbers, wider = {"": 0}, [0]
        for name, parent in sorted(support, key=lambda pair: (len(pair[0]), pair)):
            if support[name, parent] >= MIN_CLASS_WORDS and parent in numbers and name not in numbers:
                numbers[name] = len(numbers)
                wider.append(numbers[parent])
        word_classes = np.array([_narrowest(chain, numbers) for chain in features], np.int32)
        return cls(words, list(numbers), np.array(wider, np.int32), word_classes)

    def __len__(self) -> int:
        return len(self.words) + len(self.classes)

    def terminal(self, word: str) -> int:
        number = self.numbers.get(word)
        return self.unknown(word) if number is None else number

    def unknown(self, word: str) -> int:
        """The terminal that the word would be, had it never been seen."""
        return len(self.words) + _narrowest(word_features(word), self._class_numbers)


def _narrowest(features: list[str], numbers: Mapping[str, int]) -> int:
    return next(numbers[name] for name in reversed(features) if name in numbers)
