"""From words to a pretrained encoder's pieces, in windows that fit it."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, chain, pairwise
from typing import Annotated, NamedTuple

import numpy as np
from msgspec import Meta, Struct
from tokenizers import Tokenizer

from dep2tag.supertagger.encoders.interface import Words

_MOST_AT_EACH_END = 8  # of a word; the middle of a long address would cost time and tell nothing

Piece = Annotated[int, Meta(ge=0)]


class Vocabulary(Struct, frozen=True):
    tokeniser: str  # the text of its tokenizer.json
    start: Piece
    end: Piece
    padding: Piece
    unknown: Piece
    window: Annotated[int, Meta(ge=4)]  # the most pieces in one run, with the two marks


class Windows(NamedTuple):
    pieces: np.ndarray  # (windows, length)
    mask: np.ndarray  # (windows, length): 0 for padding
    ends: np.ndarray  # (batch, time, 2): each mark's or word's first and last piece, in `pieces.ravel()`


class Splitter:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.pieces_of = lru_cache(maxsize=1 << 16)(self._pieces_of)
        self._tokeniser = Tokenizer.from_str(vocabulary.tokeniser)
        self._tokeniser.no_truncation()
        self._tokeniser.no_padding()
        self._tokeniser.encode_special_tokens = True  # the word `<s>` is text, and no mark

    def highest_piece(self) -> int:
        own = self.vocabulary
        return max(own.start, own.end, own.padding, own.unknown, *self._tokeniser.get_vocab().values())

    def _pieces_of(self, word: str) -> list[int]:
        """Never none. The space tells a byte-level vocabulary that a word starts."""
        text = " " + word.encode(errors="replace").decode()
        pieces = self._tokeniser.encode(text, add_special_tokens=False).ids
        del pieces[_MOST_AT_EACH_END:-_MOST_AT_EACH_END]
        return pieces or [self.vocabulary.unknown]

    def windows(self, sentences: Sequence[Words]) -> Windows:
        own = self.vocabulary
        split = [[self.pieces_of(word) for word in words] for words in sentences]
        room = min(max(sum(map(len, words)) for words in split), own.window - 2)
        rows: list[list[int]] = []
        ends = np.zeros((len(split), max(map(len, split)) + 2, 2), np.int64)
        for row, words in enumerate(split):
            pieces = list(chain(*words))
            starts, places = _overlapping(len(pieces), room)
            bounds = np.array(list(pairwise(accumulate([0, 1, *map(len, words), 1]))))
            ends[row, : len(bounds)] = len(rows) * (room + 2) + places[bounds - [0, 1]]
            rows += [[own.start, *pieces[start : start + room], own.end] for start in starts]
        mask = np.arange(room + 2) < np.array([[len(row)] for row in rows])
        padded = np.full(mask.shape, own.padding)
        padded[mask] = list(chain(*rows))
        return Windows(padded, mask.astype(np.int64), ends)


def _overlapping(count: int, room: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each window starts, and the place of each mark and piece in the window that it is deepest in."""
    starts = np.array([*range(0, count - room, max(room // 2, 1)), max(count - room, 0)])
    positions = np.arange(count + 2)
    nearest = abs(positions[:, None] - (starts + (room + 1) / 2)).argmin(axis=1)
    return starts, nearest * (room + 2) + positions - starts[nearest]
