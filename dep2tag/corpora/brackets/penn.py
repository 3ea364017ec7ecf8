"""Bracketed trees, as in the Penn Treebank: parsing one."""

import re
from functools import lru_cache

from dep2tag.corpora.reading.folding import letters_of
from dep2tag.corpora.reading.sources import Block
from dep2tag.corpora.reading.spelling import quoted
from dep2tag.errors import Dep2tagError
from dep2tag.limits import MAX_NESTING
from dep2tag.trees.phrase import EMPTY_TAG, Tree

# Only ASCII white space parts words, so that a word may hold U+00A0 or U+2028.
_LEAF = r"\(\s*+([^\s()]++)\s++([^()]++)\)"
LEAVES = re.compile(_LEAF, re.ASCII)
_PIECES = re.compile(_LEAF + r"|(\))|\(\s*+([^\s()]*+)|([^\s()]++)", re.ASCII)
_LONE_LABEL = re.compile(r"\(\s*+([^\s()]++)\s*+\)", re.ASCII)
_SPACES = re.compile(r"\s+", re.ASCII)
_BARE_BRACKET = re.compile(r"(\([^\s()]++ )([()])\)", re.ASCII)
_INDEX = re.compile(r"(?:[-=][0-9]{1,9}){1,3}$")


def parse_tree(text: str, categories: frozenset[str] = frozenset()) -> Tree:
    """One tree. A label is cut into category, function tags and index, but `categories` stay whole."""
    top: list[Tree | str] = []
    children = top
    above: list[list[Tree | str]] = []
    for piece in _PIECES.finditer(escape_bare_brackets(text)):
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
    return [_one_word(word) for tag, word in LEAVES.findall(text) if tag != EMPTY_TAG]


def tagged_words(text: str) -> list[tuple[str, str]]:
    return [(tag, _one_word(word)) for tag, word in LEAVES.findall(text) if tag != EMPTY_TAG]


def with_marks_tagged(text: str) -> str:
    """Punctuation with no tag, as in `(S ... .)` or `(S ... (.))`, becomes its own tag."""

    def tagged(mark: str | None, otherwise: str) -> str:
        return (
            f"({mark} {mark})"
            if mark and mark != EMPTY_TAG and not letters_of(mark) and "*" not in mark
            else otherwise
        )

    text = _LONE_LABEL.sub(lambda found: tagged(found[1], found[0]), text)
    return _PIECES.sub(lambda found: tagged(found[5], found[0]), text)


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


def escape_bare_brackets(text: str) -> str:
    """Read `(SYM ()` and `(SYM ))` as words."""
    if " ()" not in text and " ))" not in text:
        return text
    return _BARE_BRACKET.sub(lambda found: found[1] + ("-LRB-)" if found[2] == "(" else "-RRB-)"), text)
