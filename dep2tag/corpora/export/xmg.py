"""XMG's XML, as TuLiPA reads it: a grammar in families, a lemma file and a morph file."""

import re
from collections.abc import Iterable, Iterator
from copy import copy
from functools import lru_cache
from pathlib import Path

from lxml.etree import Element, SubElement, _Element

from dep2tag.corpora.export.common import UNLABELLED, Exported
from dep2tag.corpora.export.xml_output import document
from dep2tag.corpora.xmg import entries
from dep2tag.errors import Dep2tagError
from dep2tag.trees.derivation import Derivation
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.template import Kind, Node, Template

FILES = TREES, LEMMAS, MORPHS = "grammar.xml", "lemma.xml", "morph.xml"
CANNOT_HOLD = (
    "counts, probabilities, derivations or sister adjunction: in TuLiPA each modifier adds a level "
    "and @ nodes stay"
)

_FAMILY_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_-]*")
_NOT_IN_A_CATEGORY = re.compile(r"^[^A-Za-z]|[^A-Za-z0-9-]")
_BARE_CATEGORY = "WORD"  # for a `<>` that has no preterminal of its own

_Member = tuple[str, str]  # a family's XML name, and a template's name
_Claims = dict[str, dict[str, list[_Member]]]  # by word and category


def write_xmg(grammar: Grammar, output: Path, derivations: Iterable[Derivation] = ()) -> Exported:
    """A template has an entry in each family that `derivations` use it in, and always in its commonest."""
    exported, families = Exported(CANNOT_HOLD), _Families(grammar)
    categories = {name: _anchor_category(template) for name, template in grammar.templates.items()}
    claims: _Claims = {}
    members = {(families.of(name), name): None for name in grammar.templates}
    for word, member in _anchorings(grammar, derivations, families):
        members[member] = None
        if category := categories[member[1]]:
            claims.setdefault(word, {}).setdefault(category, []).append(member)
    with (output / TREES).open("wb") as stream, document(stream, "grammar", "xmg-tag.dtd,xml") as writer:
        for family, name in members:
            writer.write(_entry(exported, grammar, grammar.templates[name], family, families), "\n")
    _write_lexicon(output / LEMMAS, "lemmas", _lemmas(exported, claims, families.ids))
    _write_lexicon(output / MORPHS, "morphs", _morphs(exported, claims))
    nodes = (node for template in grammar.templates.values() for node in template.nodes.values())
    examples = {node.symbol: node for node in nodes if node.children}
    if respelt := [symbol for symbol, node in examples.items() if _category(node) != symbol]:
        exported.changes["categories respelt as XML names, as PRP_24_ for PRP$"] = len(respelt)
    if grammar.adjunctions:
        exported.changes["nodes whose `adjoin` lines are lost"] = len(grammar.adjunctions)
    exported.written.update(trees=len(grammar.templates), words=len(claims))
    return exported


def _write_lexicon(file: Path, tag: str, elements: Iterable[_Element]) -> None:
    with (
        file.open("wb") as stream,
        document(stream, "mcgrammar", "xmg-mctag.dtd,xml") as writer,
        writer.element(tag),
    ):
        for element in elements:
            writer.write("\n", element)


