"""A word with the differences taken out that two layers of one text may have: case, quotes and escapes."""

import html
import re
import unicodedata

from dep2tag.corpora.reading.spelling import match_key
from dep2tag.memo import Memo

STARRED = re.compile(r"\*(?:[A-Za-z?]+\*(?:-\w+)?|-[0-9]+)")  # a trace, by the look of it

_ENTITY = re.compile(r"&(?:amp|quot|apos|lt|gt|#[0-9]{1,6}|#x[0-9a-fA-F]{1,5});")
_OTHER_ESCAPES = re.compile(r"\\(?=[^\w\s])|\*([LR][RSC]B)\*")
_ALIKE = str.maketrans(
    dict.fromkeys('"`´ʼ‘’‚‛“”„‟«»‹›「」『』＂＇', "'")
    | dict.fromkeys("‐‑‒–—―−", "-")
    | {"。": ".", "ı": "i", "İ": "i", "\u0307": ""}  # Turkish pairs I with ı and İ with i
)
_DOUBLED = re.compile(r"(['-])\1+")
_SIGNS, _JOINERS = "%&@#§", "=|~^<>"  # Unicode has the first as punctuation, and the second as symbols


def _fold(word: str) -> str:
    word = _ENTITY.sub(lambda found: html.unescape(found[0]), word)
    word = match_key([_OTHER_ESCAPES.sub(lambda found: f"-{found[1]}-" if found[1] else "", word)])
    word = unicodedata.normalize("NFKC", word.translate(_ALIKE)).casefold().translate(_ALIKE)
    kept = (sign for sign in word if sign not in "_ " and unicodedata.category(sign) != "Cf")
    return _DOUBLED.sub(r"\1", "".join(kept))


def is_mark(character: str) -> bool:
    """Whether it is punctuation, which a layer may lack without being another text."""
    return character in _JOINERS or (character not in _SIGNS and unicodedata.category(character)[0] == "P")


def _letters(word: str) -> str:
    if STARRED.fullmatch(word) and not _OTHER_ESCAPES.fullmatch(word):
        return ""
    return "".join([character for character in folded(word) if not is_mark(character)])


folded = Memo[str, str](_fold).__getitem__
letters_of = Memo[str, str](_letters).__getitem__  # the folded word, less its punctuation
