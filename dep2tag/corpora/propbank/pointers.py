"""PropBank's pointer lines, which name nodes of the phrase-structure trees."""

import re
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from msgspec import Struct

from dep2tag.corpora.brackets.penn import parse_block
from dep2tag.corpora.propbank.propositions import Entry, Proposition
from dep2tag.corpora.reading.sources import Block, Source
from dep2tag.corpora.reading.spelling import quoted
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.trees.phrase import Tree

_NUMBER = "[0-9]{1,9}"
_ARGUMENT = re.compile(rf"({_NUMBER}:{_NUMBER}(?>(?:[*,;]{_NUMBER}:{_NUMBER})*))-(\S+)")
_START = re.compile(rf"(\S+)\s+({_NUMBER})\s+({_NUMBER})\s(.*)")
_EXTENSIONS = re.compile(r"(?:\.(?:gz|xz|bz2|mrg|parse|gold_parse|tree|trees|ptb|txt))*$")


class _Line(Struct):
    file: str
    line: int
    terminal: int
    roleset: str
    arguments: list[tuple[str, str]]  # pointer and label


def read_entries(
    sources: list[Source], trees: list[tuple[Source, Iterator[Block | Skipped]]]
) -> Iterator[Entry | Skipped]:
    """A line's document is the tree file of the same name, less folders and extensions."""
    documents: dict[str, dict[int, list[_Line]]] = {}
    for source in sources:
        yield from _gather(source, documents)
    for source, blocks in trees:
        only_one = len(trees) == len(documents) == 1
        lines_of = documents.get(next(iter(documents)) if only_one else _document(source.name), {})
        for number, block in enumerate(blocks if lines_of else ()):
            if isinstance(block, Block) and number in lines_of:
                yield from _entry(lines_of.pop(number), block)
    for document, lines_of in documents.items():
        for number, lines in lines_of.items():
            reason = f"the pointers need tree {number} of {quoted(document)}, which is not among the trees"
            yield Skipped(lines[0].file, lines[0].line, "", reason)


def _gather(source: Source, documents: dict[str, dict[int, list[_Line]]]) -> Iterator[Skipped]:
    for number, text in source.lines():
        start = _START.match(text.strip())
        if not text.strip() or text.startswith("#") or (number == 1 and not start and "-rel" not in text):
            continue
        fields = start[4].split() if start else []
        first = next((place for place, field in enumerate(fields) if _ARGUMENT.fullmatch(field)), 0)
        arguments = [found for field in fields[first:] if (found := _ARGUMENT.fullmatch(field))]
        if not start or first < 2 or len(arguments) != len(fields) - first:
            reason = "not a pointer line: file, tree, terminal, annotator, roleset, inflection, arguments"
            yield Skipped(source.name, number, "", reason)
            continue
        line = _Line(
            source.name,
            number,
            int(start[3]),
            fields[first - 2],
            [(found[1], found[2]) for found in arguments],
        )
        documents.setdefault(_document(start[1]), {}).setdefault(int(start[2]), []).append(line)


def _document(name: str) -> str:
    return _EXTENSIONS.sub("", PurePath(name.partition("@")[0] if name.count("@") > 2 else name).name, 1)


def _entry(lines: list[_Line], block: Block) -> Iterator[Entry | Skipped]:
    try:
        tree = parse_block(block)
    except Dep2tagError as error:
        yield Skipped(lines[0].file, lines[0].line, "", f"the pointers' tree is broken: {error}")
        return
    nodes, words = _Nodes(tree), tree.words()
    entry = Entry(lines[0].file, lines[0].line, "", words, len(words), [])
    for line in sorted(lines, key=lambda line: line.terminal):
        try:
            entry.propositions.append(_proposition(line, nodes))
        except Dep2tagError as error:
            yield Skipped(line.file, line.line, "", error.reason)
    yield entry


def _proposition(line: _Line, nodes: "_Nodes") -> Proposition:
    """In a chain, the first link with words is the argument, and a later one is its relative pronoun."""
    if not (own := nodes.words_at(f"{line.terminal}:0")):
        raise Dep2tagError(f"the predicate, terminal {line.terminal}, is an empty element")
    proposition = Proposition(own[0], line.roleset)
    for pointer, label in line.arguments:
        if label == "rel" or label.startswith("LINK"):
            continue
        links = [
            sorted({word for piece in re.split("[,;]", link) for word in nodes.words_at(piece)})
            for link in pointer.split("*")
        ]
        for number, words in enumerate(filter(None, links)):
            proposition.arguments.append((f"R-{label}" if number else label, words))
    return proposition


class _Nodes:
    """The words under each node, found from a terminal. Terminals count the empty elements too."""

    def __init__(self, tree: Tree) -> None:
        self._terminals: list[int] = []
        self._parents: list[int] = []
        self._words: list[range] = []
        self._visit(tree, -1, 1)

    def words_at(self, pointer: str) -> Sequence[int]:
        terminal, height = map(int, pointer.split(":"))
        node = self._terminals[terminal] if terminal < len(self._terminals) else -1
        while height and node >= 0:
            node, height = self._parents[node], height - 1
        if node < 0:
            raise Dep2tagError(f"the pointer {pointer} leads out of its tree")
        return self._words[node]

    def _visit(self, node: Tree, parent: int, start: int) -> int:
        place, end = len(self._parents), start
        self._parents.append(parent)
        self._words.append(range(0))
        for child in node.children:
            if isinstance(child, Tree):
                end = self._visit(child, place, end)
            else:
                self._terminals.append(place)
                end += not node.is_empty_leaf
        self._words[place] = range(start, end)
        return end
