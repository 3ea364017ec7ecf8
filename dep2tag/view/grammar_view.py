"""The page's view of the grammar: its families with their words, its tree sets, and its coverage."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from dep2tag.trees.derivation import Derivation
from dep2tag.trees.grammar import Grammar, TemplateSet
from dep2tag.trees.labelling import Labelling
from dep2tag.trees.template import Kind, Template, parent_address
from dep2tag.trees.tree_sets import template_sets

_WORDS_OF_A_FAMILY, _WORDS_OF_A_TREE = 40, 6
_GROWTH = 1.3  # from one point of the plot to the next


@dataclass
class _Member:
    """A template within one family."""

    words: Counter[str] = field(default_factory=Counter)
    keys: Counter[str] = field(default_factory=Counter)
    example: tuple[int, int, int] = (0, 0, 0)  # the shortest sentence's length and place, and the word


class _Recurrence:
    """The share of uses whose kind is seen again, which estimates the coverage of new text (Good-Turing)."""

    def __init__(self) -> None:
        self.counts, self.uses, self.once = Counter[Hashable](), 0, 0

    def add(self, kind: Hashable) -> None:
        self.counts[kind] = count = self.counts[kind] + 1
        self.uses += 1
        self.once += (count == 1) - (count == 2)

    @property
    def share(self) -> float:
        return round(1 - self.once / self.uses, 5) if self.uses else 0.0


class GrammarView:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._numbers = {name: number for number, name in enumerate(grammar.templates)}
        self._families = defaultdict[str, defaultdict[str, _Member]](lambda: defaultdict(_Member))
        self._set_examples: dict[TemplateSet, tuple[int, int]] = {}
        self._plain, self._labelled = _Recurrence(), _Recurrence()
        self._sentences, self._points = 0, list[tuple[int, int, float, float]]()

    def add(self, derivation: Derivation) -> None:
        """Faults are passed over here, since drawing the sentence names them."""
        words, place = derivation.words, self._sentences
        for step in derivation.etrees:
            if step.template not in self._numbers or not 0 <= step.anchor <= len(words):
                continue
            member = self._families[self._labelling(step.template, step.labelling).family][step.template]
            if not member.keys or len(words) < member.example[0]:
                member.example = len(words), place, step.anchor
            member.keys[step.labelling] += 1
            if step.anchor:
                member.words[step.valency.lemma if step.valency else words[step.anchor - 1]] += 1
            self._plain.add(step.template)
            self._labelled.add((step.template, step.labelling))
        steps = range(len(derivation.etrees))
        if all(each.antecedent.etree in steps and each.trace.etree in steps for each in derivation.tree_sets):
            for members in template_sets(derivation):
                self._set_examples[members] = min(
                    self._set_examples.get(members, (len(words), place)), (len(words), place)
                )
        self._sentences += 1
        if not self._points or self._sentences >= _GROWTH * self._points[-1][0]:
            self._points.append(self._point())

    def content(self) -> dict[str, Any]:
        families = [self._family(name, members) for name, members in self._families.items()]
        return {
            "families": sorted(families, key=lambda family: (-family["count"], family["name"])),
            "sets": [
                self._tree_set(members, count) for members, count in self._grammar.tree_sets.items() if count
            ],
            "coverage": list(dict.fromkeys([*self._points, self._point()])),
            "isLabelled": bool(self._grammar.labellings),
        }

    def _point(self) -> tuple[int, int, float, float]:
        return self._sentences, len(self._plain.counts), self._plain.share, self._labelled.share

    def _labelling(self, name: str, key: str) -> Labelling:
        """A grammar with no labels is grouped by its anchors' categories."""
        found = self._grammar.labellings.get(name, {}).get(key)
        return found or Labelling(_anchor_category(self._grammar.templates[name]), "")

    def _family(self, name: str, members: dict[str, _Member]) -> dict[str, Any]:
        words = Counter[str]()
        for member in members.values():
            words.update(member.words)
        trees = [self._tree(template, member) for template, member in members.items()]
        return {
            "name": name,
            "count": sum(tree["count"] for tree in trees),
            "words": words.most_common(_WORDS_OF_A_FAMILY),
            "distinctWords": len(words),
            "trees": sorted(trees, key=lambda tree: -tree["count"]),
        }

    def _tree(self, name: str, member: _Member) -> dict[str, Any]:
        labelling = self._labelling(name, member.keys.most_common(1)[0][0])
        return {
            "template": self._numbers[name],
            "count": member.keys.total(),
            "description": labelling.description,
            "notes": {address: f"{label} {role}".strip() for address, label, role in labelling.functions},
            "words": [word for word, _ in member.words.most_common(_WORDS_OF_A_TREE)],
            "example": member.example[1:],
        }

    def _tree_set(self, members: TemplateSet, count: float) -> dict[str, Any]:
        return {
            "templates": [self._numbers[members.antecedent], self._numbers[members.trace]],
            "link": [parent_address(members.antecedent_address), members.trace_address],
            "count": count,
            "example": self._set_examples.get(members, (0, None))[1],
        }


def _anchor_category(template: Template) -> str:
    for node in template.nodes.values():
        if any(child.kind in (Kind.ANCHOR, Kind.WORD) for child in node.children):
            return f"anchored by {node.category}"
    return "with no word"
