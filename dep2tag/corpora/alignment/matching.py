"""Find each sentence's trees: the surest pairs first, so that they settle the others."""

import re
from collections.abc import Hashable, Iterator
from functools import partial
from operator import attrgetter

from dep2tag.corpora.alignment.nearest import pair_near
from dep2tag.corpora.alignment.pairing import Key, Pairing, grouped
from dep2tag.corpora.alignment.spans import pair_runs, pair_scattered, pair_what_follows
from dep2tag.corpora.alignment.texts import Text, has_capitals, has_marks, one_lacks
from dep2tag.corpora.reading.sources import Block
from dep2tag.corpora.reading.spelling import match_key

_WORD = re.compile(r"[^\s()]++\)")


def _exact(text: Text) -> str:
    return match_key(text.words)


def _caseless(text: Text) -> str:
    return _exact(text).casefold()


def _folded(text: Text) -> str:
    return text.folded


def _tagged(key: Key, text: Text) -> Hashable:
    return (value, *text.tags) if (value := key(text)) else None


def _named(key: Key, text: Text) -> Hashable:
    return (text.name, key(text)) if text.name else None


_LETTERS: list[Key] = [attrgetter("letters"), attrgetter("written_letters")]


def match(sentences: list[Text], trees: list[Text], blocks: list[Block]) -> Pairing:
    matcher = _Matcher(sentences, trees, blocks)
    pairing, keys = matcher.pairing, matcher.keys
    if any(tree.name for tree in trees):
        for key in keys:
            matcher.pair_unique(partial(_named, key), key, is_expected=True)
    for key in keys:
        matcher.pair_unique(key, key)
    matcher.pair_neighbours()
    pair_runs(pairing)
    matcher.pair_neighbours()
    for key in keys:
        matcher.pair_repeated(partial(_tagged, key), key)
        matcher.pair_repeated(key, key)
    pair_scattered(pairing)
    pair_near(pairing, matcher.offered(_LETTERS[0]))
    if pairing.is_in_order():
        pair_what_follows(pairing)
    return pairing


class _Matcher:
    def __init__(self, sentences: list[Text], trees: list[Text], blocks: list[Block]) -> None:
        self.pairing = Pairing(sentences, trees)
        self._blocks = blocks
        self.keys = [*_strict_keys(sentences, trees), *_LETTERS]
        self._texts = {*map(_folded, sentences)} if _folded in self.keys else set()

    def offered(self, key: Key) -> list[int]:
        """A tree with the very text of one sentence is not offered to another that is merely like it."""
        trees, free = self.pairing.trees, self.pairing.free_trees()
        return [tree for tree in free if _folded(trees[tree]) not in self._texts] if key in _LETTERS else free

    def pair_unique(self, key: Key, spelling: Key, is_expected: bool = False) -> None:
        for sentences, trees in self._groups(key, spelling):
            if len(sentences) == len(trees) == 1:
                self.pairing.offer(sentences[0], trees, is_expected)

    def pair_repeated(self, key: Key, spelling: Key) -> None:
        """The k-th sentence takes the k-th tree, where that is no choice between different texts."""
        pairing = self.pairing
        for sentences, trees in self._groups(key, spelling):
            if len({_folded(pairing.trees[tree]) for tree in trees}) > 1:
                continue
            wordings = grouped(pairing.sentences, sentences, _exact).values()
            if len(wordings) > 1 and len({_WORD.sub(")", self._blocks[tree].text) for tree in trees}) > 1:
                continue
            # The trees that are missing may all be those of any one wording.
            missing = max(len(sentences) - len(trees), 0)
            sure = sorted(
                sentence for alike in wordings for sentence in alike[: max(len(alike) - missing, 0)]
            )
            for sentence, tree in zip(sure, trees, strict=False):
                pairing.offer(sentence, [tree])

    def pair_neighbours(self) -> None:
        """In files of one order, the sentence beside a pair takes the tree beside it."""
        pairing = self.pairing
        for key in self.keys if pairing.is_in_order() else ():
            offered = set(self.offered(key))
            for step, edge in ((1, -1), (-1, 0)):
                for sentence in pairing.free_sentences()[::step]:
                    if beside := pairing.trees_of.get(sentence - step):
                        tree = beside[edge] + step
                        if tree in offered and self._is_next(key, sentence, tree, step):
                            pairing.offer(sentence, [tree], is_expected=True)

    def _is_next(self, key: Key, sentence: int, tree: int, step: int) -> bool:
        """Not if the tree may as well be that of the sentence after."""
        sentences, trees = self.pairing.sentences, self.pairing.trees
        if tree in self.pairing.taken or not (value := key(trees[tree])) or value != key(sentences[sentence]):
            return False
        after = sentence + step
        has_rival = (
            0 <= after < len(sentences)
            and after not in self.pairing.trees_of
            and key(sentences[after]) == value
            and sentences[after].words != sentences[sentence].words
        )
        return not has_rival or (self.pairing.is_free_tree(tree + step) and key(trees[tree + step]) == value)

    def _groups(self, key: Key, spelling: Key) -> Iterator[tuple[list[int], list[int]]]:
        pairing = self.pairing
        if trees := grouped(pairing.trees, self.offered(spelling), key):
            for value, sentences in grouped(pairing.sentences, pairing.free_sentences(), key).items():
                if value in trees:
                    yield sentences, trees[value]


def _strict_keys(sentences: list[Text], trees: list[Text]) -> list[Key]:
    """Where a whole layer lacks capitals or punctuation, to lack them too is no evidence for a sentence."""
    if one_lacks(sentences, trees, has_marks):
        return []
    return [_caseless, _folded] if one_lacks(sentences, trees, has_capitals) else [_exact, _caseless, _folded]
