"""The sentences that are most like a tree: to pair those with contractions, and to explain the rest."""

from collections import Counter
from collections.abc import Iterable

from rapidfuzz.distance import Indel

from dep2tag.corpora.alignment.contractions import recurrent
from dep2tag.corpora.alignment.pairing import Pairing
from dep2tag.corpora.alignment.texts import Text
from dep2tag.corpora.reading.folding import letters_of

# These bound the work for a tree, so that it does not grow with the treebank.
_WORDS_LOOKED_UP, _SENTENCES_A_WORD, _COMPARED = 5, 60, 8
_LEAST_LIKENESS = 0.4


class Index:
    """Sentences by those of their words, and pairs of words, that some of the `trees` have."""

    def __init__(self, sentences: list[Text], numbers: Iterable[int], trees: Iterable[Text]) -> None:
        self._sentences = sentences
        self._places: dict[str, list[int]] = {term: [] for tree in trees for term in _terms(tree)}
        for number in numbers if self._places else ():
            for term in self._places.keys() & _terms(sentences[number]):
                self._places[term].append(number)

    def nearest(self, tree: Text) -> list[int]:
        """The likest first."""
        places = sorted(filter(None, map(self._places.get, _terms(tree))), key=len)[:_WORDS_LOOKED_UP]
        votes = Counter(number for numbers in places for number in numbers[:_SENTENCES_A_WORD])
        likeness = {
            number: Indel.normalized_similarity(tree.letters, self._sentences[number].letters)
            for number, _ in votes.most_common(_COMPARED)
        }
        ranked = sorted(likeness, key=lambda number: (-likeness[number], number))
        return [
            number
            for number in ranked
            if likeness[number] >= _LEAST_LIKENESS or tree.letters in self._sentences[number].letters
        ]


def _terms(text: Text) -> list[str]:
    words = [*filter(None, map(letters_of, text.words))]
    pairs = map(" ".join, zip(["", *words], [*words, ""], strict=True))
    return [*dict.fromkeys([*words, *pairs])] if words else []


def pair_near(pairing: Pairing, trees: list[int]) -> None:
    """Pair a tree and a sentence that differ by contractions, if neither fits another text."""
    index = Index(pairing.sentences, pairing.free_sentences(), (pairing.trees[tree] for tree in trees))
    near = {tree: index.nearest(pairing.trees[tree]) for tree in trees}
    near = {tree: found for tree, found in near.items() if found and not _was_doubtful(pairing, tree, found)}
    likest = ((pairing.trees[tree], pairing.sentences[found[0]]) for tree, found in near.items())
    pairing.evidence.contractions |= recurrent(likest)
    fitting = {
        tree: sorted(each for each in found if pairing.fits(each, [tree])) for tree, found in near.items()
    }
    suitors: dict[int, set[str]] = {}
    for tree, sentences in fitting.items():
        for sentence in sentences:
            suitors.setdefault(sentence, set()).add(pairing.trees[tree].folded)
    for tree, sentences in fitting.items():
        if len({tuple(pairing.sentences[sentence].words) for sentence in sentences}) == 1:
            free = [sentence for sentence in sentences if sentence not in pairing.trees_of]
            if free and len(suitors[free[0]]) == 1:
                pairing.offer(free[0], [tree])


def _was_doubtful(pairing: Pairing, tree: int, near: list[int]) -> bool:
    """A tree with a sentence's very letters has had its chance."""
    sentences = [pairing.sentences[sentence] for sentence in near]
    return any(pairing.trees[tree].letters in (each.letters, each.written_letters) for each in sentences)
