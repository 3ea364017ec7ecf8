"""Say why a tree has no sentence."""

from collections.abc import Iterator

from dep2tag.corpora.alignment.nearest import Index
from dep2tag.corpora.alignment.pairing import Pairing
from dep2tag.corpora.alignment.texts import Text
from dep2tag.corpora.reading.folding import folded, letters_of
from dep2tag.corpora.reading.spelling import opening
from dep2tag.errors import Skipped

_WORDS_SHOWN = 3


def leftovers(pairing: Pairing) -> Iterator[Skipped]:
    trees = [pairing.trees[tree] for tree in pairing.free_trees()]
    index = Index(pairing.sentences, range(len(pairing.sentences)), trees)
    for tree in trees:
        near = index.nearest(tree)
        reason = _reason(tree, pairing, near) if near else "matches no sentence"
        yield Skipped(tree.file, tree.line, "", f"the tree of {opening(tree.words)} {reason}")


def _reason(tree: Text, pairing: Pairing, near: list[int]) -> str:
    alike = [number for number in near if pairing.sentences[number].letters == tree.letters]
    free = [number for number in alike if number not in pairing.trees_of]
    sentence = pairing.sentences[(free or near)[0]]
    place = f"{sentence.file}:{sentence.line}, {opening(sentence.words)}"
    if free:
        cause = "is a doubtful match, and is left out"
    elif alike:
        cause = "matches no sentence that still lacks a tree"
    else:
        cause = "matches no sentence"
    return f"{cause}; the nearest is {place}; {_first_difference(tree, sentence)}"


def _first_difference(tree: Text, sentence: Text) -> str:
    """The first that alignment cannot mend; or else the first of any kind."""
    for spelling in (letters_of, folded, str):
        ours, theirs = ("".join(map(spelling, text.words)) for text in (tree, sentence))
        if ours != theirs:
            shared = next(place for place, (a, b) in enumerate(zip(ours + "\0", theirs + "\n")) if a != b)  # noqa: B905
            rests = [_from(text.words, [*map(spelling, text.words)], shared) for text in (tree, sentence)]
            return f"the tree has {rests[0]} where that has {rests[1]}"
    return "the words are the same"


def _from(words: list[str], spelt: list[str], characters: int) -> str:
    for place, spelling in enumerate(spelt):
        if (characters := characters - len(spelling)) < 0:
            return opening(words[place : place + _WORDS_SHOWN])
    return "no more words"
