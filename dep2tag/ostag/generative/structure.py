"""All that depends on the templates and settings alone, and so lasts from one pass of EM to the next."""

from functools import cached_property

from dep2tag.ostag.generative.labels import Labels
from dep2tag.ostag.generative.layout import Layout
from dep2tag.ostag.generative.lexicon import Emitters
from dep2tag.ostag.generative.rules import Reading, Rules, compile_rules
from dep2tag.ostag.generative.settings import Settings
from dep2tag.trees.grammar import Grammar


class Structure:
    def __init__(self, grammar: Grammar, settings: Settings) -> None:
        self.grammar = grammar
        self.settings = settings
        self.layout = Layout(grammar, settings)
        self.emitters = Emitters(self.layout)
        self._rules: dict[Reading, Rules] = {}

    @cached_property
    def labels(self) -> Labels:
        return Labels(self.layout, self.emitters)

    def rules(self, reading: Reading) -> Rules:
        if reading not in self._rules:
            self._rules[reading] = compile_rules(self.layout, self.emitters, self.labels, reading)
        return self._rules[reading]

    def __reduce__(self) -> tuple[object, ...]:
        return Structure, (self.grammar, self.settings)
