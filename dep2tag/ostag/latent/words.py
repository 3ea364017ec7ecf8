"""P(word | substate of a tag): from the word's counts, its other spelling's, and like rare words'."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from dep2tag.ostag.arrays import totals
from dep2tag.ostag.latent.forest import NEGLIGIBLE
from dep2tag.ostag.probabilities.vocabulary import RARE, Vocabulary

CLASS_COUNT = 0.6  # the uses that a known word borrows from its class
SPELLING_COUNT = 1.0  # and from the commonest word that differs from it only in case
UNSEEN_SPELLING = 0.03  # scales both, for a spelling that was never seen
CLASS_BACKOFF = 20.0  # how many words a wider class counts for
STATE_BACKOFF = 2.5  # how many uses of a word with a tag are spread over all its substates
LEAST_STATE_BACKOFF = 0.02


class Sources(NamedTuple):
    """For some pairs of a terminal and a tag: the tag, three rows of a table of counts, and their weights."""

    tags: np.ndarray
    rows: np.ndarray
    weights: np.ndarray


def vocabulary_of(frequencies: Counter[str]) -> Vocabulary:
    """It also lists each word in lower case, in capitals and with a capital, so these can borrow counts."""
    spellings = {each: 0 for word in frequencies for each in (word.lower(), word.upper(), word.capitalize())}
    return Vocabulary.learn(spellings | frequencies)


class Words:
    """What the refinements share. `pairs` are the sorted codes seen: terminal * number of tags + tag.

    A table of counts has a row for each pair, then one for each class and tag, and last one of zeros.
    """

    def __init__(
        self, vocabulary: Vocabulary, tag_count: int, pairs: np.ndarray, uses: np.ndarray, smoothing: float
    ) -> None:
        self.smoothing = smoothing
        self.vocabulary, self.tag_count, self.pairs, self.uses = vocabulary, tag_count, pairs, uses
        terminals, self.pair_tags = np.divmod(pairs, tag_count)
        word_count, class_count = len(vocabulary.words), len(vocabulary.classes)
        frequency = np.rint(totals(terminals, uses, len(vocabulary)))
        self._classes = np.concatenate([vocabulary.word_classes, np.arange(class_count)])
        self._spellings = _other_spellings(vocabulary, frequency)
        self._rare = np.flatnonzero(frequency[terminals] < RARE + 0.5)
        self._rare_rows = (self._classes[terminals] * tag_count + self.pair_tags)[self._rare]
        trust = smoothing * np.where(frequency > 0, 1, UNSEEN_SPELLING)
        others = np.where(self._spellings < 0, 0, frequency[self._spellings])
        from_spelling = trust * SPELLING_COUNT * (others > 0) / (others + 1)
        from_class = trust * CLASS_COUNT
        from_class[word_count:] = smoothing * (
            totals(self._classes, frequency == 1, class_count) + CLASS_COUNT
        )
        self._weights = np.stack([np.ones(len(trust)), from_spelling, from_class], 1).astype(np.float32)
        lent = totals(self._spellings + 1, from_spelling, len(vocabulary) + 1)[1:]
        self._pair_loans = 1 + lent[terminals, None]
        self._class_loans = totals(self._classes, from_class, class_count)

    def sources(self, terminals: np.ndarray, tags: np.ndarray) -> Sources:
        codes = np.stack([terminals, self._spellings[terminals]], 1) * self.tag_count + tags[:, None]
        places = np.searchsorted(self.pairs, codes).clip(max=len(self.pairs) - 1)
        classes = len(self.pairs) + self._classes[terminals] * self.tag_count + tags
        rows = np.column_stack([np.where(self.pairs[places] == codes, places, -1), classes])
        return Sources(tags, rows, self._weights[terminals])

    def table(self, counts: np.ndarray, by_tag: np.ndarray) -> np.ndarray:
        """From counts by pair and by tag. For each substate, the terminals' weighted rows sum to one."""
        uses = counts.sum(axis=1, keepdims=True).clip(NEGLIGIBLE)
        shares = by_tag / by_tag.sum(axis=1, keepdims=True).clip(NEGLIGIBLE)
        strength = self.smoothing * (STATE_BACKOFF + LEAST_STATE_BACKOFF * uses)
        own = (counts + strength * shares[self.pair_tags]) * (uses / (uses + strength))
        classes = self._by_class(own, by_tag / max(by_tag.sum(), NEGLIGIBLE))
        sums = row_totals(self.pair_tags, own * self._pair_loans, self.tag_count)
        sums += np.tensordot(self._class_loans, classes, 1)
        sums[sums == 0] = 1
        rows = own / sums[self.pair_tags], *(classes / sums), np.zeros((1, counts.shape[1]))
        return np.concatenate(rows, dtype=np.float32)

    def _by_class(self, counts: np.ndarray, overall: np.ndarray) -> np.ndarray:
        """P(tag, substate | class), from the rare words."""
        wider = self.vocabulary.wider
        rows = row_totals(self._rare_rows, counts[self._rare], len(wider) * self.tag_count)
        rows = rows.reshape(len(wider), self.tag_count, -1)
        for number in range(len(wider) - 1, 0, -1):
            rows[wider[number]] += rows[number]
        for number, row in enumerate(rows):
            row += CLASS_BACKOFF * (rows[wider[number]] if number else overall)
            row /= row.sum() or 1
        return rows


def row_totals(places: np.ndarray, rows: np.ndarray, size: int) -> np.ndarray:
    """The sums of the rows that have the same place."""
    width = rows.shape[1]
    return totals((places[:, None] * width + np.arange(width)).ravel(), rows.ravel(), size * width).reshape(
        size, width
    )


def _other_spellings(vocabulary: Vocabulary, frequency: np.ndarray) -> np.ndarray:
    """For each terminal, the commonest other word that differs from it only in case, or -1."""
    seen = defaultdict(list)
    for number in np.argsort(-frequency, kind="stable")[: np.count_nonzero(frequency)].tolist():
        if number < len(vocabulary.words):
            seen[vocabulary.words[number].casefold()].append(number)
    spellings = np.full(len(vocabulary), -1)
    for number, word in enumerate(vocabulary.words):
        spellings[number] = next((other for other in seen[word.casefold()] if other != number), -1)
    return spellings
