"""ParTAGe's input: a token a line, with its possible heads and supertags."""

import math
import re
from collections import Counter
from pathlib import Path

from dep2tag.corpora.export.common import Entry, Exported, entries, escaped, is_one_to_one
from dep2tag.corpora.export.final_empties import bared_templates, ends_in_empty
from dep2tag.trees.derivation import ADJOIN, Alternative, Derivation, Step
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.phrase import EMPTY_TAG
from dep2tag.trees.template import Kind, Node, Template

FILES = SUPERTAGS, STARTS = "supertags.tsv", "starts.txt"
CANNOT_HOLD = (
    "function tags, indices, the kinds of ECs, @ nodes, [NA], the side of a sister tree, "
    "the address of an operation, sentence ids, or counts"
)

_BARED = "trees whose EC after the last word lost its phrase, which ParTAGe cannot start there"
_RESERVED = "()*<>"
_SEPARATORS = re.compile("[\t-\r\x1c-\x1e\x85\u2028\u2029]")


def write_partage(folder: Path, grammar: Grammar, output: Path) -> Exported:
    exported = Exported(CANNOT_HOLD)
    supertags = {name: partage_notation(template) for name, template in grammar.templates.items()}
    with (output / SUPERTAGS).open("wb") as stream:
        for entry in entries(folder, grammar, exported, _fits, "ParTAGe needs one etree for each word"):
            gap = "\n" if stream.tell() else ""
            stream.write((gap + _sentence(entry, grammar, supertags, exported)).encode())
            _count_lost_sites(entry.derivation.etrees, grammar, exported)
    (output / STARTS).write_bytes("".join(f"{_label(start)}\n" for start in sorted(grammar.starts)).encode())
    return exported


def partage_notation(template: Template) -> str:
    """The template without its @ nodes. A modifier that adds no level becomes a sister tree."""
    return _bracket(template.root, _is_sister(template))


def _is_sister(template: Template) -> bool:
    edges = (template.root.children[0], template.root.children[-1])
    return len(template.root.children) > 1 and any(node.kind == Kind.FOOT and node.added for node in edges)


def _bracket(node: Node, sister: bool = False) -> str:
    children = [child for child in node.children if not (sister and child.kind == Kind.FOOT)]
    return f"({_label(node.symbol)}{'*' * sister} {' '.join([_child(child) for child in children])})"


def _child(node: Node) -> str:
    match node.kind:
        case Kind.ANCHOR:
            return "<>"
        case Kind.WORD:
            return _label(node.category)
        case Kind.EMPTY:
            return EMPTY_TAG
        case Kind.FOOT:
            return f"({_label(node.symbol)}* )"
    return " ".join([_child(child) for child in node.children]) if _is_dropped(node) else _bracket(node)


def _is_dropped(node: Node) -> bool:
    is_preterminal = len(node.children) == 1 and node.children[0].kind in (Kind.ANCHOR, Kind.WORD)
    return node.added and node.kind == Kind.INNER and not is_preterminal


def _label(symbol: str) -> str:
    return escaped(symbol, _RESERVED)


def _analyses(derivation: Derivation) -> list[Alternative]:
    return derivation.alternatives or [Alternative(derivation.etrees)]


def _fits(derivation: Derivation) -> bool:
    return all(is_one_to_one(analysis.etrees, derivation.words) for analysis in _analyses(derivation))


def _sentence(entry: Entry, grammar: Grammar, supertags: dict[str, str], exported: Exported) -> str:
    """The k best derivations share the probability by their scores."""
    words, analyses = entry.derivation.words, _analyses(entry.derivation)
    scores = [analysis.score or 0.0 for analysis in analyses]
    best = max(scores)
    heads: list[Counter[str]] = [Counter() for _ in words]
    trees: list[Counter[str]] = [Counter() for _ in words]
    for analysis, score in zip(analyses, scores, strict=True):
        weight = math.exp(score - best)
        bared = bared_templates(analysis.etrees, grammar) if ends_in_empty(entry.tree) else {}
        exported.changes.update([_BARED] * len(bared))
        for step, head in zip(analysis.etrees, _heads(analysis.etrees, grammar), strict=True):
            heads[step.anchor - 1].update({str(head): weight})
            tree = partage_notation(bared[step.anchor]) if step.anchor in bared else supertags[step.template]
            trees[step.anchor - 1].update({tree: weight})
    lines = []
    for position, word in enumerate(words):
        fields = [
            str(position + 1),
            exported.one_field(word, _SEPARATORS),
            "|".join(_shares(heads[position])),
        ]
        lines.append("\t".join([*fields, *_shares(trees[position])]) + "\n")
    return "".join(lines)


def _heads(steps: list[Step], grammar: Grammar) -> list[int]:
    """Each step's head word. In ParTAGe, a sister outside a tree that adds a level joins that tree's root."""
    heads = [steps[step.parent].anchor if step.parent >= 0 else 0 for step in steps]
    outermost: dict[tuple[int, str], int] = {}  # by site, the word of the last tree that added a level
    for number, step in sorted(enumerate(steps), key=lambda numbered: numbered[1].order):
        if step.operation != ADJOIN:
            continue
        if _is_sister(grammar.templates[step.template]):
            heads[number] = outermost.get((step.parent, step.address), heads[number])
        else:
            outermost[step.parent, step.address] = step.anchor
    return heads


def _shares(weights: Counter[str]) -> list[str]:
    total = weights.total()
    return [f"{choice}:{round(weight / total, 9)}" for choice, weight in weights.most_common()]


def _count_lost_sites(steps: list[Step], grammar: Grammar, exported: Exported) -> None:
    for step in steps:
        if step.operation == ADJOIN and not _is_sister(grammar.templates[step.template]):
            site = grammar.templates[steps[step.parent].template].nodes[step.address]
            if _is_dropped(site):
                exported.changes[
                    "adjunctions with a foot at an @ node, which ParTAGe will place elsewhere"
                ] += 1
