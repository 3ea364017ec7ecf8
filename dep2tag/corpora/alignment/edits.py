"""The edits that give a tree the words of its sentence."""

from collections.abc import Iterator

from msgspec import Struct
from rapidfuzz.distance import LCSseq

from dep2tag.corpora.alignment.texts import Text
from dep2tag.corpora.alignment.words import Group, groups_of
from dep2tag.corpora.reading.folding import STARRED, folded
from dep2tag.corpora.reading.spelling import match_key

ADDED, REMOVED, SILENCED = "punctuation added", "punctuation removed", "empty category"


class Edit(Struct, gc=False):
    """The leaves give way to the words. `kind` is empty where they are alike."""

    kind: str
    leaves: range
    words: range


def edits_of(tree: Text, sentence: Text) -> Iterator[Edit]:
    """In order, and covering every leaf and every word. The two are known to be one text."""
    leaf = word = 0
    for group in groups_of(tree, sentence) or ():
        yield from _between(tree, sentence, range(leaf, group.leaves.start), range(word, group.words.start))
        yield Edit(_kind(tree, sentence, group), group.leaves, group.words)
        leaf, word = group.leaves.stop, group.words.stop
    yield from _between(tree, sentence, range(leaf, len(tree.words)), range(word, len(sentence.words)))


def _kind(tree: Text, sentence: Text, group: Group) -> str:
    leaves, words = len(group.leaves), len(group.words)
    if group.contraction:
        return "contraction"
    if leaves > 1 or words > 1:
        return "split" if leaves == 1 else "joined" if words == 1 else "retokenised"
    ours, theirs = tree.words[group.leaves[0]], sentence.words[group.words[0]]
    if ours == theirs or match_key([ours]) == match_key([theirs]):
        return ""
    return "case" if ours.casefold() == theirs.casefold() else "spelling"


def _between(tree: Text, sentence: Text, leaves: range, words: range) -> Iterator[Edit]:
    """The punctuation between two words. Marks that are alike stay, and the others are paired in order."""
    if not leaves and not words:
        return
    ours, theirs = (
        [folded(tree.words[leaf]) for leaf in leaves],
        [folded(sentence.words[word]) for word in words],
    )
    leaf, word = leaves.start, words.start
    for alike in LCSseq.opcodes(ours, theirs).as_matching_blocks():
        for leaf_end, word_end in (
            (leaves.start + alike.a, words.start + alike.b),
            (leaves.start + alike.a + alike.size, words.start + alike.b + alike.size),
        ):
            while leaf < leaf_end or word < word_end:
                edit = _next_mark(tree, sentence, range(leaf, leaf_end), range(word, word_end))
                leaf, word = edit.leaves.stop, edit.words.stop
                yield edit


def _next_mark(tree: Text, sentence: Text, leaves: range, words: range) -> Edit:
    if not leaves:
        return Edit(ADDED, leaves, words[:1])
    mark = tree.words[leaves[0]]
    if (mark == "*" or STARRED.fullmatch(mark)) and (
        not words or folded(sentence.words[words[0]]) != folded(mark)
    ):
        return Edit(SILENCED, leaves[:1], words[:0])
    if not words:
        return Edit(REMOVED, leaves[:1], words)
    return Edit(_kind(tree, sentence, Group(leaves[:1], words[:1])), leaves[:1], words[:1])
