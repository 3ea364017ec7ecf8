"""What Unicode's classes say about the ends of words and sentences. A *chunk* is a run without spaces."""

import re
import unicodedata
from collections.abc import Container, Sequence
from functools import cache
from itertools import groupby, pairwise

CHUNK = re.compile(r"\S+")

_LONGEST_KNOWN = 12  # of the parts that may be joined into a known word
_JOINERS = "\u200c\u200d"
_APOSTROPHES = "'’"
_INSIDE_WORDS = {"letters": "-‐._&" + _APOSTROPHES, "digits": ".,:/"}
_ADDRESS = re.compile(r"(?<!\w)(?:(?:\w{2,8}://|www\.)\S*[\w/]|[\w.+-]{1,64}@[\w.-]*\w)")
_STOP_NAMES = re.compile(r"^(?!INVERTED).*(?:FULL STOP|QUESTION MARK|EXCLAMATION MARK|DANDA)$")


@cache
def kind_of(character: str) -> str:
    """`A` upper case, `a` another letter or a mark, `w` a wide letter, `0` a number; else the character."""
    category = unicodedata.category(character)
    if category[0] == "L" and unicodedata.east_asian_width(character) == "W":
        return "a" if unicodedata.name(character, "").startswith("HANGUL") else "w"  # written with spaces
    if category in ("Lu", "Lt"):
        return "A"
    return {"L": "a", "M": "a", "N": "0"}.get(category[0], "a" if category == "Cf" else character)


def shape_of(text: str) -> str:
    return "".join(kind for kind, _ in groupby(map(kind_of, text)))


def possible_cuts(chunk: str) -> list[int]:
    """A letter keeps its marks, and an emoji its parts."""
    return [
        place
        for place in range(1, len(chunk))
        if chunk[place - 1] not in _JOINERS and not _clings(chunk[place])
    ]


@cache
def _clings(character: str) -> bool:
    category = unicodedata.category(character)
    return (
        category[0] == "M" or category == "Cf" or unicodedata.name(character, "").startswith("EMOJI MODIFIER")
    )


def plain_cuts(chunk: str) -> list[int]:
    """Around punctuation, symbols and wide letters, but not inside a number, a compound or an address."""
    whole = {place for found in _ADDRESS.finditer(chunk) for place in range(found.start() + 1, found.end())}
    kinds = [kind_of(character) for character in chunk]
    for place in range(1, len(chunk) - 1):
        around = {kinds[place - 1], kinds[place + 1]}
        if around <= set("Aa0") and chunk[place] in _INSIDE_WORDS["letters"] + _INSIDE_WORDS["digits"] * (
            around == {"0"}
        ):
            kinds[place] = "a"
    cuts, before = [], kinds[:1]
    for place in possible_cuts(chunk):
        pair = {*before, kinds[place]}
        if place not in whole and ("w" in pair or len(pair) > 1 and not pair <= set("Aa0")):
            cuts.append(place)
        before = [kinds[place]]
    return cuts


def cuts_by_known_words(chunk: str, known: Container[str], is_last: bool) -> list[int]:
    """The plain cuts, less those inside a known word, and with one before a known clitic.

    The last chunk of a sentence keeps the cut before its final stop.
    """
    if chunk.isascii() and chunk.isalnum():
        return []
    bounds, cuts = [0, *plain_cuts(chunk), len(chunk)], []
    last = len(bounds) - 1 - (is_last and is_stop(chunk[-1]))
    at = 0
    while at < len(bounds) - 1:
        ends = range(min(at + _LONGEST_KNOWN, last), at + 1, -1)
        start, at = (
            bounds[at],
            next((end for end in ends if chunk[bounds[at] : bounds[end]] in known), at + 1),
        )
        cuts += [start + cut for cut in _before_clitic(chunk[start : bounds[at]], known)] + [bounds[at]]
    return cuts[:-1]


def plain_parts(text: str, known: Container[str] = ()) -> list[tuple[int, int]]:
    """The start and end of each token, by `cuts_by_known_words`."""
    return [
        (chunk.start() + start, chunk.start() + end)
        for chunk in CHUNK.finditer(text)
        for start, end in pairwise([0, *cuts_by_known_words(chunk[0], known, False), len(chunk[0])])
    ]


def tokens_and_spaces(text: str, parts: Sequence[tuple[int, int]]) -> tuple[list[str], list[bool]]:
    """The tokens, and for each gap whether it has a space."""
    return [text[start:end] for start, end in parts], [
        end < start for (_, end), (start, _) in pairwise(parts)
    ]


def _before_clitic(word: str, known: Container[str]) -> list[int]:
    apostrophe = max(map(word.rfind, _APOSTROPHES))
    if apostrophe < 1 or word in known:
        return []
    return [cut for cut in (apostrophe, apostrophe - 1) if cut and word[cut:] in known][:1]


@cache
def is_stop(character: str) -> bool:
    return bool(_STOP_NAMES.match(unicodedata.name(character, "")))


def plain_ends(words: Sequence[str], spaced: Sequence[bool]) -> list[bool]:
    """For each gap, whether a sentence ends: after a stop and what closes on it, before no small letter.

    `spaced` says whether each gap has a space.
    """
    ends, stop = [], ""
    for (word, following), has_space in zip(pairwise(words), spaced, strict=True):
        stop = word[-1] if all(map(is_stop, word)) else stop * _closes(word)
        is_wide = bool(stop) and unicodedata.east_asian_width(stop) in ("W", "F")  # it has its space within
        is_parted = has_space or is_wide and not _closes(following) and not is_stop(following[0])
        ends.append(bool(stop) and is_parted and not following[0].islower())
        stop *= not is_parted
    return ends


def _closes(word: str) -> bool:
    return all(character in "\"'" or unicodedata.category(character) in ("Pe", "Pf") for character in word)
