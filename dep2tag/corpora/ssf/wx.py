"""WX, the Roman spelling of HDTB's other release. Lemmas and markers are respelt for the rules."""

import re
from functools import lru_cache

from dep2tag.trees.sentence import Sentence

_CONSONANTS = dict(zip("kKgGfcCjJFtTdDNwWxXnpPbBmyrlvSRsh", "कखगघङचछजझञटठडढणतथदधनपफबभमयरलवशषसह", strict=True))
_VOWELS = dict(zip([*"aAiIuUqeEoO", "OY", "EY"], "अआइईउऊऋएऐओऔऑऍ", strict=True))
_VOWEL_SIGNS = dict(zip(_VOWELS, ["", *"ािीुूृेैोौॉॅ"], strict=True))
_OTHERS = {"M": "ं", "z": "ँ", "H": "ः"}
_VOWEL = "|".join(sorted(_VOWELS, key=len, reverse=True))
_SYLLABLE = re.compile(f"([{''.join(_CONSONANTS)}])(Z?)({_VOWEL})?|{_VOWEL}|[MzH]")
_VARIANT = re.compile(r"(?<=[^\x00-\x7f])[12]")
_MARKER = re.compile(r"(?<![^|])vib=([^|]*)")
_COMMON_MARKERS = re.compile(r"[ \t](?:ne|ko|meM|kA|ke|kI|se|hE|hEM|WA|para)[ \t].*?\b(?:PSP|VAUX|VM)\b")


def is_wx(sample: str) -> bool:
    """Told from the commonest postpositions and auxiliaries, in a treebank with AnnCorra's features."""
    return ("af=" in sample or "cat-" in sample) and bool(_COMMON_MARKERS.search(sample))


def respell(sentence: Sentence) -> None:
    """The words themselves stay as they are."""
    for token in sentence.tokens:
        if not token.empty and token.xpos != "SYM":
            token.lemma = devanagari(token.lemma)
            token.feats = _respelt_features(token.feats)


@lru_cache(maxsize=1 << 14)
def devanagari(text: str) -> str:
    return _SYLLABLE.sub(_syllable, text)


@lru_cache(maxsize=1 << 14)
def _respelt_features(feats: str) -> str:
    def marker(found: re.Match[str]) -> str:
        return "vib=" + _VARIANT.sub(lambda digit: "०१२"[int(digit[0])], devanagari(found[1]))

    return _MARKER.sub(marker, feats)


def _syllable(found: re.Match[str]) -> str:
    consonant, dot, vowel = found.groups()
    if not consonant:
        return _VOWELS.get(found[0]) or _OTHERS[found[0]]
    return _CONSONANTS[consonant] + "़" * len(dot) + (_VOWEL_SIGNS[vowel] if vowel else "्")
