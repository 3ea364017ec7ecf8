"""Two sets of trees over the same sentences, with their differences grouped by kind."""

from collections.abc import Iterator
from itertools import chain, zip_longest

from msgspec import Struct

from dep2tag.corpora.alignment.by_key import Aligner
from dep2tag.corpora.brackets import penn
from dep2tag.corpora.reading.skipping import usable
from dep2tag.corpora.reading.sources import Block
from dep2tag.corpora.reading.spelling import match_key, opening
from dep2tag.errors import Skipped
from dep2tag.trees.edits import Edit, edits_between
from dep2tag.trees.phrase import Tree

_CLUTTER = 3  # an example that shows other edits too counts as so many times longer
_MANY_EDITS = 50  # a tree with more is a poor example


class Place(Struct):
    """A sentence's tree. Only a folder knows ids."""

    file: str
    line: int
    opening: str
    id: str = ""


class Example(Struct):
    sentence: Place
    old: str
    new: str


class Cause(Struct):
    cause: str
    edits: int


class Kind(Struct):
    """`changed` has the places, in `Difference.changed`, of the trees with such an edit."""

    kind: str
    family: str
    example: Example
    trees: int = 0
    edits: int = 0
    changed: list[int] = []
    causes: list[Cause] = []


class Changed(Struct):
    """Each edit is its kind, and the numbers of its phrase's first and last words."""

    old: Place
    new: Place
    edits: list[tuple[str, int, int]]


class Difference(Struct):
    paired: int = 0
    changed: list[Changed] = []
    kinds: list[Kind] = []
    only_old: list[Place] = []
    only_new: list[Place] = []
    skipped: list[Skipped] = []


class Grouping:
    """Takes pairs of trees one by one, and keeps of each kind of edit its shortest example."""

    def __init__(self) -> None:
        self.changed: list[Changed] = []
        self._kinds: dict[str, Kind] = {}
        self._lengths: dict[str, tuple[int, int, int]] = {}

    def add(self, old: Tree, new: Tree, old_place: Place, new_place: Place) -> None:
        if not (edits := edits_between(old, new)):
            return
        number, words = len(self.changed), len(new.words())
        spans = [(edit.kind, edit.words.start + 1, edit.words.stop) for edit in edits]
        self.changed.append(Changed(old_place, new_place, spans))
        for edit in sorted(edits, key=lambda edit: len(edit.shown)):
            length = len(edit.shown) * (1 if _is_alone(edit, edits) else _CLUTTER), len(edits), words
            if edit.kind not in self._kinds or length < self._lengths[edit.kind]:
                example = Example(new_place, str(edit.old), str(edit.new))
                self._kinds.setdefault(edit.kind, Kind(edit.kind, edit.family, example)).example = example
                self._lengths[edit.kind] = length
            kind = self._kinds[edit.kind]
            kind.edits += 1
            if kind.changed[-1:] != [number]:
                kind.changed.append(number)
                kind.trees += 1

    def kinds(self) -> list[Kind]:
        """Commonest first."""
        return sorted(self._kinds.values(), key=lambda kind: (-kind.trees, -kind.edits, kind.kind))


def _is_alone(edit: Edit, edits: list[Edit]) -> bool:
    """Whether its subtrees show no other kind of edit."""
    others = (other.words for other in edits if other.kind != edit.kind)
    return len(edits) <= _MANY_EDITS and not any(
        words.start in edit.shown and words.stop <= edit.shown.stop for words in others
    )


def compare(
    olds: Iterator[Block | Skipped], news: Iterator[Block | Skipped], categories: frozenset[str] = frozenset()
) -> Difference:
    """The k-th tree with some words is paired with the other side's k-th."""
    difference, grouping = Difference(), Grouping()
    for old, new in _paired(usable(olds, difference.skipped), usable(news, difference.skipped)):
        if old and new:
            difference.paired += 1
            if old.text != new.text:
                trees = penn.parse_block(old, categories), penn.parse_block(new, categories)
                grouping.add(*trees, _place(old), _place(new))
        elif old:
            difference.only_old.append(_place(old))
        elif new:
            difference.only_new.append(_place(new))
    difference.only_new.sort(key=lambda place: (place.file, place.line))
    difference.changed, difference.kinds = grouping.changed, grouping.kinds()
    return difference


def _paired(olds: Iterator[Block], news: Iterator[Block]) -> Iterator[tuple[Block | None, Block | None]]:
    """While both sides keep in step, equal lines need no look at their words."""
    for old, new in zip_longest(olds, news):
        if not (old and new and (old.text == new.text or _key(old) == _key(new))):
            olds, news = chain(filter(None, [old]), olds), chain(filter(None, [new]), news)
            break
        yield old, new
    waiting = Aligner((_key(new), new) for new in news)
    for old in olds:
        yield old, waiting.take(_key(old))
    for new in waiting.left_over():
        yield None, new


def _key(block: Block) -> str:
    return match_key(penn.words_of(block.text))


def _place(block: Block) -> Place:
    return Place(block.file, block.line, opening(penn.words_of(block.text)))