class _Families:
    """The XML names of templates and families. A template with no labels is a family of its own."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.ids = {name: name for name in grammar.templates if _FAMILY_NAME.fullmatch(name)}
        for number, name in enumerate(grammar.templates, 1):
            self.ids.setdefault(name, self._free(f"tree{number}"))
        self._commonest = {
            name: key for name in grammar.templates for key, _ in grammar.ranked_labellings(name)[:1]
        }

    def of(self, name: str, key: str = "") -> str:
        uses = self.grammar.labellings.get(name, {})
        labelling = uses.get(key) or uses.get(self._commonest.get(name, ""))
        return _xml_name(labelling.family.replace(" ", "-")) if labelling else self.ids[name]

    def entry_name(self, name: str, family: str) -> str:
        return self.ids[name] if family == self.of(name) else self._free(f"{self.ids[name]}-{family}")

    def _free(self, name: str) -> str:
        while name in self.grammar.templates:
            name += "_"
        return name


def _anchorings(
    grammar: Grammar, derivations: Iterable[Derivation], families: _Families
) -> list[tuple[str, _Member]]:
    """Each word of the lexicon with its templates, in the families in which it was seen with them."""
    keys: dict[tuple[str, str], set[str]] = {}
    for derivation in derivations:
        for step in derivation.etrees:
            if 0 < step.anchor <= len(derivation.words):
                keys.setdefault((step.template, derivation.words[step.anchor - 1]), set()).add(step.labelling)
    return sorted(
        {
            (word, (families.of(name, key), name))
            for name, word in grammar.lexicon
            for key in keys.get((name, word), [""])
        }
    )


def _entry(
    exported: Exported, grammar: Grammar, template: Template, family: str, families: _Families
) -> _Element:
    if sum(node.kind == Kind.ANCHOR for node in template.nodes.values()) > 1:
        reason = f"{template.name} has several <>, but an XMG tree has one anchor"
        raise Dep2tagError(reason, grammar.file, grammar.lines.get(template.name, 0))
    name = families.entry_name(template.name, family)
    entry = Element("entry", name=name)
    SubElement(entry, "family").text = family
    trace = SubElement(entry, "trace")
    if not template.is_auxiliary and template.root.symbol in grammar.starts:
        SubElement(trace, "class").text = entries.START_CLASS
    _add_node(exported, SubElement(entry, "tree", id=name), template.root)
    SubElement(entry, "semantics")
    _add_member(SubElement(entry, "interface"), families.ids[template.name], family)
    return entry


def _add_member(parent: _Element, tree: str, family: str) -> None:
    """The same feature in an entry's interface and in a lemma's filter picks one tree of a family."""
    structure = SubElement(parent, "fs")
    if tree != family:
        SubElement(SubElement(structure, "f", name=entries.MEMBER), "sym", value=tree)


def _is_anchor(node: Node) -> bool:
    return len(node.children) == 1 and node.children[0].kind == Kind.ANCHOR


def _category(node: Node) -> str:
    return _xml_name(node.symbol if node.category else UNLABELLED + node.symbol)


@lru_cache(maxsize=1 << 12)
def _xml_name(symbol: str) -> str:
    """TuLiPA makes an XML element of each category, and stops at one such as `PRP$`."""
    return _NOT_IN_A_CATEGORY.sub(lambda found: f"_{ord(found[0]):X}_", symbol)


def _anchor_category(template: Template) -> str:
    for node in template.nodes.values():
        if _is_anchor(node):
            return _category(node)
        if node.kind == Kind.ANCHOR:
            return _BARE_CATEGORY
    return ""


def _add_node(exported: Exported, parent: _Element, node: Node) -> None:
    node_type, features = _described(node)
    text = exported.xml_text
    element = copy(_childless(node_type, *[(text(name), text(value)) for name, value in features.items()]))
    parent.append(element)
    for child in () if node_type == "anchor" else node.children:
        _add_node(exported, element, child)


@lru_cache(maxsize=1 << 12)
def _childless(node_type: str, *features: tuple[str, str]) -> _Element:
    """Copying an element is several times as fast as building it."""
    element = Element("node", type=node_type)
    structure = SubElement(SubElement(element, "narg"), "fs")
    for name, value in features:
        SubElement(SubElement(structure, "f", name=name), "sym", value=value)
    return element


def _described(node: Node) -> tuple[str, dict[str, str]]:
    """The node's type and features."""
    match node.kind:
        case Kind.ANCHOR:
            return "anchor", {"cat": _BARE_CATEGORY, entries.BARE_ANCHOR: "+"}
        case Kind.WORD:
            return "lex", {"cat": node.category}
        case Kind.EMPTY:
            return "lex", {entries.EMPTY_KIND: node.category}
    # Each mark is a feature of its own that is never negative, so no unification fails on one.
    marks = [entries.ADDED] * node.added + [entries.UNLABELLED_NODE] * (not node.category)
    values = {
        "cat": _category(node),
        **dict.fromkeys(marks + [entries.TAG + tag for tag in node.tags], "+"),
    }
    if node.category and values["cat"] != node.category:
        values[entries.LABEL] = node.category
    if node.refinement:
        values[entries.REFINEMENT] = node.refinement
    if _is_anchor(node):
        return "anchor", values
    return {Kind.SLOT: "subst", Kind.FOOT: "foot"}.get(node.kind, "nadj" if node.closed else "std"), values


def _lemmas(exported: Exported, claims: _Claims, ids: dict[str, str]) -> Iterator[_Element]:
    for word, categories in claims.items():
        for category, members in categories.items():
            lemma = Element("lemma", name=exported.xml_text(word), cat=category)
            for family, name in members:
                lemma.append(copy(_anchor(family, ids[name])))
            yield lemma


@lru_cache(maxsize=1 << 12)
def _anchor(family: str, tree: str) -> _Element:
    anchor = Element("anchor", tree_id=f"family[@name={family}]")
    _add_member(SubElement(anchor, "filter"), tree, family)
    return anchor


def _morphs(exported: Exported, claims: _Claims) -> Iterator[_Element]:
    for word, categories in claims.items():
        morph = Element("morph", lex=exported.xml_text(word))
        for category in categories:
            SubElement(SubElement(morph, "lemmaref", name=exported.xml_text(word), cat=category), "fs")
        yield morph
