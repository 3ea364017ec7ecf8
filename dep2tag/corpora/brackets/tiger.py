"""TIGER-XML and NeGra export: trees with crossing branches. Secondary edges are not read."""

import re
from collections.abc import Iterator
from typing import Any

from dep2tag.corpora.brackets.discontinuous import Vertex, bracketed
from dep2tag.corpora.reading.sources import Block, Source, require_sentence_size
from dep2tag.corpora.reading.spelling import GAP, quoted
from dep2tag.corpora.reading.xml_input import xml_elements
from dep2tag.errors import Dep2tagError, Skipped

_PHRASE_NUMBER = re.compile(r"#([5-9][0-9]{2}|[0-9]{4,9})")


def read_tiger(source: Source) -> Iterator[Block | Skipped]:
    for sentence in xml_elements(source, ("s",)):
        try:
            yield _block(*_tiger_vertices(sentence), source.name, sentence.sourceline)
        except Dep2tagError as error:
            yield Skipped(source.name, sentence.sourceline, sentence.get("id", ""), error.reason)


def read_negra(source: Source) -> Iterator[Block | Skipped]:
    rows: list[tuple[int, str]] = []
    start, name, size = 0, "", 0
    for number, line in source.lines():
        line = line.strip(" \t")
        mark, *rest = GAP.split(line, 2)
        if mark == "#BOS":
            if start:
                yield Skipped(source.name, start, name, "the sentence has no #EOS")
            rows, start, name, size = [], number, "".join(rest[:1]), 0
        elif mark == "#EOS" and not start:
            yield Skipped(source.name, number, "".join(rest[:1]), "the sentence has no #BOS")
        elif mark == "#EOS":
            try:
                yield _block(*_negra_vertices(rows), source.name, start)
            except Dep2tagError as error:
                yield Skipped(source.name, error.line or start, name, error.reason)
            start = 0
        elif start and line and not line.startswith("%%"):
            rows.append((number, line))
            size += len(line) + 32
            require_sentence_size(size, source.name, start)
    if start:
        yield Skipped(source.name, start, name, "the sentence has no #EOS")


def _block(words: list[Vertex], phrases: list[Vertex], file: str, line: int) -> Block:
    whole = frozenset(phrase.category for phrase in phrases if "-" in phrase.category)
    return Block(bracketed(words, phrases), file, line, whole)


def _tiger_vertices(sentence: Any) -> tuple[list[Vertex], list[Vertex]]:
    terminals, nonterminals = list(sentence.iter("{*}t")), list(sentence.iter("{*}nt"))
    if any(not terminal.get("word") for terminal in terminals):
        raise Dep2tagError("a terminal has no word")
    words = [Vertex(terminal.get("pos") or "--", terminal.get("word")) for terminal in terminals]
    phrases = [Vertex(phrase.get("cat", "--")) for phrase in nonterminals]
    ids = [element.get("id") for element in terminals + nonterminals]
    named = dict(zip(ids, words + phrases, strict=True))
    if len(named) < len(ids):
        raise Dep2tagError("two nodes have one id")
    for element, phrase in zip(nonterminals, phrases, strict=True):
        for edge in element.iterchildren("{*}edge"):
            target = edge.get("idref", "")
            if target not in named:
                raise Dep2tagError(f"an edge leads to {quoted(target)}, which is no node")
            if named[target].parent:
                raise Dep2tagError(f"the node {quoted(target)} has two parents")
            named[target].parent, named[target].edge = phrase, edge.get("label", "")
    return words, phrases


def _negra_vertices(rows: list[tuple[int, str]]) -> tuple[list[Vertex], list[Vertex]]:
    words: list[Vertex] = []
    phrases: dict[str, Vertex] = {}
    parents = []
    for number, line in rows:
        fields = _negra_fields(line)
        if len(fields) < 5:
            raise Dep2tagError(f"short row: {len(fields)} columns, not 5", line=number)
        if len(fields) % 2 == 0:
            del fields[1]  # version 4 has a lemma
        word, category, _, edge, parent = fields[:5]
        phrase = _PHRASE_NUMBER.fullmatch(word)
        vertex = Vertex(category, None if phrase else word, edge)
        if not phrase:
            words.append(vertex)
        elif phrases.setdefault(phrase[1], vertex) is not vertex:
            raise Dep2tagError(f"two phrases have the number {phrase[1]}", line=number)
        parents.append((number, vertex, parent))
    for number, vertex, parent in parents:
        if parent != "0" and parent not in phrases:
            raise Dep2tagError(f"the parent {quoted(parent)} is no phrase of the sentence", line=number)
        vertex.parent = phrases.get(parent)
    return words, list(phrases.values())


def _negra_fields(line: str) -> list[str]:
    """Where tabs part the columns, a word may hold a space."""
    row = re.split(r"[ \t]%%", line, maxsplit=1)[0].rstrip(" \t")
    fields = [field.strip(" ") for field in row.split("\t") if field.strip(" ")]
    return fields if len(fields) >= 5 else GAP.split(row)
