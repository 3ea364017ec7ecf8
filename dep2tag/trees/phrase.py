"""Phrase-structure trees, derived or flattened."""

import re
from collections.abc import Iterator
from typing import Any

from msgspec import Struct
from msgspec.structs import astuple

from dep2tag.memo import Memo

EMPTY_TAG = "-NONE-"
WRAPPERS = frozenset({"", "TOP", "ROOT"})

_UNSAFE = re.compile(r"[\s()]|\\$")
_SPACE = re.compile(r"\s")
_REFERENCE = re.compile(r"-(\d{1,9})")


class Tree(Struct):
    """A node. An EC has the category `-NONE-` and its kind as the only child.

    `index` is the label's suffix as written: `-1`, `=2` or both. `added` marks a node that
    flattening removes. In a derived tree, `step` and `address` say where the node came from.
    """

    category: str
    children: "list[Tree | str]"
    tags: tuple[str, ...] = ()
    index: str = ""
    added: bool = False
    step: int = -1
    address: str = ""

    @property
    def label(self) -> str:
        return "-".join((self.category, *self.tags)) + self.index

    @property
    def is_empty_leaf(self) -> bool:
        return self.category == EMPTY_TAG

    @property
    def is_preterminal(self) -> bool:
        return len(self.children) == 1 and isinstance(self.children[0], str)

    def subtrees(self) -> "Iterator[Tree]":
        """This node and all below it, in preorder."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            for child in node.children[::-1]:
                if not isinstance(child, str):
                    stack.append(child)

    def words(self) -> list[str]:
        """The leaves, less the ECs."""
        words: list[str] = []
        stack: list[Tree | str] = [self]
        while stack:
            node = stack.pop()
            if isinstance(node, str):
                words.append(node)
            elif node.category != EMPTY_TAG:
                stack += reversed(node.children)
        return words

    def flattened(self) -> "Tree":
        """The tree in the treebank's own style: each added node gives way to its children."""
        children: list[Tree | str] = []
        _flatten_into(children, self)
        return Tree(self.category, children, self.tags, self.index, False, self.step, self.address)

    def to_nltk(self) -> Any:
        """This tree as an `nltk.Tree`. It needs the `nltk` package."""
        import nltk

        if self.is_empty_leaf:
            return nltk.Tree(EMPTY_TAG, [f"{self.children[0]}{self.index}"])
        children = [child if isinstance(child, str) else child.to_nltk() for child in self.children]
        return nltk.Tree("@" * self.added + self.label, children)

    def __reduce__(self) -> tuple[Any, ...]:
        """Flat, since `pickle` recurses on the C stack. A row has None for each child that is a tree."""
        rows = [
            (
                node.category,
                [child if isinstance(child, str) else None for child in node.children],
                *astuple(node)[2:],
            )
            for node in self.subtrees()
        ]
        return _from_preorder, (rows,)

    def __str__(self) -> str:
        parts: list[str] = []
        _write(parts, self)
        return "".join(parts)[1:]


def reference_in(index: str) -> int | None:
    """The number that coindexes a trace and its antecedent: 1 in `-1=2`. A gapping index is none."""
    return int(found[1]) if index and (found := _REFERENCE.search(index)) else None


def bracket_safe(text: str) -> str:
    """Spell a word or label so that it is one token inside brackets."""
    if text.isalnum() or (text and not _UNSAFE.search(text)):
        return text
    text = _SPACE.sub("_", text).replace("(", "-LRB-").replace(")", "-RRB-")
    # Some readers take a backslash before the closing bracket for an escape.
    return text + " " if text.endswith("\\") else text or "_"


def _from_preorder(rows: list[tuple[Any, ...]]) -> Tree:
    built: list[Tree] = []
    for category, children, *marks in reversed(rows):
        built.append(Tree(category, [built.pop() if child is None else child for child in children], *marks))
    return built[0]


def _flatten_into(flat: "list[Tree | str]", node: Tree) -> None:
    for child in node.children:
        if isinstance(child, str) or isinstance(child.children[0], str) and len(child.children) == 1:
            flat.append(child if isinstance(child, str) or not child.added else child.flattened())
        elif child.added:
            _flatten_into(flat, child)
        else:
            flat.append(child.flattened())


def _write(parts: list[str], node: Tree) -> None:
    category, children = node.category, node.children
    if category == EMPTY_TAG:
        parts.append(f" ({EMPTY_TAG} {bracket_safe(f'{children[0]}{node.index}')})")
        return
    if node.tags or node.index or node.added:
        parts.append((" (@" if node.added else " (") + _safe_label(node.label))
    else:
        parts.append(_OPENINGS[category])
    for child in children:
        if isinstance(child, str):
            parts.append(" " + (child if child.isalnum() else bracket_safe(child)))
        else:
            _write(parts, child)
    parts.append(")")


def _safe_label(label: str) -> str:
    return label and bracket_safe(label)


_OPENINGS = Memo[str, str](lambda category: " (" + _safe_label(category))
