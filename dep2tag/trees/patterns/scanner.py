"""A cursor over a pattern's text, and the strings and regular expressions in it."""

import re
import warnings
from collections.abc import Callable

from dep2tag.errors import Dep2tagError

_GAP = re.compile(r"(?:\s+|#.*)*")
_QUOTED = re.compile(r'(i@)?"((?>(?:[^"\\\n]|\\.)*))("?)')
_REGEX = re.compile(r"(i@)?/((?>(?:[^/\\\n]|\\.)*))(/?)")


class PatternError(Dep2tagError):
    """A fault at `place`, which counts the pattern's characters from 0."""

    def __init__(self, reason: str, place: int) -> None:
        super().__init__(reason)
        self.place = place


class Scanner:
    def __init__(self, text: str) -> None:
        self.text = text
        self.place = 0

    def skip(self) -> int:
        """Pass over white space and comments, and give the place after them."""
        self.glued(_GAP)
        return self.place

    def glued(self, token: str | re.Pattern[str]) -> re.Match[str] | None:
        """Take a token that stands right here."""
        if found := re.compile(token).match(self.text, self.place):
            self.place = found.end()
        return found

    def take(self, token: str | re.Pattern[str]) -> re.Match[str] | None:
        """Take the next token, or stay in place."""
        start = self.place
        self.skip()
        if not (found := self.glued(token)):
            self.place = start
        return found

    def sees(self, token: str | re.Pattern[str]) -> bool:
        start = self.place
        found = self.take(token)
        self.place = start
        return bool(found)

    def expected(self, what: str) -> PatternError:
        if self.sees(r";|\Z"):
            return PatternError(
                f"expected {what}, but the pattern ends", len(self.text[: self.place].rstrip())
            )
        found = self.text[self.skip() :].split(None, 1)[0]
        return PatternError(f"expected {what}, but found `{found[:20]}`", self.place)

    def text_test(self) -> Callable[[str], object] | None:
        """Take a quoted string or a regular expression that stands right here, as a test of a text."""
        start = self.place
        if found := self.glued(_QUOTED):
            if not found[3]:
                raise PatternError('this " is never closed; the word " is written "\\""', start)
            wanted = re.sub(r'\\(["\\])', r"\1", found[2])
            return (lambda text: text.lower() == wanted.lower()) if found[1] else wanted.__eq__
        if not (found := self.glued(_REGEX)):
            return None
        if not found[3]:
            raise PatternError('this / is never closed; the word / is written "/"', start)
        try:
            with warnings.catch_warnings(action="ignore"):
                return re.compile(found[2], re.IGNORECASE if found[1] else 0).search
        except (re.error, OverflowError, RecursionError, ValueError) as error:
            reason = f"not a regular expression: {getattr(error, 'msg', 'it is too large')}"
            raise PatternError(reason, found.start(2) + (getattr(error, "pos", 0) or 0)) from None
