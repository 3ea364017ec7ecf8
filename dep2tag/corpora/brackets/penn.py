"""Bracketed trees, as in the Penn Treebank: cutting a file into trees, and parsing one."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, islice

from dep2tag.corpora.reading.sources import Block, Source, require_sentence_size
from dep2tag.corpora.reading.spelling import quoted
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.limits import MAX_NESTING, MAX_WORDS
from dep2tag.trees.phrase import EMPTY_TAG, Tree

# Only ASCII white space parts words, so that a word may hold U+00A0 or U+2028.
_LEAF = r"\(\s*+([^\s()]++)\s++([^()]++)\)"
_LEAVES = re.compile(_LEAF, re.ASCII)
_PIECES = re.compile(_LEAF + r"|(\))|\(\s*+([^\s()]*+)|([^\s()]++)", re.ASCII)
_FAULT_AFTER_OPENING = re.compile(r"\(\s*+[^\s()]*+\s*+(?:\)|[^()]++\()", re.ASCII)
_FAULT_AFTER_CLOSING = re.compile(r"\)\s*+[^\s()]", re.ASCII)
_SPACES = re.compile(r"\s+", re.ASCII)
_BARE_BRACKET = re.compile(r"(\([^\s()]++ )([()])\)", re.ASCII)
_INDEX = re.compile(r"(?:[-=][0-9]{1,9}){1,3}$")
_WRAPPER_START = re.compile(r"\(\s*(?:\(|$|(?:TOP|ROOT)\b)")
_OPEN_LABEL_BEFORE_MARGIN = re.compile(r"\([^\s()]*+ *+\n\(")
_COMMENT_MARKS = ("#", "%", ";", "*x*", "//", "<")
_STEPS = bytes.maketrans(b"()", b"\x01\xff")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"()"))


def parse_tree(text: str, categories: frozenset[str] = frozenset()) -> Tree:
    """One tree. A label is cut into category, function tags and index, but `categories` stay whole."""
    top: list[Tree | str] = []
    children = top
    above: list[list[Tree | str]] = []
    for piece in _PIECES.finditer(_escape_bare_brackets(text)):
        tag, word, closing, label, stray = piece.groups()
        if tag:
            children.append(parse_leaf(tag, word))
        elif closing:
            if not above:
                raise Dep2tagError("unbalanced brackets: one closes that was never opened")
            if not children:
                raise Dep2tagError("a pair of brackets holds no word and no phrase")
            children = above.pop()
        elif stray:
            raise Dep2tagError(f"the word {quoted(stray)} has no tag and brackets of its own")
        else:
            category, tags, index = split_label(label, categories)
            node = Tree(category, [], tags, index)
            children.append(node)
            above.append(children)
            children = node.children
            if len(above) > MAX_NESTING:
                raise Dep2tagError(f"the tree is nested deeper than the limit of {MAX_NESTING:,}")
    if above:
        raise Dep2tagError(f"unbalanced brackets: {len(above)} not closed")
    if len(top) != 1 or isinstance(top[0], str):
        raise Dep2tagError(f"expected one tree, found {len(top)}")
    return top[0]


def parse_block(block: Block, categories: frozenset[str] = frozenset()) -> Tree:
    try:
        return parse_tree(block.text, categories | block.categories if block.categories else categories)
    except Dep2tagError as error:
        raise block.error(error.reason) from None


@lru_cache(maxsize=1 << 14)
def split_label(label: str, categories: frozenset[str] = frozenset()) -> tuple[str, tuple[str, ...], str]:
    """Category, function tags and index: `NP-SBJ-1` gives `("NP", ("SBJ",), "-1")`."""
    if label in categories:
        return label, (), ""
    name, index = _split_index(label)
    parts = name.split("-")
    if "" in parts:  # such as -LRB-
        return name, (), index
    lengths = range(min(len(parts), 8), 1, -1)
    length = next((length for length in lengths if "-".join(parts[:length]) in categories), 1)
    return "-".join(parts[:length]), tuple(parts[length:]), index


def words_of(text: str) -> list[str]:
    """A tree's words, less the ECs, without building it."""
    return [_one_word(word) for tag, word in _LEAVES.findall(text) if tag != EMPTY_TAG]


