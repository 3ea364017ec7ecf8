"""Notice text whose punctuation is still joined to its words."""

import re
import unicodedata
from collections.abc import Container
from dataclasses import dataclass

from dep2tag.corpora.reading.spelling import quoted

_LETTER = r"[^\s!-@\[-`{-~«»“”„‘’…¿¡，。！？；：、।॥،؟]"  # vowel signs too, which `\w` lacks
_WORD = rf"{_LETTER}++(?>(?:['’-]{_LETTER}++)*)"
_JOINED = re.compile(
    rf"""[("“„«\[¿¡]*+{_WORD}(?:[,;:?!)"”»\]…।॥،؟]|\.\.\.)[.,;:?!)"”»\]]*+"""
    rf"""|[("“„«\[¿¡]++{_WORD}\.?|.*{_LETTER}[，。！？；、].*"""
)
_STOPPED = re.compile(rf"({_WORD})\.")
_LONGEST_ABBREVIATION = 3
_SHARE_OF_LINES = 0.02  # tokenised text has the odd `Yahoo!`


@dataclass
class Untokenised:
    """`known` are a model's words, which may have punctuation in them."""

    known: Container[str] = ()
    lines: int = 0
    doubted: int = 0
    first: str = ""

    def look_at(self, words: list[str], file: str, line: int) -> None:
        self.lines += 1
        joined = (
            word
            for word in words
            if not word.isalnum() and word not in self.known and _JOINED.fullmatch(word)
        )
        if word := next(joined, "") or self._with_full_stop(words):
            self.doubted += 1
            self.first = self.first or f"{quoted(word)} at {file}:{line}"

    def warning(self) -> str:
        if not self.doubted or self.doubted < _SHARE_OF_LINES * self.lines:
            return ""
        return (
            f"The text does not seem to be tokenised: in {self.doubted:,} of {self.lines:,} lines "
            f"punctuation is joined to a word, as in {self.first}. Put spaces around it, or add --raw."
        )

    def _with_full_stop(self, words: list[str]) -> str:
        """The last word, if it has the sentence's full stop and is not like an abbreviation."""
        last = words[-1]
        if last in self.known or not (found := _STOPPED.fullmatch(last)):
            return ""
        if any(unicodedata.category(word[0])[0] == "P" and len(word) == 1 for word in words):
            return ""
        stem = found[1]
        is_long = len(stem) > _LONGEST_ABBREVIATION + stem[0].isupper()
        return last if is_long or (stem in self.known and len(stem) > 1) else ""
