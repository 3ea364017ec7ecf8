"""Cut a file of brackets into trees."""

import re
from collections.abc import Iterator
from itertools import accumulate, islice

from msgspec.structs import replace

from dep2tag.corpora.brackets import helsinki
from dep2tag.corpora.brackets.margins import COMMENT_MARKS, is_marked_up, without_margins
from dep2tag.corpora.brackets.penn import LEAVES, escape_bare_brackets, parse_block, with_marks_tagged
from dep2tag.corpora.reading.skipping import or_skipped
from dep2tag.corpora.reading.sources import Block, Source, require_sentence_size
from dep2tag.corpora.reading.spelling import quoted
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.limits import MAX_WORDS

_FAULT_AFTER_OPENING = re.compile(r"\(\s*+[^\s()]*+\s*+(?:\)|[^()]++\()", re.ASCII)
_FAULT_AFTER_CLOSING = re.compile(r"\)\s*+[^\s()]", re.ASCII)
_WRAPPER_START = re.compile(r"\(\s*(?:\(|$|(?:TOP|ROOT)\b)")
_OPEN_LABEL_BEFORE_MARGIN = re.compile(r"\([^\s()]*+ *+\n\(")
_STEPS = bytes.maketrans(b"()", b"\x01\xff")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"()"))
_REMARKS = {"/*": "*/", "/~*": "*~/"}  # CorpusSearch's, which run over several lines


def cut_trees(source: Source) -> Iterator[Block | Skipped]:
    """Each tree's text. A tree with an unbalanced bracket ends where the layout shows the next to start."""
    sample = source.sample()
    if not helsinki.is_helsinki(source.name, sample):
        yield from _trees(source, sample)
        return
    has_lemmas = helsinki.has_lemmas(sample)
    for found in _trees(source, sample):
        if tree := found if isinstance(found, Skipped) else or_skipped(helsinki.restated, found, has_lemmas):
            yield tree


def _trees(source: Source, sample: str) -> Iterator[Block | Skipped]:
    for block in _segments(source, sample):
        if block.text.startswith("("):
            yield from _balanced_trees(_unescaped(block) if "\\" in block.text else block)
        else:
            yield block.error(f"the text {quoted(block.text)} stands outside any tree").as_skipped()


def _unescaped(block: Block) -> Block:
    """A backslash before a closing bracket may also be a word, so the balance decides."""
    opened = block.text.replace("\\(", "-LRB-")
    for text in (opened.replace("\\)", "-RRB-"), opened):
        if not _balance(text):
            return replace(block, text=text)
    return block


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    """A remark that is never closed is given back, so that no tree is lost in it."""
    held: list[tuple[int, str]] = []
    end, size = "", 0
    for number, line in source.lines():
        if not held and not (end := _REMARKS.get(line.rstrip(), "") if line[:1] == "/" else ""):
            yield number, line
        elif line.rstrip().endswith(end):
            yield from ((each, "") for each in range(held[0][0], number + 1))
            held, size = [], 0
        else:
            held.append((number, line))
            require_sentence_size(size := size + len(line) + 8, source.name, held[0][0])
    yield from held


def _balance(line: str) -> int:
    return line.count("(") - line.count(")")


def _is_unindented(sample: str) -> bool:
    """Whether trees run over several lines that all start at the margin."""
    return bool(_OPEN_LABEL_BEFORE_MARGIN.search(sample)) and any(
        line.startswith(("(", ")")) and _balance(line) < 0 for line in sample.split("\n")
    )


def _segments(source: Source, sample: str) -> Iterator[Block]:
    """Runs of lines that the layout shows to belong together. A title and comments are passed over."""
    unindented, in_markup = _is_unindented(sample), is_marked_up(sample)
    lines: list[str] = []
    start = margin = depth = size = 0
    name = ""
    for number, line in _lines(source):
        line, own_name = without_margins(line, depth <= 0, in_markup)
        text = escape_bare_brackets(line.lstrip(" \t"))
        indent, balance = len(line) - len(line.lstrip(" \t")), _balance(text)
        if not text or (depth <= 0 and text.startswith(COMMENT_MARKS)):
            text, balance, goes_on = "", 0, True
        elif own_name:
            goes_on = False
        elif not text.startswith("("):
            goes_on = depth > 0 or not start or text.startswith(")")
        elif indent > margin:
            goes_on = bool(start) and (depth > 0 or balance < 0 or (len(lines) > 1 and bool(lines[-1])))
        else:
            goes_on = unindented and depth > 0 and not _WRAPPER_START.match(text)
        if not goes_on:
            if start:
                yield Block("\n".join(lines).rstrip(" \t\n"), source.name, start, name=name)
            lines, start, margin, depth, size, name = [], number, indent, 0, 0, own_name
        if start:
            lines.append(text)
            depth += balance
            size += len(text) + 8
            require_sentence_size(size, source.name, start)
    if start:
        yield Block("\n".join(lines).rstrip(" \t\n"), source.name, start, name=name)


def _balanced_trees(block: Block) -> Iterator[Block | Skipped]:
    """Most segments are one tree, but several trees may share a line."""
    text = block.text
    if excess := _balance(text):
        fault = f"{excess} not closed" if excess > 0 else f"{-excess} too many closed"
        yield block.error(f"unbalanced brackets: {fault}").as_skipped()
        return
    steps = memoryview(text.encode().translate(_STEPS, _NOT_BRACKETS)).cast("b")
    if all(accumulate(steps[:-1])):
        yield _checked(block)
    elif min(accumulate(steps)) < 0:
        yield block.error("unbalanced brackets: one closes that was never opened").as_skipped()
    else:
        start, line = 0, block.line
        for depth, bracket in zip(accumulate(steps), re.finditer(r"[()]\s*", text), strict=True):
            if not depth:
                yield _checked(Block(text[start : bracket.end()].rstrip(), block.file, line))
                line += text.count("\n", start, bracket.end())
                start = bracket.end()
        if text[start:]:
            yield Skipped(block.file, line, "", f"the text {quoted(text[start:])} stands outside any tree")


def _checked(block: Block) -> Block | Skipped:
    """A tree is parsed here only if it looks faulty, so that its sentence can go on without it."""
    is_large = block.text.count("(") > MAX_WORDS
    if is_large and next(islice(LEAVES.finditer(block.text), MAX_WORDS, None), None):
        return block.error(f"the tree has more words than the limit of {MAX_WORDS:,}").as_skipped()
    if is_large or _FAULT_AFTER_OPENING.search(block.text) or _FAULT_AFTER_CLOSING.search(block.text):
        if (text := with_marks_tagged(block.text)) != block.text:
            block = replace(block, text=text, has_untagged=True)
        try:
            parse_block(block)
        except Dep2tagError as error:
            return error.as_skipped()
    return block
