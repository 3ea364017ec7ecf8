"""All that depends on the templates and settings alone, and so lasts from one pass of EM to the next."""

from functools import cached_property

from dep2tag.errors import Dep2tagError
from dep2tag.ostag.probabilities.layout import Layout, Modifier, frequent_modifiers
from dep2tag.ostag.probabilities.lexicon import Emitters
from dep2tag.ostag.probabilities.settings import Settings
from dep2tag.ostag.reduction.labels import Labels
from dep2tag.ostag.reduction.rules import Reading, Rules, compile_rules
from dep2tag.trees.grammar import Grammar


class Structure:
    def __init__(self, grammar: Grammar, settings: Settings, modifiers: list[Modifier] | None = None) -> None:
        """`modifiers` are found from the grammar's counts, unless a stored model gives them."""
        if modifiers is None:
            modifiers = frequent_modifiers(grammar) if settings.contexts else []
        self.modifiers = modifiers
        self.grammar = grammar
        self.settings = settings
        self.layout = Layout(grammar, settings, modifiers)
        self.emitters = Emitters(self.layout)
        self._rules: dict[Reading, Rules | str] = {}  # or why there are none

    @cached_property
    def labels(self) -> Labels:
        return Labels(self.layout, self.emitters)

    def rules(self, reading: Reading) -> Rules:
        if reading not in self._rules:
            try:
                self._rules[reading] = compile_rules(self.layout, self.emitters, self.labels, reading)
            except Dep2tagError as error:  # kept, so that each sentence does not wait to find it again
                self._rules[reading] = error.reason
        rules = self._rules[reading]
        if isinstance(rules, str):
            raise Dep2tagError(rules)
        return rules

    def __reduce__(self) -> tuple[object, ...]:
        return Structure, (self.grammar, self.settings, self.modifiers)
