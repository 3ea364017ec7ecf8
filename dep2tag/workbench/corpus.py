"""The treebank in memory, with the accepted trees in their places."""

from collections.abc import Iterator
from functools import cached_property

from msgspec.structs import replace

from dep2tag.corpora.reading.sources import Block
from dep2tag.corpora.reading.spelling import match_key
from dep2tag.corpora.treebank import Item, Treebank
from dep2tag.errors import Dep2tagError

# By a sentence's number, what stands in place of its given tree. None takes that away.
Settled = dict[int, Block | None]


class Corpus(Treebank):
    """Sentences are kept as text and parsed when wanted, so that a large treebank opens at once."""

    settled: Settled = {}

    def __len__(self) -> int:
        return len(self.given)

    @cached_property
    def given(self) -> list[Item]:
        """With the trees of `--phrases` alone."""
        return list(super().items())

    @property
    def has_phrases(self) -> bool:
        return any(item.tree for item in self.items()) or (super().has_phrases and not self.settled)

    def items(self) -> Iterator[Item]:
        return (self.item(item.number, self.settled.get(item.number, item.tree)) for item in self.given)

    def item(self, number: int, tree: Block | None = None) -> Item:
        """Numbers start at 1."""
        if not 1 <= number <= len(self):
            raise Dep2tagError(f"there is no sentence @{number}")
        return replace(self.given[number - 1], tree=tree, categories=frozenset(self.categories))

    def estimated_sentences(self) -> int:
        return len(self)

    def with_words(self, key: str, hints: list[int]) -> Iterator[int]:
        """The sentences whose words have this `match_key`. A right hint spares reading them all."""
        for hint in hints:
            if 1 <= hint <= len(self) and match_key(self.item(hint).words()) == key:
                yield hint
        yield from self._by_words.get(key, ())

    @cached_property
    def _by_words(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for item in self.given:
            found.setdefault(match_key(item.words()), []).append(item.number)
        return found
