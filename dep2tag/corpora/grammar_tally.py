"""A folder's grammar, counted from its derivations batch by batch."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from dep2tag.trees.derivation import Derivation
from dep2tag.trees.grammar import Grammar, TemplateSet
from dep2tag.trees.labelling import Labelling
from dep2tag.trees.template import Template
from dep2tag.trees.tree_sets import template_sets

Labellings = Mapping[str, Mapping[str, Labelling]]  # by template and key


@dataclass
class GrammarTally:
    """What only an alternative uses is listed with the count 0."""

    texts: dict[str, str] = field(default_factory=dict)
    labellings: dict[tuple[str, str], Labelling] = field(default_factory=dict)
    uses: Counter[tuple[str, str, str | None]] = field(default_factory=Counter)  # template, labelling, word
    starts: Counter[str] = field(default_factory=Counter)
    tree_sets: Counter[TemplateSet] = field(default_factory=Counter)

    def add(
        self, derivation: Derivation, root: int, templates: Mapping[str, Template], labellings: Labellings
    ) -> None:
        """`root` is the place of the root's step."""
        words, steps = derivation.words, derivation.etrees
        for each in derivation.with_alternatives():
            for name, key in {(step.template, step.labelling) for step in each.etrees}:
                self.texts[name] = templates[name].text
                if key:
                    self.labellings[name, key] = labellings[name][key]
            for members in template_sets(each):
                self.tree_sets[members] += each is derivation
        self.uses.update(
            [
                (step.template, step.labelling, words[step.anchor - 1] if step.anchor else None)
                for step in steps
            ]
        )
        self.starts[templates[steps[root].template].root.symbol] += 1

    def update(self, other: "GrammarTally") -> None:
        self.texts |= other.texts
        self.labellings |= other.labellings
        self.uses.update(other.uses)
        self.starts.update(other.starts)
        self.tree_sets.update(other.tree_sets)

    def text(self, inventory: Grammar | None = None) -> str:
        """`grammar.tag`. The templates of `inventory` are listed even if unused, and its numbers hold."""
        inventory = inventory or Grammar()
        texts = {name: template.text for name, template in inventory.templates.items()} | self.texts
        grammar = Grammar(dict(inventory.templates), dict.fromkeys(texts, 0), dict(self.starts))
        grammar.tree_sets = dict(self.tree_sets)
        for name, labellings in inventory.labellings.items():
            for key, labelling in labellings.items():
                grammar.add_labelling(name, key, labelling, 0)
        for (name, key), labelling in self.labellings.items():
            grammar.add_labelling(name, key, labelling, 0)
        for (name, key, word), count in self.uses.items():
            grammar.counts[name] += count
            if key:
                grammar.labelling_counts[name, key] += count
            if word is not None:
                grammar.lexicon[name, word] = grammar.lexicon.get((name, word), 0) + count
        grammar.numbers = inventory.numbers
        grammar.numbers = grammar.numbered()
        return grammar.text_with(texts)
