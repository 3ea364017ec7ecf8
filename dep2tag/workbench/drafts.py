"""The latest draft of each sentence, and how the drafts have changed."""

import threading
from collections.abc import Container

from msgspec import Struct

from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.errors import Skipped
from dep2tag.explain.difference import Grouping, Place
from dep2tag.trees.phrase import Tree
from dep2tag.trees.template import Template, parse_template
from dep2tag.view.figures import Figure, is_right_to_left
from dep2tag.workbench.marking import marked_figure, unwrapped

_MOST_GROUPED = 300
_MOST_KINDS = 40


class Draft(Struct, gc=False):
    number: int
    id: str
    text: str
    tree: str
    confidence: float
    breaches: list[str]
    derivation: bytes  # MessagePack; only a search reads it


class Batch(Struct):
    drafts: list[Draft] = []
    broken: dict[int, Skipped] = {}
    templates: dict[str, str] = {}


class KindOfChange(Struct):
    kind: str
    sentences: list[int]
    old: Figure
    new: Figure
    mirrored: bool


class Drafts:
    """One thread adds to it while others read."""

    def __init__(self) -> None:
        self.version = 0
        self.broken: dict[int, Skipped] = {}
        self.templates: dict[str, Template] = {}
        self._drafts: dict[int, Draft] = {}
        self._before: dict[int, str] = {}  # the trees of those that were drafted again since the mark
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._drafts)

    def get(self, number: int) -> Draft | None:
        return self._drafts.get(number)

    def all(self) -> list[Draft]:
        with self._lock:
            return list(self._drafts.values())

    def add(self, batch: Batch) -> None:
        new = {
            name: parse_template(text) for name, text in batch.templates.items() if name not in self.templates
        }
        with self._lock:
            self.templates |= new
            self.broken = self.broken | batch.broken
            for draft in batch.drafts:
                if old := self._drafts.get(draft.number):
                    self._before.setdefault(draft.number, old.tree)
                self._drafts[draft.number] = draft
            self.version += 1

    def mark(self) -> None:
        """Changes are counted from now."""
        with self._lock:
            self._before = {}
            self.version += 1

    def changed(self, done: Container[int]) -> tuple[list[tuple[str, Draft]], int]:
        """Each changed draft after its old tree, and how many were drafted again."""
        with self._lock:
            pairs = [
                (old, self._drafts[number]) for number, old in self._before.items() if number not in done
            ]
        return [(old, draft) for old, draft in pairs if old != draft.tree], len(pairs)


def kinds_of_change(
    changed: list[tuple[str, Draft]], categories: frozenset[str]
) -> tuple[list[KindOfChange], int]:
    """As `diff` groups them, with the number of trees that were looked at."""

    def tree_of(brackets: str) -> Tree:
        return unwrapped(parse_tree(brackets, categories))

    grouping, sample = Grouping(), changed[:_MOST_GROUPED]
    for old, draft in sample:
        place = Place("", draft.number, "")
        grouping.add(tree_of(old), tree_of(draft.tree), place, place)
    kinds = []
    for kind in grouping.kinds()[:_MOST_KINDS]:
        before, after = tree_of(kind.example.old), tree_of(kind.example.new)
        numbers = [grouping.changed[place].new.line for place in kind.changed]
        figures = marked_figure(before, after), marked_figure(after, before)
        kinds.append(KindOfChange(kind.kind, numbers, *figures, is_right_to_left(after.words())))
    return kinds, len(sample)
