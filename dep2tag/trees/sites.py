"""A grammar's nodes, and the trees that can go to them."""

from collections.abc import Iterator
from typing import NamedTuple

from dep2tag.trees.grammar import Grammar
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Template


class Site(NamedTuple):
    """A node of the grammar."""

    template: str
    address: str = ROOT_ADDRESS

    def __str__(self) -> str:
        return f"{self.template}_{self.address}"


def auxiliaries_by_symbol(grammar: Grammar) -> dict[str, list[Template]]:
    return _by_symbol(grammar, auxiliary=True)


def initials_by_symbol(grammar: Grammar) -> dict[str, list[Template]]:
    return _by_symbol(grammar, auxiliary=False)


def _by_symbol(grammar: Grammar, auxiliary: bool) -> dict[str, list[Template]]:
    groups: dict[str, list[Template]] = {}
    for template in grammar.templates.values():
        if template.is_auxiliary == auxiliary:
            groups.setdefault(template.root.symbol, []).append(template)
    return groups


def open_addresses(template: Template) -> Iterator[str]:
    """The nodes at which an OSTAG allows adjunction."""
    for address, node in template.nodes.items():
        if node.kind == Kind.INNER and not node.closed and not template.is_on_spine(address):
            yield address
