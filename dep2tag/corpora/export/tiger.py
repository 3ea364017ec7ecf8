"""TIGER-XML: trees without ECs, in which a displaced phrase hangs where its trace stood."""

import re
import shutil
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import BinaryIO
from xml.sax.saxutils import quoteattr

from dep2tag.corpora.export.common import EXPORT_VERSION, Entry, Exported, entries, require_sentences
from dep2tag.corpora.export.crossing import Vertex, with_crossing_branches
from dep2tag.trees.grammar import Grammar

SIGNATURE = b"<!-- dep2tag export "
CANNOT_HOLD = (
    "ECs, indices or derivations; a displaced phrase hangs where its trace stood, "
    "and other coindexation becomes secondary edges"
)
NO_VALUE = "--"
VIRTUAL_ROOT = "VROOT"

_WORD_FEATURES = ("word", "lemma", "pos", "morph", "supertag")
_SENTENCE_ID = re.compile(r"(?!n\d+_\d+$|dep2tag_export$)[A-Za-z_].*")  # not one that we give out


def write_tiger(folder: Path, grammar: Grammar, stream: BinaryIO, traces: Collection[str]) -> Exported:
    exported = Exported(CANNOT_HOLD)
    labels: dict[str, set[str]] = {"edgelabel": set(), "secedgelabel": set()}
    ids: set[str] = set()
    with tempfile.TemporaryFile() as body:  # the head comes first, but declares the body's labels
        for entry in entries(folder, grammar):
            if not entry.rows:
                exported.skipped.append(entry.skipped("TIGER-XML cannot hold a sentence without words"))
                continue
            root = with_crossing_branches(entry.tree.flattened(), exported.changes, traces)
            lines = _sentence(entry, root, _free_id(entry, ids), labels)
            body.write(exported.xml_text("".join(lines)).encode())
        require_sentences(exported, len(ids))
        stream.write(exported.xml_text("".join(_head(labels))).encode())
        body.seek(0)
        shutil.copyfileobj(body, stream)
    stream.write(b"</body>\n</corpus>\n")
    return exported


def _free_id(entry: Entry, ids: set[str]) -> str:
    """The sentence's own id, as nearly as an XML id allows."""
    name = re.sub(r"[^A-Za-z0-9_.-]", "-", entry.derivation.id)
    name = name if _SENTENCE_ID.fullmatch(name) else f"s{name}"
    while name in ids:
        name += f".{entry.line}"
    ids.add(name)
    return name


def _head(labels: dict[str, set[str]]) -> Iterator[str]:
    yield f'<?xml version="1.0" encoding="UTF-8"?>\n{SIGNATURE.decode()}{EXPORT_VERSION} -->\n'
    yield '<corpus id="dep2tag_export">\n<head>\n <annotation>\n'
    for feature in _WORD_FEATURES:
        yield f'  <feature name="{feature}" domain="T"/>\n'
    yield '  <feature name="cat" domain="NT"/>\n'
    for element, names in labels.items():
        if names:
            values = "".join(f"<value name={quoteattr(name)}/>" for name in sorted(names))
            yield f"  <{element}>{values}</{element}>\n"
    yield " </annotation>\n</head>\n<body>\n"


def _sentence(entry: Entry, root: Vertex, name: str, labels: dict[str, set[str]]) -> Iterator[str]:
    vertices = list(root.below())
    terminals = sorted((vertex for vertex in vertices if vertex.position), key=lambda vertex: vertex.position)
    phrases = [vertex for vertex in reversed(vertices) if not vertex.position]
    ids = {vertex: f"n{entry.line}_{vertex.position}" for vertex in terminals}
    ids.update(
        {vertex: f"n{entry.line}_{number}" for number, vertex in enumerate(phrases, max(500, len(ids) + 1))}
    )
    supertags = {step.anchor: step.template for step in entry.derivation.etrees}

    def edges(vertex: Vertex) -> str:
        links = [("edge", child.function, child) for child in vertex.children]
        links += [("secedge", function, other) for function, other in vertex.secondary]
        for element, function, _ in links:
            labels[f"{element}label"].add(function or NO_VALUE)
        return "".join(
            f'<{element} label={quoteattr(function or NO_VALUE)} idref="{ids[target]}"/>'
            for element, function, target in links
        )

    yield f'<s id="{name}">\n <graph root="{ids[root]}">\n  <terminals>\n'
    for vertex, row in zip(terminals, entry.rows, strict=True):
        lemma, morph = (NO_VALUE if value == "_" else value for value in (row.lemma, row.feats))
        values = (
            row.form,
            lemma,
            vertex.category or NO_VALUE,
            morph,
            supertags.get(vertex.position, NO_VALUE),
        )
        features = " ".join(
            f"{key}={quoteattr(value)}" for key, value in zip(_WORD_FEATURES, values, strict=True)
        )
        yield f'   <t id="{ids[vertex]}" {features}/>\n'
    yield "  </terminals>\n  <nonterminals>\n"
    for vertex in phrases:
        category = quoteattr(vertex.category or VIRTUAL_ROOT)
        yield f'   <nt id="{ids[vertex]}" cat={category}>{edges(vertex)}</nt>\n'
    yield "  </nonterminals>\n </graph>\n</s>\n"
