"""Whether a tree and a sentence whose words can be aligned are the same text."""

from rapidfuzz.distance import LCSseq

from dep2tag.corpora.alignment.contractions import multiword_tokens, new_letters
from dep2tag.corpora.alignment.texts import Text, has_marks, one_lacks
from dep2tag.corpora.alignment.words import Group, groups_of
from dep2tag.corpora.reading.folding import STARRED, folded, is_mark, letters_of

_LONG = 6  # so many words alike outweigh a mark that differs
_WORDS_TO_VOUCH = {0: 2, 1: 4}  # for a contraction that is not known, by its new letters
_USUAL_SHARE = 0.05


class Evidence:
    def __init__(self, sentences: list[Text], trees: list[Text]) -> None:
        self.contractions = multiword_tokens(sentences)
        self._is_lack_usual = _is_lack_usual(sentences, trees)

    def confirms(self, tree: Text, sentence: Text, is_expected: bool = False) -> bool:
        """A pair `is_expected` if an id or the order of the files points to it."""
        if tree.words == sentence.words or [*map(folded, tree.words)] == [*map(folded, sentence.words)]:
            return True
        if not (groups := groups_of(tree, sentence)):
            return _marks(tree) == _marks(sentence) and tree.letters == sentence.letters
        unknown = [
            each.contraction
            for each in groups
            if each.contraction and each.contraction not in self.contractions
        ]
        novelties = [*map(new_letters, unknown)]
        if not _WORDS_TO_VOUCH.keys() >= {*novelties} or any(
            _differs_within(each, tree, sentence) for each in groups
        ):
            return False
        alike = len(groups) - len(unknown)
        if is_expected:
            return alike >= len(unknown)
        return alike >= sum(_WORDS_TO_VOUCH[new or 0] for new in novelties) and (
            alike >= _LONG or self._have_same_marks(_marks(tree), _marks(sentence))
        )

    def _have_same_marks(self, ours: str, theirs: str) -> bool:
        """One may lack some, if that is the way of these layers."""
        return ours == theirs or (
            self._is_lack_usual and LCSseq.similarity(ours, theirs) == min(len(ours), len(theirs))
        )


def _is_lack_usual(sentences: list[Text], trees: list[Text]) -> bool:
    """Whether more than the odd `Thanks !` differs from a tree in punctuation alone."""
    letters, texts = {tree.letters for tree in trees}, {tree.folded for tree in trees}
    differing = sum(
        each.folded not in texts and (each.letters in letters or each.written_letters in letters)
        for each in sentences
    )
    return differing >= _USUAL_SHARE * min(len(sentences), len(trees)) or one_lacks(
        sentences, trees, has_marks
    )


def _marks(text: Text) -> str:
    spelt = "".join([folded(word) for word in text.words if not STARRED.fullmatch(word)])
    return "".join([character for character in spelt if is_mark(character) and character not in "-="])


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