def cut_trees(source: Source) -> Iterator[Block | Skipped]:
    """Each tree's text. A tree with an unbalanced bracket ends where the layout shows the next to start."""
    for block in _segments(source):
        if block.text.startswith("("):
            yield from _balanced_trees(block)
        else:
            yield block.error(f"the text {quoted(block.text)} stands outside any tree").as_skipped()


def parse_leaf(tag: str, word: str) -> Tree:
    if not word.isalnum():
        word = _one_word(word)
    if tag == EMPTY_TAG:
        kind, index = _split_index(word)
        return Tree(tag, [kind], (), index)
    if tag[-1].isdigit():
        tag, index = _split_index(tag)
        return Tree(tag, [word], (), index)
    return Tree(tag, [word])


def _one_word(text: str) -> str:
    """All that stands under one tag is one word, such as `10 000`."""
    return _SPACES.sub(" ", text).strip(" ") if " " in text or not text.isprintable() else text


def _split_index(text: str) -> tuple[str, str]:
    index = _INDEX.search(text, 1)
    return (text[: index.start()], index[0]) if index else (text, "")


def _escape_bare_brackets(text: str) -> str:
    """Read `(SYM ()` and `(SYM ))` as words."""
    if " ()" not in text and " ))" not in text:
        return text
    return _BARE_BRACKET.sub(lambda found: found[1] + ("-LRB-)" if found[2] == "(" else "-RRB-)"), text)


def _balance(line: str) -> int:
    return line.count("(") - line.count(")")


def _is_unindented(sample: str) -> bool:
    """Whether trees run over several lines that all start at the margin."""
    return bool(_OPEN_LABEL_BEFORE_MARGIN.search(sample)) and any(
        line.startswith(("(", ")")) and _balance(line) < 0 for line in sample.split("\n")
    )


def _segments(source: Source) -> Iterator[Block]:
    """Runs of lines that the layout shows to belong together. A title and comments are passed over."""
    unindented = _is_unindented(source.sample())
    lines: list[str] = []
    start = margin = depth = size = 0
    for number, line in source.lines():
        text = _escape_bare_brackets(line.lstrip(" \t"))
        indent, balance = len(line) - len(line.lstrip(" \t")), _balance(text)
        if not text or (depth <= 0 and text.startswith(_COMMENT_MARKS)):
            text, balance, goes_on = "", 0, True
        elif not text.startswith("("):
            goes_on = depth > 0 or not start or text.startswith(")")
        elif indent > margin:
            goes_on = bool(start) and (depth > 0 or balance < 0 or (len(lines) > 1 and bool(lines[-1])))
        else:
            goes_on = unindented and depth > 0 and not _WRAPPER_START.match(text)
        if not goes_on:
            if start:
                yield Block("\n".join(lines).rstrip(" \t\n"), source.name, start)
            lines, start, margin, depth, size = [], number, indent, 0, 0
        if start:
            lines.append(text)
            depth += balance
            size += len(text) + 8
            require_sentence_size(size, source.name, start)
    if start:
        yield Block("\n".join(lines).rstrip(" \t\n"), source.name, start)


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
    if is_large and next(islice(_LEAVES.finditer(block.text), MAX_WORDS, None), None):
        return block.error(f"the tree has more words than the limit of {MAX_WORDS:,}").as_skipped()
    if is_large or _FAULT_AFTER_OPENING.search(block.text) or _FAULT_AFTER_CLOSING.search(block.text):
        try:
            parse_block(block)
        except Dep2tagError as error:
            return error.as_skipped()
    return block
