"""The atoms of the tokeniser's two questions: does a word end here, and does a sentence?"""

import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from dep2tag.memo import Memo
from dep2tag.parsing.annotation.chooser import atom
from dep2tag.parsing.tokeniser.characters import kind_of, plain_cuts, plain_ends, possible_cuts, shape_of

_REACH = 3  # characters on each side of a cut
_FAR = 12  # no atom looks further

# l1 is the character left of the cut, and L1 its kind. A run is of one kind; a part lies between plain cuts.
CUT_COLUMNS = (
    *("l3", "l2", "l1", "r1", "r2", "r3", "L3", "L2", "L1", "R1", "R2", "R3"),
    *("plain", "next", "scripts", "left", "right", "left_shape", "right_shape"),
    *("left_run", "right_run", "left_part", "right_part", "address"),
)
CUT_FEATURES = """
    plain plain+scripts plain+address plain+L1+R1 address+L1+R1 l1 r1 l2+l1 l1+r1 r1+r2 l3+l2+l1 l2+l1+r1
    l1+r1+r2 r1+r2+r3 l2+l1+r1+r2 L2+L1+R1 L1+R1+R2 L2+L1+R1+R2 L3+L2+L1+R1+R2+R3 L1+R1+R2+next
    left+right left+R1 L1+right left_shape+right_shape+next left_shape+R1+R2 L2+L1+right_shape
    left_run+R1 L1+right_run left_run+R1+R2+next left_part+R1+R2 L2+L1+right_part left_part+right_part
"""
# w1 is the word before the gap and w2 the one after; W1 is its shape.
END_COLUMNS = ("w0", "w1", "w2", "w3", "W0", "W1", "W2", "W3", "space", "plain")
END_FEATURES = """
    plain space+plain w1+space w2+space w0+w1+space w1+w2 w2+W2+plain w2+w3+W2 w1+W2+space W1+W2+space
    W0+W1+W2 W1+W2+W3+space W0+W1+W2+W3+plain w0+w1+W2 W1+w2+W2
"""


class Chunk(NamedTuple):
    text: str
    following: str  # the kind of the next chunk's first character; "" at the end of a sentence


def cut_atoms(chunk: Chunk) -> tuple[list[int], list[list[int]]]:
    """The possible cuts, and a row of CUT_COLUMNS for each."""
    text, edge = chunk.text, " " * _REACH
    lower = "".join(character.lower()[0] for character in text)
    kinds = "".join(map(kind_of, text))
    letters, classes = ([*map(ord, edge + each + edge)] for each in (lower, kinds))
    parts = [0, *plain_cuts(text), len(text)]
    runs = [0, *(at for at in range(1, len(text)) if kinds[at - 1].lower() != kinds[at].lower()), len(text)]
    address = atom(f"{'@' in text} {'://' in text} {text.count('.') > 1}")

    def around(bounds: list[int], cut: int) -> tuple[str, str]:
        start, end = bounds[bisect_left(bounds, cut) - 1], bounds[bisect_right(bounds, cut)]
        return lower[max(start, cut - _FAR) : cut], lower[cut : min(end, cut + _FAR)]

    def row(cut: int) -> list[int]:
        left, right = slice(max(cut - _FAR, 0), cut), slice(cut, cut + _FAR)
        texts = [chunk.following, _script(text[cut - 1]) + _script(text[cut]), lower[left], lower[right]]
        texts += [shape_of(text[left]), shape_of(text[right]), *around(runs, cut), *around(parts, cut)]
        near = slice(cut, cut + 2 * _REACH)
        is_plain = parts[bisect_left(parts, cut)] == cut
        return [*letters[near], *classes[near], is_plain, *map(atom, texts), address]

    cuts = possible_cuts(text)
    return cuts, [row(cut) for cut in cuts]


@cache
def _script(character: str) -> str:
    return unicodedata.name(character, "").partition(" ")[0]


_WORD_ATOMS = Memo[str, tuple[int, int]](lambda word: (atom(word.lower()), atom(shape_of(word))))


def end_atoms(words: Sequence[str], spaced: Sequence[bool]) -> np.ndarray:
    """A row of END_COLUMNS for the gap after each word but the last."""
    forms, shapes = np.array([_WORD_ATOMS[word] for word in ("", *words, "")]).T
    gaps = len(words) - 1
    near = [column[first : first + gaps] for column in (forms, shapes) for first in range(4)]
    return np.array([*near, spaced, plain_ends(words, spaced)], np.int64).T
