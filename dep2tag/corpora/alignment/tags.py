"""The tag of a word that a tree gains from its sentence."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice

from dep2tag.corpora.alignment.texts import Text
from dep2tag.corpora.reading.folding import letters_of

_PAIRS_SAMPLED = 2000
_SHARE_ALIKE = 0.8


class Tagger:
    """From the dependency layer's tags to the trees', by the words that both have alike."""

    def __init__(self, pairs: Iterable[tuple[Text, Text]]) -> None:
        counts = Counter[tuple[str, str]]()
        self._of_marks: dict[str, str] = {}
        for tree, sentence in islice(pairs, _PAIRS_SAMPLED):
            tags = dict(zip(map(_spelt, sentence.words), sentence.tags, strict=True))
            tagged = list(zip(map(_spelt, tree.words), tree.tags, strict=True))
            counts.update((tags[word], tag) for word, tag in tagged if tag and word in tags)
            self._of_marks.update((word, tag) for word, tag in tagged if tag and not letters_of(word))
        alike = sum(count for (theirs, ours), count in counts.items() if theirs == ours)
        self._is_one_tag_set = alike >= _SHARE_ALIKE * counts.total()
        self._likeliest = dict(pair for pair, _ in reversed(counts.most_common()))

    def tag(self, word: str, given: str, otherwise: str) -> str:
        if self._is_one_tag_set and given != "_":
            return given
        return self._of_marks.get(word) or (
            otherwise if given == "_" else self._likeliest.get(given, otherwise)
        )


def _spelt(word: str) -> str:
    return letters_of(word) or word
