"""Learn a tokeniser from how a treebank's sentences were written."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from dep2tag.learning.softmax import Classes
from dep2tag.parsing.annotation.chooser import Chooser, feature_table
from dep2tag.parsing.tokeniser import features
from dep2tag.parsing.tokeniser.characters import kind_of, plain_parts, tokens_and_spaces
from dep2tag.parsing.tokeniser.examples import Written
from dep2tag.parsing.tokeniser.features import Chunk, cut_atoms, end_atoms
from dep2tag.parsing.tokeniser.model import Tokeniser

_FEWEST_SENTENCES = 100  # with tokens that touch; from fewer, the classes of Unicode do better
_LEAST_SHARE = 0.2  # of the sentences; below it, `# text` is itself tokenised
_MOST_TOKENS = 400_000  # it bounds memory; a larger treebank is thinned evenly
_PLAIN_WORDS_KEPT = 4  # one in so many of the uncut chunks that are seen once and have only letters


def train_tokeniser(sentences: Sequence[Written], seed: int = 0) -> Tokeniser | None:
    """None if the sentences do not show which tokens touch."""
    touching = sum(not all(each.spaced[:-1]) for each in sentences)
    if touching < max(_FEWEST_SENTENCES, _LEAST_SHARE * len(sentences)):
        return None
    sentences = sentences[:: 1 + sum(len(each.tokens) for each in sentences) // _MOST_TOKENS]
    cutter = _classifier(*_cut_examples(sentences), features.CUT_COLUMNS, features.CUT_FEATURES, seed)
    ender = _classifier(*_end_examples(sentences), features.END_COLUMNS, features.END_FEATURES, seed)
    return Tokeniser((), cutter, ender, _contractions(sentences))


def _classifier(
    atoms: np.ndarray, answers: np.ndarray, columns: Sequence[str], conjunctions: str, seed: int
) -> Chooser | None:
    if answers.all() or not answers.any():
        return None
    return Chooser.train(atoms, Classes([2], answers), feature_table(columns, conjunctions), seed)


def _cut_examples(sentences: Sequence[Written]) -> tuple[np.ndarray, np.ndarray]:
    """A chunk counts as often as the logarithm of its frequency."""
    blocks, answers = [], []
    counts = Counter(example for each in sentences for example in _chunks(each))
    for number, ((chunk, right), count) in enumerate(counts.items()):
        if count == 1 and not right and chunk.text.isalpha() and number % _PLAIN_WORDS_KEPT:
            continue
        cuts, rows = cut_atoms(chunk)
        blocks += [np.array(rows, np.int32).reshape(-1, len(features.CUT_COLUMNS))] * count.bit_length()
        answers += [cut in right for cut in cuts] * count.bit_length()
    return np.concatenate(blocks), np.array(answers)


def _chunks(sentence: Written) -> Iterator[tuple[Chunk, tuple[int, ...]]]:
    text, cuts = "", list[int]()
    for token, has_space, following in zip(
        sentence.tokens, sentence.spaced, [*sentence.tokens[1:], ""], strict=True
    ):
        text += token
        if has_space or not following:
            yield Chunk(text, following and kind_of(following[0])), tuple(cuts)
            text, cuts = "", []
        else:
            cuts.append(len(text))


def _end_examples(sentences: Sequence[Written]) -> tuple[np.ndarray, np.ndarray]:
    """The end of a paragraph is given, so it teaches nothing."""
    texts = [each.text for each in sentences]
    text = "".join(texts)
    parts = plain_parts(text)
    gaps = np.array([start for start, _ in parts[1:]])
    starts = np.cumsum([0, *map(len, texts[:-1])])
    asked = ~np.isin(gaps, starts[[each.starts_paragraph for each in sentences]])
    return end_atoms(*tokens_and_spaces(text, parts))[asked], np.isin(gaps, starts)[asked]


def _contractions(sentences: Sequence[Written]) -> dict[str, tuple[str, ...]]:
    """The tokens that most often stand for other words."""
    counts = Counter(pair for each in sentences for pair in zip(each.tokens, each.words, strict=True))
    usual: dict[str, tuple[str, ...]] = {}
    for (token, words), _ in counts.most_common():
        usual.setdefault(token, words)
    return {token: words for token, words in usual.items() if words != (token,)}
