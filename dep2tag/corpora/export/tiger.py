"""TIGER-XML: trees without ECs, in which a displaced phrase hangs where its trace stood."""

import re
import shutil
import tempfile
from collections.abc import Collection
from pathlib import Path
from typing import BinaryIO

from lxml.etree import Element, SubElement, _Element, tostring

from dep2tag.corpora.export.common import Entry, Exported, entries
from dep2tag.corpora.export.crossing import Vertex, with_crossing_branches
from dep2tag.corpora.export.xml_output import document
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.phrase import WRAPPERS, Tree

SIGNATURE = b"<!-- dep2tag export "
CANNOT_HOLD = (
    "ECs, indices or derivations; a displaced phrase hangs where its trace stood, "
    "and other coindexation becomes secondary edges, from the trace's phrase to the antecedent"
)
NO_VALUE = "--"
VIRTUAL_ROOT = "VROOT"

_WORD_FEATURES = ("word", "lemma", "pos", "morph", "supertag")
_SENTENCE_ID = re.compile(r"(?!n\d+_(?:\d+|VROOT)$|dep2tag_export$)[A-Za-z_].*")  # not one that we give out


def write_tiger(folder: Path, grammar: Grammar, stream: BinaryIO, traces: Collection[str]) -> Exported:
    exported = Exported(CANNOT_HOLD)
    labels: dict[str, set[str]] = {"edge": set(), "secedge": set()}
    ids: set[str] = set()
    reason = "TIGER-XML cannot hold a sentence without words"
    with tempfile.TemporaryFile() as body:  # the head comes first, but declares the body's labels
        for entry in entries(folder, grammar, exported, lambda derivation: derivation.words, reason):
            root = with_crossing_branches(_wrapped(entry.tree.flattened()), exported.changes, traces)
            sentence = _sentence(exported, entry, root, _free_id(entry, ids), labels)
            body.write(tostring(sentence, encoding="UTF-8", pretty_print=True))
        body.seek(0)
        with document(stream, "corpus", id="dep2tag_export") as writer:
            writer.write(_head(exported, labels), pretty_print=True)
            with writer.element("body"):
                writer.write("\n")
                writer.flush()
                shutil.copyfileobj(body, stream)
    return exported


def _wrapped(tree: Tree) -> Tree:
    """Readers take a graph's root for a virtual one, and drop its category."""
    return tree if tree.category in WRAPPERS and not tree.is_preterminal else Tree("", [tree])


def _free_id(entry: Entry, ids: set[str]) -> str:
    """The sentence's own id, as nearly as an XML id allows."""
    name = re.sub(r"[^A-Za-z0-9_.-]", "-", entry.derivation.id)
    name = name if _SENTENCE_ID.fullmatch(name) else f"s{name}"
    while name in ids:
        name += f".{entry.line}"
    ids.add(name)
    return name


def _head(exported: Exported, labels: dict[str, set[str]]) -> _Element:
    head = Element("head")
    annotation = SubElement(head, "annotation")
    for feature in _WORD_FEATURES:
        SubElement(annotation, "feature", name=feature, domain="T")
    SubElement(annotation, "feature", name="cat", domain="NT")
    for kind, names in labels.items():
        if names:
            values = SubElement(annotation, f"{kind}label")
            for name in sorted(names):
                SubElement(values, "value", name=exported.xml_text(name))
    return head


def _sentence(
    exported: Exported, entry: Entry, root: Vertex, name: str, labels: dict[str, set[str]]
) -> _Element:
    vertices = list(root.below())
    terminals = sorted((vertex for vertex in vertices if vertex.position), key=lambda vertex: vertex.position)
    phrases = [vertex for vertex in reversed(vertices) if not vertex.position]
    ids = {vertex: f"n{entry.line}_{vertex.position}" for vertex in terminals}
    ids.update(
        {vertex: f"n{entry.line}_{number}" for number, vertex in enumerate(phrases, max(500, len(ids) + 1))}
    )
    ids[root] = f"n{entry.line}_{VIRTUAL_ROOT}"  # disco-dop takes the root's label from its id
    supertags = {step.anchor: step.template for step in entry.derivation.etrees}
    text = exported.xml_text
    sentence = Element("s", id=name)
    graph = SubElement(sentence, "graph", root=ids[root])
    words, nonterminals = SubElement(graph, "terminals"), SubElement(graph, "nonterminals")
    for vertex, row in zip(terminals, entry.rows, strict=True):
        lemma, morph = (NO_VALUE if value == "_" else value for value in (row.lemma, row.feats))
        values = row.form, lemma, vertex.category or NO_VALUE, morph, supertags.get(vertex.position, NO_VALUE)
        word = SubElement(words, "t", id=ids[vertex])
        for feature, value in zip(_WORD_FEATURES, values, strict=True):
            word.set(feature, text(value))
    for vertex in phrases:
        phrase = SubElement(nonterminals, "nt", id=ids[vertex], cat=text(vertex.category or VIRTUAL_ROOT))
        links = [("edge", child.function, child) for child in vertex.children]
        links += [("secedge", function, other) for function, other in vertex.secondary]
        for kind, function, target in links:
            labels[kind].add(function or NO_VALUE)
            SubElement(phrase, kind, label=text(function or NO_VALUE), idref=ids[target])
    return sentence
