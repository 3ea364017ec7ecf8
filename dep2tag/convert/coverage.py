"""How much of a conversion a given grammar covers."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from dep2tag.trees.derivation import Derivation
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.template import Template


@dataclass
class Coverage:
    counts: Counter[str] = field(default_factory=Counter)
    new_uses: Counter[str] = field(default_factory=Counter)
    examples: dict[str, dict[str, Any]] = field(default_factory=dict)  # each new template's first use

    def add(self, derivation: Derivation, templates: Mapping[str, Template], grammar: Grammar) -> None:
        steps = derivation.etrees
        new = [step for step in steps if step.template not in grammar.templates]
        newly_labelled = sum(
            step.labelling not in grammar.labellings.get(step.template, ()) for step in steps
        )
        self.counts.update(
            all_words=len(steps),
            all_sentences=1,
            words=len(steps) - len(new),
            sentences=int(not new),
            labelled_words=len(steps) - newly_labelled,
            labelled_sentences=int(not newly_labelled),
            closed=int(any(step.closed for step in steps)),
        )
        for step in new:
            self.new_uses[step.template] += 1
            example = {"tree": templates[step.template].text, "id": derivation.id, "word": step.anchor}
            self.examples.setdefault(step.template, example)

    def update(self, other: "Coverage") -> None:
        self.counts.update(other.counts)
        self.new_uses.update(other.new_uses)
        self.examples = other.examples | self.examples

    def report(self) -> dict[str, Any]:
        shares = {
            labelled + unit: round(self.counts[labelled + unit] / (self.counts[f"all_{unit}"] or 1), 6)
            for labelled in ("", "labelled_")
            for unit in ("words", "sentences")
        }
        ranked = sorted(self.new_uses.items(), key=lambda item: (-item[1], item[0]))
        new = [{"template": name, "count": count, **self.examples[name]} for name, count in ranked]
        return {**shares, "sentences_changed_to_fit": self.counts["closed"], "new_templates": new}
