"""WX, a Roman spelling of Indian languages. Lemmas and markers are respelt in Devanagari for the rules.

WX does not say what script it stands for, so a file is taken for it only if it looks like Hindi.
"""

import re
from functools import lru_cache

from dep2tag.corpora.reading.anncorra import anncorra_tag
from dep2tag.trees.sentence import Sentence

_CONSONANTS = dict(zip("kKgGfcCjJFtTdDNwWxXnpPbBmyrlvSRsh", "कखगघङचछजझञटठडढणतथदधनपफबभमयरलवशषसह", strict=True))
_CONSONANTS |= {"lY": "ळ", "lYY": "ऴ", "rY": "ऱ", "nY": "ऩ"}
_VOWELS = dict(zip([*"aAiIuUqQLeEoO", "OY", "EY", "eV", "oV"], "अआइईउऊऋॠऌएऐओऔऑऍऎऒ", strict=True))
_VOWEL_SIGNS = dict(zip(_VOWELS, ["", *"ािीुूृॄॢेैोौॉॅॆॊ"], strict=True))
_OTHERS = {"M": "ं", "z": "ँ", "H": "ः"}
_CONSONANT, _VOWEL = ("|".join(sorted(letters, key=len, reverse=True)) for letters in (_CONSONANTS, _VOWELS))
_SYLLABLE = re.compile(f"({_CONSONANT})(Z?)({_VOWEL})?|{_VOWEL}|[MzH]")
_VARIANT = re.compile(r"(?<=[^\x00-\x7f])[12]")
_MARKER = re.compile(r"(?<![^|])vib=([^|]*)")
_COMMON_MARKERS = re.compile(r"[ \t](?:ne|ko|meM|kA|ke|kI|se|hE|hEM|WA|para)[ \t].*?\b(?:V_)?(?:PSP|VAUX|VM)")
_SHORT_VOWELS = re.compile("[eo]V")  # Dravidian languages have them


def is_wx(sample: str) -> bool:
    """Told from Hindi's commonest postpositions and auxiliaries, in a treebank with AnnCorra's features."""
    if "af=" not in sample and "cat-" not in sample:
        return False
    return len(_COMMON_MARKERS.findall(sample)) > len(_SHORT_VOWELS.findall(sample))


def respell(sentence: Sentence) -> None:
    """The words themselves stay as they are."""
    for token in sentence.tokens:
        if not token.empty and anncorra_tag(token.xpos) != "SYM":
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
