"""Elementary trees without their words, and their notation: `(S NP{SBJ}! (VP (V <>)))`."""

import base64
import hashlib
import json
import re
from enum import IntEnum
from functools import lru_cache

from msgspec import Struct

from dep2tag.errors import Dep2tagError
from dep2tag.limits import MAX_NESTING
from dep2tag.memo import MOST_REMEMBERED
from dep2tag.recursion import deep
from dep2tag.trees.phrase import EMPTY_TAG

ROOT_ADDRESS = "0"
MAX_ADDRESS_CHARACTERS = 150_000_000  # Gorn addresses take memory as nodes times depth


class Kind(IntEnum):
    INNER = 0
    SLOT = 1  # NP!
    FOOT = 2  # NP*
    ANCHOR = 3  # <>, the place of any one word
    WORD = 4  # "of"; the category is the word
    EMPTY = 5  # (-NONE- *T*); the category is the kind of EC


_INNER, _SLOT, _FOOT, _ANCHOR, _WORD, _EMPTY = Kind  # an enum's attributes are slow to look up


class Node(Struct, frozen=True, cache_hash=True):
    """A template's node. Substitution and adjunction match on `symbol`.

    `added` (`@NP`) and `tags` (`NP{SBJ}`) belong to the position: whatever comes to stand here takes
    them. `refinement` (`NP^U`) is matched, but is not part of the derived tree's label.
    """

    kind: Kind
    category: str = ""
    children: "tuple[Node, ...]" = ()
    added: bool = False
    tags: tuple[str, ...] = ()
    refinement: str = ""
    closed: bool = False  # NP[NA]: nothing adjoins here

    @property
    def symbol(self) -> str:
        return f"{self.category}^{self.refinement}" if self.refinement else self.category

    def __str__(self) -> str:
        if self.kind is _ANCHOR:
            return "<>"
        if self.kind is _WORD:
            return quoted(self.category)
        if self.kind is _EMPTY:
            bare = _BARE_KIND.fullmatch(self.category)
            return f"({EMPTY_TAG} {self.category if bare else quoted(self.category)})"
        label = _label_text(self.added, self.category, self.refinement, self.tags, self.closed)
        if self.kind is _INNER:
            # Calling the method, not str(), keeps deep trees off the C stack.
            return f"({label} {' '.join([child.__str__() for child in self.children])})"
        return label + ("!" if self.kind is _SLOT else "*")


ANCHOR = Node(Kind.ANCHOR)


class Template:
    """An initial or auxiliary tree. Unless it is given one, its name is a digest of its text."""

    __slots__ = ("children", "foot", "name", "nodes", "root", "slots", "text")

    def __init__(self, root: Node, name: str = "") -> None:
        self.root = root
        self.text = str(root)
        self.nodes, self.children = _addressed(root)
        self.slots = tuple([address for address, node in self.nodes.items() if node.kind is _SLOT])
        feet = [address for address, node in self.nodes.items() if node.kind is _FOOT]
        if len(feet) > 1:
            raise Dep2tagError("the tree has more than one foot")
        self.foot = feet[0] if feet else ""
        if feet and self.nodes[self.foot].symbol != root.symbol:
            raise Dep2tagError(f"the foot is {self.nodes[self.foot].symbol}, but the root is {root.symbol}")
        self.name = name or ("b" if feet else "a") + digest(self.text)

    @property
    def is_auxiliary(self) -> bool:
        return bool(self.foot)

    def is_on_spine(self, address: str) -> bool:
        """Whether the node is on the path from an auxiliary tree's root to its foot."""
        return self.is_auxiliary and (address == ROOT_ADDRESS or f"{self.foot}.".startswith(f"{address}."))

    def __reduce__(self) -> tuple[object, ...]:
        return parse_template, (self.text, self.name)

    def __repr__(self) -> str:
        return f"Template({self.name} {self.text})"


def parent_address(address: str) -> str:
    return address.rpartition(".")[0] or ROOT_ADDRESS


def child_address(address: str, number: int) -> str:
    """The Gorn address of a node's child; children count from 1."""
    return str(number) if address == ROOT_ADDRESS else f"{address}.{number}"


def _addressed(root: Node) -> tuple[dict[str, Node], dict[str, list[tuple[Node, str]]]]:
    """By Gorn address, in preorder: each node, and each inner node's children with their addresses."""
    nodes, children = {}, {}
    stack = [(root, ROOT_ADDRESS)]
    size = 0
    while stack:
        node, address = stack.pop()
        nodes[address] = node
        if node.children:
            size += len(address) * len(node.children)
            if size > MAX_ADDRESS_CHARACTERS:
                raise Dep2tagError("the tree has too many deeply nested nodes")
            start = "" if address == ROOT_ADDRESS else address + "."
            children[address] = [(child, f"{start}{number}") for number, child in enumerate(node.children, 1)]
            stack += children[address][::-1]
    return nodes, children


def digest(text: str) -> str:
    return base64.b32encode(hashlib.blake2b(text.encode(), digest_size=10).digest())[:10].decode().lower()


