"""What the page sends, and the larger things that it gets. Sentences are numbered from 1."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from dep2tag.view.figures import Graph
from dep2tag.workbench.desk import View
from dep2tag.workbench.learning.student import Written
from dep2tag.workbench.operations import Operation
from dep2tag.workbench.records import State

LONGEST_NOTE = 2000


class Nothing(Struct):
    pass


class OfSentence(Struct):
    number: int


class OfTree(OfSentence):
    brackets: str


class Edit(OfTree):
    """`start` is the tree that the user began with. Without an operation, the tree is only checked."""

    start: str
    operation: Operation | None = None


class Verdict(OfTree):
    """`revision` is the one that the page last saw. `start` is as in an edit."""

    start: str
    revision: str
    state: State
    note: Annotated[str, Meta(max_length=LONGEST_NOTE)] = ""


class Wanted(Struct):
    source: Literal[
        "suggested", "breaches", "words", "pattern", "listed", "accepted", "flagged", "skipped", "broken"
    ]
    query: str = ""
    numbers: list[int] = []


class OverrideLine(Struct):
    line: str
    remove: bool = False


class Opened(Struct):
    """`state` is a decision's, or `given` for a tree of `--phrases`, or `draft`."""

    number: int
    id: str
    words: list[str]
    mirrored: bool
    dependencies: Graph
    state: str
    note: str
    revision: str
    view: View
    doubtful: list[int]  # words of a draft


class Row(Struct):
    number: int
    id: str
    text: str
    state: str
    remark: str


class Listing(Struct):
    rows: list[Row]
    remark: str = ""


class Status(Struct):
    """`history` says of each accepted draft, in order, whether it was right as it stood."""

    project: str
    sentences: int
    drafted: int
    counts: dict[str, int]
    history: list[bool]
    lesson: int
    followed: int
    version: str  # changes when a list may have
    activity: str
    is_behind: bool
    share: float  # of a conversion
    changed: int
    redrafted: int
    written: Written | None
    overrides: list[str]
    faults: list[str]
