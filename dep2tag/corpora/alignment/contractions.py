"""Whether one word may stand for several. No language is known here: the layers and the letters tell."""

import unicodedata
from collections import Counter
from collections.abc import Iterable

from rapidfuzz.distance import LCSseq

from dep2tag.corpora.alignment.texts import Text
from dep2tag.corpora.alignment.words import groups_of
from dep2tag.corpora.reading.folding import letters_of

Contraction = tuple[str, ...]  # the letters of the whole, then of each part

_MOST_LETTERS_LOST = 3
_RECURRENT = 3  # different sentences
_WHOLE_WORD = 3  # letters


def multiword_tokens(sentences: Iterable[Text]) -> set[Contraction]:
    return {
        (token.letters, *map(letters_of, sentence.words[token.start : token.end]))
        for sentence in sentences
        for token in sentence.multiwords
    }


def recurrent(pairs: Iterable[tuple[Text, Text]]) -> set[Contraction]:
    """Those that are all the difference between a tree and a sentence, time and again."""
    seen = {
        (group.contraction, sentence.letters)
        for tree, sentence in pairs
        for group in groups_of(tree, sentence) or ()
        if group.contraction
    }
    counts = Counter(contraction for contraction, _ in seen)
    return {each for each, count in counts.items() if count >= _RECURRENT and new_letters(each) is not None}


def new_letters(contraction: Contraction) -> int | None:
    """How many letters of the whole are not in the parts: 0 for `do` and `de o`, 1 for `no` and `em o`.

    None if it is no contraction: `can` is not `can not`, nor is `wasn't` `was it`.
    """
    whole, *parts = contraction
    if whole in parts or any(character.isdigit() for character in "".join(contraction)):
        return None
    short, long = _unaccented(whole), _unaccented("".join(parts))
    if not 0 <= len(long) - len(short) <= _MOST_LETTERS_LOST or (
        short[:1] != long[:1] and short[-1:] != long[-1:]
    ):
        return None
    new = len(short) - LCSseq.similarity(short, long)
    return None if new and len(parts[0]) >= _WHOLE_WORD and whole.startswith(parts[0]) else new


def _unaccented(letters: str) -> str:
    return "".join(sign for sign in unicodedata.normalize("NFD", letters) if not unicodedata.combining(sign))
