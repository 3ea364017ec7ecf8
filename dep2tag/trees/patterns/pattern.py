"""A pattern, ready to be matched."""

from functools import lru_cache
from typing import Any

from dep2tag.errors import Dep2tagError
from dep2tag.trees.patterns.attributes import Scene
from dep2tag.trees.patterns.expressions import Expression
from dep2tag.trees.patterns.layers import Source
from dep2tag.trees.patterns.scanner import PatternError
from dep2tag.trees.patterns.syntax import Reader

_SOURCE_NAMES = {
    Source.DERIVATION: "a derivation with an etree for each word",
    Source.DS_CONST: "DS_const",
    Source.DS: "the dependencies",
    Source.HEAD_WORDS: "the dependencies",
    Source.PROFILE: "a profile",
}


class Pattern:
    """A fault in `text` raises an error with its line and column. `file` is where the text stands."""

    def __init__(self, text: str, file: str = "") -> None:
        try:
            self._expression, reader = _read(text)
        except PatternError as error:
            line = text.count("\n", 0, error.place) + 1
            column = error.place - text.rfind("\n", 0, error.place)
            if file:
                raise Dep2tagError(f"column {column}: {error.reason}", file, line) from None
            place = f"line {line}, column {column}" if "\n" in text else f"column {column}"
            raise Dep2tagError(f"the pattern, {place}: {error.reason}") from None
        self.text = text
        self.needs = self._expression.needs
        self.statements = reader.statements  # the text of each alternative, and of each macro in use
        self.spelt = reader.spelt

    def __reduce__(self) -> tuple[Any, ...]:
        return Pattern, (self.text,)

    def matches(self, scene: Scene) -> list[int]:
        """The nodes that match, in preorder."""
        return sorted(self._expression.select(scene, scene.everything))

    def lacks(self, sources: Source) -> str:
        """In words, something that the pattern needs and that is not among the sources; or ''."""
        missing = self.needs & ~sources
        return next((name for source, name in _SOURCE_NAMES.items() if source in missing), "")


@lru_cache(maxsize=256)
def _read(text: str) -> tuple[Expression, Reader]:
    """A run meets the same conventions in a profile, in its variants and in the rules that embed it."""
    reader = Reader(text)
    return reader.read(), reader
