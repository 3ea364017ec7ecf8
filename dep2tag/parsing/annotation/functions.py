"""Label a parsed derivation: each template takes one of the labellings that the grammar has for it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from dep2tag.memo import Memo
from dep2tag.trees.derivation import ADJOIN, SUBSTITUTE, Step
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.labelling import Function
from dep2tag.trees.template import ROOT_ADDRESS

if TYPE_CHECKING:
    from dep2tag.parsing.annotation.link_labels import Guesses

_Overt = tuple[Function, ...]  # of a template's link and slots; its ECs have no step


@dataclass
class Labellings:
    grammar: Grammar

    def __post_init__(self) -> None:
        self._keys = Memo(self._by_overt_functions)

    def label(self, steps: list[Step], guesses: "Guesses | None") -> None:
        """Without guesses, each template has its commonest labelling."""
        links: list[dict[str, Step]] = [
            {ROOT_ADDRESS: step} if step.operation == ADJOIN else {} for step in steps
        ]
        for step in steps:
            if guesses:
                step.label, step.role = guesses.best(step.anchor)
            if step.operation == SUBSTITUTE:
                links[step.parent][step.address] = step
        for step, own in zip(steps, links, strict=True):
            if keys := self._keys[step.template]:
                functions = _chosen(keys, own, guesses)
                step.labelling = keys[functions]
                for address, label, role in functions:
                    own[address].label, own[address].role = label, role

    def _by_overt_functions(self, name: str) -> dict[_Overt, str]:
        """The commonest first."""
        keys: dict[_Overt, str] = {}
        for key, labelling in self.grammar.ranked_labellings(name):
            overt = (ROOT_ADDRESS, *self.grammar.templates[name].slots)
            keys.setdefault(tuple(sorted(each for each in labelling.functions if each.address in overt)), key)
        return keys


def _chosen(keys: Mapping[_Overt, str], links: Mapping[str, Step], guesses: "Guesses | None") -> _Overt:
    if not guesses:
        return next(iter(keys))
    guessed = tuple(sorted([Function(address, step.label, step.role) for address, step in links.items()]))
    if guessed in keys:
        return guessed
    return max(
        keys,
        key=lambda functions: sum(
            guesses.score(links[at].anchor, label, role) for at, label, role in functions
        ),
    )
