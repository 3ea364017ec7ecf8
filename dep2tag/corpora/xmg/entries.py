"""An XMG `<entry>` as templates. Of the features, only the category and dep2tag's own marks are read."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import cast

from lxml.etree import _Element as Element

from dep2tag.errors import Dep2tagError
from dep2tag.trees.phrase import EMPTY_TAG
from dep2tag.trees.template import ANCHOR, Kind, Node

MAX_VARIANTS = 1_000  # trees that one entry's alternatives may stand for

# The features and the class in which `export` keeps what XMG has no place for.
ADDED, TAG, REFINEMENT, EMPTY_KIND = "dep2tag_added", "dep2tag_tag_", "dep2tag_refinement", "dep2tag_empty"
BARE_ANCHOR, UNLABELLED_NODE, START_CLASS = "dep2tag_bare", "dep2tag_unlabelled", "dep2tag_start"
LABEL, MEMBER = "dep2tag_label", "dep2tag_tree"

ANCHORS = ("anchor", "nadjanc")
COANCHORS = ("coanchor", "nadjcoanc")
_CLOSED = ("nadj", "nadjanc", "nadjcoanc")
_TYPES = ("std", "nadj", "subst", "foot", "lex", *ANCHORS, *COANCHORS)
_READ = ("cat", "lex", "phon")


class OpenCategory(Exception):
    """A node's category is a variable or missing, which no template can say."""


def line_of(element: Element) -> int:
    return cast(int, element.sourceline)


def features(structure: Element | None) -> dict[str, Element]:
    """An `<fs>`'s values by name, those inside `top` and `bot` included."""
    found: dict[str, Element] = {}
    for feature in () if structure is None else structure.iterfind("f"):
        name, value = feature.get("name", ""), next(feature.iterchildren("sym", "vAlt", "fs"), None)
        if name in ("top", "bot"):
            found = features(value) | found
        elif value is not None:
            found[name] = value
    return found


def constants(value: Element | None) -> list[str]:
    """The atoms that a value allows; none for a variable or a structure."""
    if value is None or value.tag == "fs":
        return []
    return list(
        dict.fromkeys(symbol.get("value", "") for symbol in value.iter("sym") if "value" in symbol.attrib)
    )


def has_unread_features(root: Element) -> bool:
    names = (name for node in root.iter("node") for name in features(node.find("narg/fs")))
    return any(name not in _READ and not name.startswith("dep2tag_") for name in names)


def variants(root: Element, coanchors: Mapping[str, list[str]]) -> Iterator[tuple[Node, str]]:
    """A tree for each choice among alternative categories and co-anchors, with its anchor's category."""
    options: dict[object, list[str]] = {}
    nodes = list(root.iter("node"))
    for node in nodes:
        if node.get("type", "std") not in _TYPES:
            raise Dep2tagError(f"a TAG has no node of type '{node.get('type')}'", line=line_of(node))
        if node.get("type") != "lex":
            key, categories = _categories(node, root)
            options[key] = options.get(key) or categories
        if node.get("type") in COANCHORS and coanchors.get(node.get("name", "")):
            options[node, "word"] = coanchors[node.get("name", "")]
    anchors = [node for node in nodes if node.get("type") in ANCHORS]
    if len(anchors) > 1:
        raise Dep2tagError("the tree has more than one anchor; the others must be co-anchors")
    if not all(options.values()):
        raise OpenCategory
    if math.prod(map(len, options.values())) > MAX_VARIANTS:
        raise Dep2tagError(
            f"the entry's alternatives stand for more than the limit of {MAX_VARIANTS:,} trees"
        )
    for values in itertools.product(*options.values()):
        chosen = dict(zip(options, values, strict=True))
        yield _node(root, root, chosen), chosen[_categories(anchors[0], root)[0]] if anchors else ""


def _categories(node: Element, root: Element) -> tuple[object, list[str]]:
    """The node's possible categories, under a key that is shared by the nodes that must agree."""
    value = features(node.find("narg/fs")).get("cat")
    categories = [category for category in constants(value) if category]
    if node.get("type") == "foot" and len(categories) != 1 and node is not root:
        return _categories(root, root)[0], categories
    return (value is not None and (value.get("coref") or value.get("varname"))) or node, categories


def _node(element: Element, root: Element, chosen: dict[object, str]) -> Node:
    node_type = element.get("type", "std")
    values = {
        name: "".join(constants(value)[:1]) for name, value in features(element.find("narg/fs")).items()
    }
    children = tuple([_node(child, root, chosen) for child in element.iterfind("node")])
    if children and node_type in ("foot", "lex", *ANCHORS, *COANCHORS):
        raise Dep2tagError(f"a node of type '{node_type}' has children", line=line_of(element))
    if node_type == "lex":
        return _terminal(values)
    if node_type in ANCHORS:
        if BARE_ANCHOR in values:
            return ANCHOR
        children = (ANCHOR,)
    elif (element, "word") in chosen:
        children = (Node(Kind.WORD, chosen[element, "word"]),)
    kind = Kind.INNER if children else Kind.FOOT if node_type == "foot" else Kind.SLOT
    refinement = values.get(REFINEMENT, "")
    category = values.get(LABEL) or chosen[_categories(element, root)[0]]
    if category == EMPTY_TAG and len(children) == 1 and children[0].kind == Kind.EMPTY:
        return children[0]
    tags = tuple(name.removeprefix(TAG) for name in values if name.startswith(TAG))
    closed = node_type in _CLOSED and kind == Kind.INNER
    return Node(
        kind,
        "" if UNLABELLED_NODE in values else category,
        children,
        ADDED in values,
        tags,
        refinement,
        closed,
    )


def _terminal(values: dict[str, str]) -> Node:
    # XMG's grammars write an empty leaf with phon = e.
    word = "" if values.get("phon") == "e" else values.get("lex") or values.get("cat") or values.get("phon")
    return Node(Kind.WORD, word) if word else Node(Kind.EMPTY, values.get(EMPTY_KIND) or "ε")
