"""MICA's grammar and tree properties, and the `.conllustag` treebank of Kasai et al.'s parser."""

import re
from collections.abc import Iterator
from pathlib import Path

from dep2tag.corpora.export.common import (
    Entry,
    Exported,
    entries,
    escaped,
    has_an_etree_a_word,
    in_word_order,
)
from dep2tag.trees.derivation import ADJOIN, ROOT
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.phrase import EMPTY_TAG
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Node, Template

FILES = TREES, PROPERTIES, NAMES, TREEBANK = (
    "grammar.str", "grammar.treeproperties", "names.tsv", "treebank.conllustag"
)  # fmt: skip
CANNOT_HOLD = (
    "function tags, indices, the kinds of ECs, the @ and [NA] marks, the address of an operation, "
    "sentence ids, or counts; slots are numbered left to right, not by deep role, "
    "and the properties that need English heuristics are NA"
)

_SPACE = re.compile(r"\s")
_Visit = tuple[Node, str, str]  # a node, its address, and `l` on the way in or `r` on the way out


def write_mica(folder: Path, grammar: Grammar, output: Path) -> Exported:
    exported = Exported(CANNOT_HOLD)
    tags = {name: f"t{number}" for name, number in grammar.numbered().items()}
    with (output / TREEBANK).open("wb") as stream:
        for entry in entries(
            folder, grammar, exported, has_an_etree_a_word, "MICA needs one etree for each word"
        ):
            stream.write("".join([*_rows(entry, grammar, tags, exported), "\n"]).encode())
    for file, describe in ((TREES, _walk), (PROPERTIES, _properties)):
        lines = [f"{tag} {describe(grammar.templates[name])}\n" for name, tag in tags.items()]
        (output / file).write_bytes("".join(lines).encode())
    (output / NAMES).write_bytes("".join(f"{tag}\t{name}\n" for name, tag in tags.items()).encode())
    exported.written["trees"] = len(tags)
    return exported


def _rows(entry: Entry, grammar: Grammar, tags: dict[str, str], exported: Exported) -> Iterator[str]:
    for step, row in zip(in_word_order(entry.derivation.etrees), entry.rows, strict=True):
        if step.operation == ROOT:
            head, relation = 0, "ROOT"
        else:
            parent = entry.derivation.etrees[step.parent]
            slots = grammar.templates[parent.template].slots
            head = parent.anchor
            relation = "ADJ" if step.operation == ADJOIN else str(slots.index(step.address))
        if row.xpos == "_" or row.upos == "_":  # the loader takes both columns
            tag = _anchor_tag(grammar.templates[step.template])
            row = row._replace(upos=row.upos.strip("_") or tag, xpos=row.xpos.strip("_") or tag)
        fields = [exported.one_field(field, _SPACE) for field in row]
        yield (
            "\t".join([str(step.anchor), *fields, str(head), relation, "_", "_", tags[step.template]]) + "\n"
        )


def _anchor_tag(template: Template) -> str:
    nodes = template.nodes.values()
    return next(
        (node.category for node in nodes for child in node.children if child.kind == Kind.ANCHOR), "_"
    )


def _visits(template: Template) -> Iterator[_Visit]:
    """A depth-first walk, in which a preterminal stands for its word."""
    pending = [(template.root, ROOT_ADDRESS, "l")]
    while pending:
        node, address, way = visit = pending.pop()
        yield visit
        if way == "l":
            pending.append((node, address, "r"))
            if not _kind(node):
                pending += [
                    (child, place, "l") for child, place in reversed(template.children.get(address, ()))
                ]


def _kind(node: Node) -> str:
    if len(node.children) == 1 and node.children[0].kind in (Kind.ANCHOR, Kind.WORD):
        node = node.children[0]
    return {Kind.ANCHOR: "h", Kind.WORD: "c", Kind.SLOT: "s", Kind.FOOT: "f"}.get(node.kind, "")


def _label(node: Node) -> str:
    if node.kind == Kind.EMPTY:
        return EMPTY_TAG
    return "<>" if node.kind == Kind.ANCHOR else escaped(node.symbol, ":_#")


def _argument(template: Template, address: str) -> str:
    return str(template.slots.index(address)) if address in template.slots else ""


def _walk(template: Template) -> str:
    numbers: dict[str, int] = {}
    parts = []
    for node, address, way in _visits(template):
        number = numbers.setdefault(address, len(numbers) + 1)
        parts.append(f"{_label(node)}#{_argument(template, address)}#{number}#{way}#{_kind(node)} ")
    return "".join(parts)


def _properties(template: Template) -> str:
    visits = list(_visits(template))
    anchor = next((place for place, (node, _, _) in enumerate(visits) if _kind(node) == "h"), len(visits))
    before, after = visits[: anchor + 1], visits[anchor + 1 :]
    children = template.root.children
    foot = next((place for place, child in enumerate(children) if child.kind == Kind.FOOT), None)
    is_modifier = foot is not None and len(children) == 2
    arguments = _listed(
        [f"{_label(template.nodes[slot])}#{number}" for number, slot in enumerate(template.slots)]
    )
    properties = {
        "root": _label(children[0 if foot else 1] if is_modifier else template.root),
        "dir": ("LEFT" if foot else "RIGHT") if is_modifier else "NA",
        "modif": _label(template.root) if is_modifier else "NA",
        "lfronts": _frontier(template, before),
        "rfronts": _frontier(template, after),
        "ladjnodes": _sites(before),
        "radjnodes": _sites(after),
        "substnodes": "nil",
        "predaux": str(template.is_auxiliary and not is_modifier).upper(),
        "coanc": next((_label(node) for node, _, _ in visits if _kind(node) == "c"), "FALSE"),
        **dict.fromkeys(["particle", "particleShift", "comp", "pred"], "NA"),
        "dsubcat": arguments,
        "dsubcat2": arguments,
        **dict.fromkeys(["datshift", "esubj", "rel", "wh", "voice"], "NA"),
    }
    return " ".join(f"{key}:{value}" for key, value in properties.items())


def _frontier(template: Template, visits: list[_Visit]) -> str:
    return _listed(
        [
            f"{_label(node)}#{_kind(node)}#{_argument(template, address) or 'X'}"
            for node, address, way in visits
            if way == "l" and _kind(node) in ("s", "c")
        ]
    )


def _sites(visits: list[_Visit]) -> str:
    """MICA adjoins at an auxiliary tree's root and spine too."""
    return _listed([_label(node) for node, _, _ in visits if node.kind == Kind.INNER and not node.closed])


def _listed(values: list[str]) -> str:
    return "_".join(values) or "nil"
