"""XMG's XML, as TuLiPA reads it: a grammar with one family a template, a lemma file and a morph file."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.sax.saxutils import quoteattr

from dep2tag.corpora.export.common import EXPORT_VERSION, UNLABELLED, Exported
from dep2tag.corpora.xmg import entries
from dep2tag.errors import Dep2tagError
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


def write_xmg(grammar: Grammar, output: Path) -> Exported:
    exported = Exported(CANNOT_HOLD)
    families = _families(grammar)
    entries = [_entry(grammar, grammar.templates[name], family) for name, family in families.items()]
    categories = {name: _anchor_category(template) for name, template in grammar.templates.items()}
    claims: dict[str, dict[str, list[str]]] = {}  # word -> category -> families
    for name, word in sorted(grammar.lexicon):
        if categories[name]:
            claims.setdefault(word, {}).setdefault(categories[name], []).append(families[name])
    claims = dict(sorted(claims.items()))
    _write(output / TREES, ["grammar"], entries, exported)
    _write(output / LEMMAS, ["mcgrammar", "lemmas"], _lemmas(claims), exported)
    _write(output / MORPHS, ["mcgrammar", "morphs"], _morphs(claims), exported)
    nodes = (node for template in grammar.templates.values() for node in template.nodes.values())
    if respelt := {node.symbol for node in nodes if node.children and _category(node) != node.symbol}:
        exported.changes["categories respelt as XML names, as PRP_24_ for PRP$"] = len(respelt)
    if grammar.adjunctions:
        exported.changes["nodes whose `adjoin` lines are lost"] = len(grammar.adjunctions)
    exported.written.update(trees=len(entries), words=len(claims))
    return exported


def _write(file: Path, around: list[str], lines: Iterable[str], exported: Exported) -> None:
    dtd = "xmg-tag.dtd,xml" if around == ["grammar"] else "xmg-mctag.dtd,xml"
    parts = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<!DOCTYPE {around[0]} SYSTEM "{dtd}">',
        f"<!-- dep2tag export {EXPORT_VERSION} -->",
        "".join(f"<{tag}>" for tag in around),
        *lines,
        "".join(f"</{tag}>" for tag in reversed(around)),
    ]
    file.write_bytes(exported.xml_text("\n".join(parts) + "\n").encode())


def _families(grammar: Grammar) -> dict[str, str]:
    """A template keeps its name if that is an XML id in which TuLiPA's pattern finds no fault."""
    families = {}
    for number, name in enumerate(grammar.templates, 1):
        family = name
        if not _FAMILY_NAME.fullmatch(name):
            family = f"tree{number}"
            while family in grammar.templates:
                family += "_"
        families[name] = family
    return families


def _entry(grammar: Grammar, template: Template, family: str) -> str:
    if sum(node.kind == Kind.ANCHOR for node in template.nodes.values()) > 1:
        reason = f"{template.name} has several <>, but an XMG tree has one anchor"
        raise Dep2tagError(reason, grammar.file, grammar.lines.get(template.name, 0))
    is_start = not template.is_auxiliary and template.root.symbol in grammar.starts
    trace = f"<trace><class>{entries.START_CLASS}</class></trace>" if is_start else "<trace/>"
    return (
        f'<entry name="{family}"><family>{family}</family>{trace}'
        f'<tree id="{family}">{_node(template.root)}</tree><semantics/><interface><fs/></interface></entry>'
    )


def _is_anchor(node: Node) -> bool:
    return len(node.children) == 1 and node.children[0].kind == Kind.ANCHOR


def _category(node: Node) -> str:
    """TuLiPA makes an XML element of each category, and stops at one such as `PRP$`."""
    symbol = node.symbol if node.category else UNLABELLED + node.symbol
    return _NOT_IN_A_CATEGORY.sub(lambda found: f"_{ord(found[0]):X}_", symbol)


def _anchor_category(template: Template) -> str:
    for node in template.nodes.values():
        if _is_anchor(node):
            return _category(node)
        if node.kind == Kind.ANCHOR:
            return _BARE_CATEGORY
    return ""


def _node(node: Node) -> str:
    match node.kind:
        case Kind.ANCHOR:
            return _element("anchor", {"cat": _BARE_CATEGORY, entries.BARE_ANCHOR: "+"})
        case Kind.WORD:
            return _element("lex", {"cat": node.category})
        case Kind.EMPTY:
            return _element("lex", {entries.EMPTY_KIND: node.category})
    # Each mark is a feature of its own that is never negative, so no unification fails on one.
    marks = [entries.ADDED] * node.added + [entries.UNLABELLED_NODE] * (not node.category)
    values = {
        "cat": _category(node),
        **dict.fromkeys(marks + [entries.TAG + tag for tag in node.tags], "+"),
    }
    if node.category and _category(node) != node.category:
        values[entries.LABEL] = node.category
    if node.refinement:
        values[entries.REFINEMENT] = node.refinement
    if _is_anchor(node):
        return _element("anchor", values)
    node_type = {Kind.SLOT: "subst", Kind.FOOT: "foot"}.get(node.kind, "nadj" if node.closed else "std")
    return _element(node_type, values, "".join([_node(child) for child in node.children]))


def _element(node_type: str, values: dict[str, str], children: str = "") -> str:
    features = "".join(
        f"<f name={quoteattr(name)}><sym value={quoteattr(value)}/></f>" for name, value in values.items()
    )
    return f'<node type="{node_type}"><narg><fs>{features}</fs></narg>{children}</node>'


def _lemmas(claims: dict[str, dict[str, list[str]]]) -> Iterator[str]:
    for word, categories in claims.items():
        for category, families in categories.items():
            anchors = (
                f'<anchor tree_id="family[@name={name}]"><filter><fs/></filter></anchor>' for name in families
            )
            yield f"<lemma name={quoteattr(word)} cat={quoteattr(category)}>{''.join(anchors)}</lemma>"


def _morphs(claims: dict[str, dict[str, list[str]]]) -> Iterator[str]:
    for word, categories in claims.items():
        lemmas = (
            f"<lemmaref name={quoteattr(word)} cat={quoteattr(name)}><fs/></lemmaref>" for name in categories
        )
        yield f"<morph lex={quoteattr(word)}>{''.join(lemmas)}</morph>"
