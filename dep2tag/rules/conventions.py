"""A profile's `conventions.txt`: named patterns that no tree may match. See docs/reference/patterns.md."""

import hashlib
import re
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from dep2tag.errors import Dep2tagError, unknown
from dep2tag.trees.derivation import Derivation, Layer
from dep2tag.trees.patterns.attributes import Scene
from dep2tag.trees.patterns.layers import Classes, Layers, Source
from dep2tag.trees.patterns.nodes import nodes_of
from dep2tag.trees.patterns.pattern import Pattern
from dep2tag.trees.phrase import Tree
from dep2tag.trees.sentence import Sentence
from dep2tag.trees.template import Template

CONVENTIONS_FILE = "conventions.txt"
_KEYWORDS = ("convention", "why", "never", "macro", "drop")
_NAME = re.compile(r"[\w-]+")


@dataclass(frozen=True, eq=False)
class Convention:
    """`is_bundled` says that a bundled profile has a convention with this `digest`, wherever it was read."""

    name: str
    explanation: str
    pattern: Pattern
    digest: str  # of the name, the pattern and its macros, less the layout
    file: str
    line: int
    is_bundled: bool = False


class Conventions:
    def __init__(self, conventions: Iterable[Convention], classes: Classes) -> None:
        self._conventions = list(conventions)
        self._classes = classes
        self._checkable: dict[Source, list[Convention]] = {}

    def __iter__(self) -> Iterator[Convention]:
        return iter(self._conventions)

    def __len__(self) -> int:
        return len(self._conventions)

    def without(self, names: Container[str]) -> "Conventions":
        return Conventions([each for each in self if each.name not in names], self._classes)

    def only(self, names: Container[str]) -> "Conventions":
        return Conventions([each for each in self if each.name in names], self._classes)

    def breaches(
        self,
        tree: Tree,
        derivation: Derivation | None,
        sentence: Sentence,
        templates: Mapping[str, Template] | None = None,
        ds_const: Layer | None = None,
    ) -> list[tuple[Convention, Tree]]:
        """Each convention that a flattened tree breaks, with each subtree at which it does.

        `sentence` is the input, before any rule. Only `etrees` and `ds_const` are read of the derivation.
        A pair has no derivation: give None and its `ds_const`. A convention that asks for a layer that
        is not given is passed over. A word that matches is reported as its tag's subtree.
        """
        if not self._conventions:
            return []
        layers = Layers(sentence, derivation, templates, self._classes, ds_const)
        nodes, subtrees = nodes_of(tree)
        scene, sources = Scene(nodes, lambda: layers), layers.sources
        if (checkable := self._checkable.get(sources)) is None:
            checkable = self._checkable[sources] = [each for each in self if each.pattern.needs in sources]
        return [
            (convention, subtrees[node])
            for convention in checkable
            for node in convention.pattern.matches(scene)
        ]


@dataclass
class _Entry:
    """A keyword's line, and those that are indented further below it."""

    keyword: str
    line: int
    indent: int
    lines: dict[int, str] = field(default_factory=dict)  # the keyword is blanked, so columns stay true

    @property
    def words(self) -> list[str]:
        return " ".join(self.lines.values()).split()

    @property
    def name(self) -> str:
        return next(iter(self.words), "")


def read_conventions(files: Iterable[tuple[str, str]]) -> list[Convention]:
    """`files` has each file's name and text, a parent's first. A later file replaces or drops by name."""
    conventions: dict[str, Convention] = {}
    macros: dict[str, str] = {}
    for file, text in files:
        entries = _entries(text, file)
        own = [entry for entry in entries if entry.keyword == "macro"]
        names = {entry.name for entry in own}
        inherited = "".join(body for name, body in macros.items() if name not in names)
        Pattern(f"{_laid_out(own)}{inherited}\n;*", file)  # a fault in a macro that nothing uses
        macros |= {entry.name: "\n" + _laid_out([entry]).lstrip() for entry in own}
        seen = set()
        for first, *body in _blocks(entries, file):
            if first.name in seen:
                raise Dep2tagError(f"this file has already named {first.name}", file, first.line)
            seen.add(first.name)
            if first.keyword == "convention":
                conventions[first.name] = _convention(first, body, own, inherited, file)
            elif not conventions.pop(first.name, None):
                raise Dep2tagError(unknown("inherited convention", first.name, conventions), file, first.line)
    return list(conventions.values())


def _entries(text: str, file: str) -> list[_Entry]:
    entries: list[_Entry] = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        keyword, indent = line.split()[0], len(line) - len(line.lstrip())
        if keyword in _KEYWORDS:
            entries.append(_Entry(keyword, number, indent))
            line = line.replace(keyword, " " * len(keyword), 1)
        elif not entries or entries[-1].keyword in ("convention", "drop") or indent <= entries[-1].indent:
            raise Dep2tagError(unknown("keyword", keyword, _KEYWORDS), file, number)
        if entries[-1].keyword in ("convention", "drop"):
            line = line.partition(" #")[0]
        entries[-1].lines[number] = line.rstrip()
    for entry in entries:
        if entry.keyword in ("convention", "drop") and not _NAME.fullmatch(" ".join(entry.words)):
            raise Dep2tagError(f"write `{entry.keyword} NAME`, with no space in the name", file, entry.line)
        if entry.keyword == "macro" and (len(entry.words) < 2 or not _NAME.fullmatch(entry.name)):
            raise Dep2tagError("write `macro NAME PATTERN`", file, entry.line)
        if not entry.name or (entry.keyword == "never" and entry.name[0] in "#;"):
            raise Dep2tagError(f"nothing follows `{entry.keyword}`", file, entry.line)
    return entries


def _blocks(entries: list[_Entry], file: str) -> list[list[_Entry]]:
    blocks: list[list[_Entry]] = []
    for entry in entries:
        if entry.keyword in ("convention", "drop"):
            blocks.append([entry])
        elif entry.keyword != "macro":
            if not blocks or blocks[-1][0].keyword == "drop":
                raise Dep2tagError(
                    f"`{entry.keyword}` must follow a line `convention NAME`", file, entry.line
                )
            blocks[-1].append(entry)
    return blocks


def _convention(
    first: _Entry, body: list[_Entry], macros: list[_Entry], inherited: str, file: str
) -> Convention:
    explanation = " ".join(word for entry in body if entry.keyword == "why" for word in entry.words)
    nevers = [entry for entry in body if entry.keyword == "never"]
    if not explanation or not nevers:
        missing = "why EXPLANATION" if nevers else "never PATTERN"
        raise Dep2tagError(f"the convention {first.name} needs a line `{missing}`", file, first.line)
    pattern = Pattern(_laid_out([*macros, *nevers]) + inherited, file)
    words = " ; ".join([first.name, *pattern.statements]).split()
    digest = hashlib.blake2b(ascii(words).encode(), digest_size=8).hexdigest()
    return Convention(first.name, explanation, pattern, digest, file, first.line)


def _laid_out(entries: list[_Entry]) -> str:
    """The entries as one pattern, each character in the line and column that it has in the file."""
    lines = {number: line for entry in entries for number, line in entry.lines.items()}
    for entry in entries:
        lines[entry.line] = (";@" if entry.keyword == "macro" else "; ") + lines[entry.line][2:]
    return "\n".join(lines.get(number, "") for number in range(1, max(lines, default=0) + 1))
