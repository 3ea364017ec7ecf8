"""The features of a word's spelling, in any script."""

import unicodedata
from itertools import groupby

_PREFIXES = range(1, 5)
_SUFFIXES = range(1, 6)
_SHAPE_RUNS = 5

FEATURES_PER_WORD = 2 + len(_PREFIXES) + len(_SUFFIXES)


def features_of(word: str) -> tuple[str, ...]:
    """The word less its case and digits, its shape, and its affixes. Spaces pad a short word."""
    word = unicodedata.normalize("NFKC", word)
    plain = "".join(["0" if letter.isdecimal() else letter for letter in word.casefold()])
    runs = [kind + "+" * (len(list(run)) > 1) for kind, run in groupby(map(unicodedata.category, word))]
    return (
        f"w{plain}",
        f"c{''.join(runs[:_SHAPE_RUNS])}",
        *(f"p{plain[:length]:<{length}}" for length in _PREFIXES),
        *(f"s{plain[-length:]:>{length}}" for length in _SUFFIXES),
    )
