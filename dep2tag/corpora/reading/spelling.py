"""How words are parted, escaped and quoted, and one spelling for those that layers spell differently."""

import re
import unicodedata
from collections.abc import Iterable

GAP = re.compile(r"[ \t]+")  # other white space may stand inside a word

_ESCAPES = {
    "-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}",
    "-LAB-": "<", "-RAB-": ">", "\\/": "/", "\\*": "*", "``": '"', "''": '"',
}  # fmt: skip
_ESCAPES |= {escape.lower(): character for escape, character in _ESCAPES.items()}
_RESPELT = re.compile("|".join([*map(re.escape, _ESCAPES), r"[^\S\n]"]))


def match_key(words: Iterable[str]) -> str:
    """A text that is equal for two layers of one sentence."""
    text = unicodedata.normalize("NFC", "\n".join(words))
    return _RESPELT.sub(lambda found: _ESCAPES.get(found[0], "_"), text)


def with_real_brackets(word: str) -> str:
    """A tree's word as it stands in text."""
    return word.replace("-LRB-", "(").replace("-RRB-", ")")


def opening(words: list[str]) -> str:
    """The first words, to name a sentence in a message."""
    text = " ".join(words[:8])
    return f'"{text[:80]}{" ..." if len(words) > 8 or len(text) > 80 else ""}"'


def quoted(value: str) -> str:
    """A value from the input, cut short for a message."""
    return repr(value if len(value) <= 40 else value[:40] + "...")
