"""Whether a tree and a sentence whose words can be aligned are the same text."""

import unicodedata
from collections.abc import Iterable

from rapidfuzz.distance import LCSseq

from dep2tag.corpora.alignment.texts import Text
from dep2tag.corpora.alignment.words import Group, groups_of
from dep2tag.corpora.reading.folding import STARRED, folded, is_mark, letters_of

_LONG = 6  # so many words alike outweigh a mark that differs
_BESIDE_CONTRACTION = 2  # so many words alike for each contraction that nothing else vouches for
_MOST_LETTERS_LOST = 3


class Evidence:
    """It knows the contractions that the dependency layer spells out as multiword tokens."""

    def __init__(self, sentences: Iterable[Text]) -> None:
        self._attested = {
            (token.letters, *map(letters_of, sentence.words[token.start : token.end]))
            for sentence in sentences
            for token in sentence.multiwords
        }

    def confirms(self, tree: Text, sentence: Text, is_expected: bool = False) -> bool:
        """A pair `is_expected` if an id or the order of the files points to it."""
        if tree.words == sentence.words or [*map(folded, tree.words)] == [*map(folded, sentence.words)]:
            return True
        if not (groups := groups_of(tree, sentence)):
            return _marks(tree) == _marks(sentence) and tree.letters == sentence.letters
        guessed = [group.contraction for group in groups if group.contraction]
        guessed = [contraction for contraction in guessed if contraction not in self._attested]
        if not all(map(_may_contract, guessed)) or any(
            _differs_within(each, tree, sentence) for each in groups
        ):
            return False
        alike = len(groups) - len(guessed)
        if is_expected:
            return alike >= len(guessed)
        return alike >= _BESIDE_CONTRACTION * len(guessed) and (
            alike >= _LONG or _one_has_all(_marks(tree), _marks(sentence))
        )


def _may_contract(contraction: tuple[str, ...]) -> bool:
    """`do` may be `de o`, and `im` may be `in dem`. But `can` is not `can not`, nor is `a` `the red`."""
    whole, *parts = contraction
    if whole in parts or any(character.isdigit() for character in "".join(contraction)):
        return False
    short, long = _unaccented(whole), _unaccented("".join(parts))
    return (
        0 <= len(long) - len(short) <= _MOST_LETTERS_LOST
        and (short[:1] == long[:1] or short[-1:] == long[-1:])
        and 2 * LCSseq.similarity(short, long) >= len(short)
    )


def _unaccented(letters: str) -> str:
    return "".join(sign for sign in unicodedata.normalize("NFD", letters) if not unicodedata.combining(sign))


def _marks(text: Text) -> str:
    spelt = "".join([folded(word) for word in text.words if not STARRED.fullmatch(word)])
    return "".join([character for character in spelt if is_mark(character) and character not in "-="])


def _one_has_all(ours: str, theirs: str) -> bool:
    return LCSseq.similarity(ours, theirs) == min(len(ours), len(theirs))


def _differs_within(group: Group, tree: Text, sentence: Text) -> bool:
    """`well` is not `we 'll`, and `15` is not `1.5`."""
    ours, theirs = [tree.words[leaf] for leaf in group.leaves], [sentence.words[word] for word in group.words]
    if ours == theirs or "".join(map(letters_of, ours)) != "".join(map(letters_of, theirs)):
        return False
    (our_marks, our_breaks), (their_marks, their_breaks) = _breaks(ours), _breaks(theirs)
    return not (our_marks <= their_breaks and their_marks <= our_breaks)


def _breaks(words: list[str]) -> tuple[set[int], set[int]]:
    """After how many letters a mark stands that changes the word; and any mark, or a word's edge."""
    marks, breaks, letters = set(), {0}, ""
    for word in words:
        for character in folded(word):
            if not is_mark(character):
                letters += character
                continue
            breaks.add(len(letters))
            if character not in "-=" or letters[-1:].isdigit():
                marks.add(len(letters))
        breaks.add(len(letters))
    return marks, breaks
