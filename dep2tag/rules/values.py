"""Sets of labels, tags or words as a profile writes them, with `*` for any run of characters."""

import unicodedata
from collections.abc import Callable, Iterable

from dep2tag.memo import Memo

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\ufeff"))


def fold_lemma(lemma: str) -> str:
    """Drop the differences that a reader does not see. Case stays: some transliterations depend on it."""
    return unicodedata.normalize("NFC", lemma.translate(_INVISIBLE))


def fold_form(form: str) -> str:
    return fold_lemma(form).lower()


def matcher(patterns: Iterable[str], fold: Callable[[str], str] = str) -> Memo[str, bool]:
    """`matcher(patterns)[text]` says whether a pattern matches the whole text, once both are folded."""
    folded = [fold(pattern) for pattern in patterns]
    literals = {pattern.replace("\\*", "*") for pattern in folded if not _is_wild(pattern)}
    wild = [_pieces(pattern) for pattern in folded if _is_wild(pattern)]

    def matches(text: str) -> bool:
        text = fold(text)
        return text in literals or any(_has_pieces(text, pieces) for pieces in wild)

    return Memo(matches)


def classifier(classes: dict[str, list[str]], fold: Callable[[str], str] = str) -> Memo[str, str]:
    """`classifier(classes)[text]` is the class that lists the text, else the first to match it, else ''."""
    listed = {fold(value): name for name, values in reversed(classes.items()) for value in values}
    matchers = [(name, matcher(values, fold)) for name, values in classes.items()]
    return Memo(
        lambda text: listed.get(fold(text)) or next((name for name, has in matchers if has[text]), "")
    )


def _is_wild(pattern: str) -> bool:
    return "*" in pattern.replace("\\*", "")


def _pieces(pattern: str) -> list[str]:
    return [piece.replace("\n", "*") for piece in pattern.replace("\\*", "\n").split("*")]


def _has_pieces(text: str, pieces: list[str]) -> bool:
    if not text.startswith(pieces[0]):
        return False
    start = len(pieces[0])
    for piece in pieces[1:-1]:
        start = text.find(piece, start)
        if start < 0:
            return False
        start += len(piece)
    return text[start:].endswith(pieces[-1])