_QUOTED = r'"(?:[^"\\]|\\.)*"'
_BARE = r'[^\s()"@^{}\[\]!*,]+'
_NAME = rf"(?:{_QUOTED}|{_BARE}|,)"
_BARE_NAME = re.compile(_BARE)
_BARE_KIND = re.compile(r'[^\s()"]+')
_TAG = re.compile(rf"{_QUOTED}|{_BARE}")
_LABEL = re.compile(rf'(@?)({_NAME})(?:\^({_NAME}))?(?:\{{((?:{_QUOTED}|[^"}}])*)\}})?(\[NA\])?([!*↓]?)')
_LINE_BREAKS = re.compile("[\x85\u2028\u2029]")
TOKEN = re.compile(rf'[()]|(?>(?:{_QUOTED}|[^\s()"])+)|".*', re.DOTALL)  # an open quote takes the rest


def quoted(text: str) -> str:
    if text.isalnum():
        return f'"{text}"'
    return _LINE_BREAKS.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(text, ensure_ascii=False))


def unquoted(token: str) -> str:
    if not token.startswith('"'):
        return token
    if token[-1] == '"' and token[1:-1].isalnum():
        return token[1:-1]
    try:
        text: str = json.loads(token)
        text.encode()
    except ValueError:
        raise Dep2tagError(f"{token[:60]} is not a well-formed quoted string") from None
    return text


def _spelt(name: str) -> str:
    return name if _BARE_NAME.fullmatch(name) and name != EMPTY_TAG else quoted(name)


@lru_cache(MOST_REMEMBERED)
def _label_text(added: bool, category: str, refinement: str, tags: tuple[str, ...], closed: bool) -> str:
    label = "@" * added + _spelt(category)
    label += f"^{_spelt(refinement)}" if refinement else ""
    label += "{" + ",".join(map(_spelt, tags)) + "}" if tags else ""
    return label + "[NA]" * closed


@deep()  # unpickling calls it, outside any call of ours
def parse_template(text: str, name: str = "") -> Template:
    return Template(parse_root(text), name)


def parse_root(text: str) -> Node:
    """The nodes alone, for a reader that needs no addresses. The feet are not checked."""
    tokens = TOKEN.findall(text)[::-1]
    if tokens and tokens[0].startswith('"') and not re.match(_QUOTED, tokens[0]):
        raise Dep2tagError(r'a closing " is missing; the word " is written "\""')
    if not tokens or tokens.pop() != "(":
        raise Dep2tagError("a tree must start with '('")
    root = _parse_inner(tokens, 1)
    if tokens:
        raise Dep2tagError(f"'{tokens[-1][:60]}' stands after the tree's last bracket")
    if root.kind is not _INNER:
        raise Dep2tagError("an empty category cannot be a tree's root")
    return root


def _parse_inner(tokens: list[str], depth: int) -> Node:
    if depth > MAX_NESTING:
        raise Dep2tagError(f"brackets nest more than {MAX_NESTING:,} deep")
    if not tokens or tokens[-1] in "()":
        raise Dep2tagError("a label must follow '('")
    label = tokens.pop()
    if label == EMPTY_TAG:
        if len(tokens) < 2 or tokens[-1] in "()" or tokens[-2] != ")":
            raise Dep2tagError(f"an empty category is written ({EMPTY_TAG} KIND)")
        kind = unquoted(tokens.pop())
        tokens.pop()
        return Node(Kind.EMPTY, kind)
    children = []
    while tokens and tokens[-1] != ")":
        token = tokens.pop()
        children.append(_parse_inner(tokens, depth + 1) if token == "(" else _parse_leaf(token))
    if not tokens:
        raise Dep2tagError("a closing bracket is missing; a tree stands on one line")
    tokens.pop()
    if not children:
        raise Dep2tagError(f"({label[:60]}) has no children; a slot is written NP! and a foot NP*")
    node = _labelled(label, True)
    return Node(_INNER, node.category, tuple(children), node.added, node.tags, node.refinement, node.closed)


def _parse_leaf(token: str) -> Node:
    if token in ("<>", "◇"):
        return ANCHOR
    if token == "ε":
        return Node(Kind.EMPTY, token)
    if token[-1] in "!*↓":
        return _labelled(token[:-1] + "!" if token[-1] == "↓" else token, False)
    if not (word := unquoted(token)):
        raise Dep2tagError("a word cannot be empty; the empty string is written ε")
    return Node(Kind.WORD, word)


@lru_cache(MOST_REMEMBERED)
def _labelled(label: str, is_inner: bool) -> Node:
    found = _LABEL.fullmatch(label)
    if not found or bool(found[6]) == is_inner:
        raise Dep2tagError(f"cannot read the label {label[:60]}; put odd characters in double quotes")
    added, category, refinement, tags, closed, end = found.groups("")
    kind = Kind.INNER if is_inner else Kind.FOOT if end == "*" else Kind.SLOT
    function_tags = tuple(map(unquoted, _TAG.findall(tags)))
    return Node(kind, unquoted(category), (), bool(added), function_tags, unquoted(refinement), bool(closed))
