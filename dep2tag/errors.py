"""The one exception that users see, and the record of a sentence that was left out."""

from collections.abc import Collection
from difflib import get_close_matches

from msgspec import Struct


class Dep2tagError(Exception):
    """Input or options that cannot be used, with the file and line where they are known."""

    def __init__(self, reason: str, file: str = "", line: int = 0, sentence_id: str = "") -> None:
        super().__init__(reason, file, line, sentence_id)
        self.reason = reason
        self.file = file
        self.line = line
        self.sentence_id = sentence_id

    def __str__(self) -> str:
        return str(self.as_skipped())

    def as_skipped(self) -> "Skipped":
        return Skipped(self.file, self.line, self.sentence_id, self.reason)


class Skipped(Struct, frozen=True):
    file: str
    line: int
    id: str
    reason: str

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        return ": ".join(filter(None, [place, self.id and f"sentence {self.id}", self.reason]))

    def as_error(self) -> Dep2tagError:
        return Dep2tagError(self.reason, self.file, self.line, self.id)


def unknown(kind: str, word: str, known: Collection[str]) -> str:
    """The message for a misspelt word."""
    close = get_close_matches(word, known, 1)
    choice = f"use one of {', '.join(known)}" if known else "there is none"
    return f"unknown {kind} `{word[:60]}`; " + (f"did you mean `{close[0]}`?" if close else choice)


def require_version(found: int, newest: int, kind: str, file: str, line: int = 0) -> None:
    """Refuse a file that a later release wrote."""
    if not 1 <= found <= newest:
        raise Dep2tagError(
            f"{kind} format {found} is not known to this dep2tag, which reads up to {newest}; "
            "a newer release wrote it, so upgrade dep2tag",
            file,
            line,
        )
