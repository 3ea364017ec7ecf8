"""What a template's slots and link are for, and the family that this puts it in."""

import re
from typing import NamedTuple
from urllib.parse import quote, unquote

from dep2tag.errors import Dep2tagError
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Node, Template, digest

_KEY_LENGTH = 6
_RESERVED = re.compile(r'[%/"()\s]')
_FUNCTION = re.compile(r"([0-9.]+)=([^/]*)(?:/([^/]+))?")


class Function(NamedTuple):
    """The dependency label and PropBank role of a slot or an EC. At the root, they are those of the link."""

    address: str
    label: str
    role: str = ""

    def __str__(self) -> str:
        return f"{self.address}={_spelt(self.label)}" + f"/{_spelt(self.role)}" * bool(self.role)


class Labelling(NamedTuple):
    """One use of a template. The same tree may serve an object and a predicate, or either voice."""

    family: str
    description: str
    functions: tuple[Function, ...] = ()

    @property
    def key(self) -> str:
        """The same in every treebank."""
        return digest("\n".join([self.family, self.description, *map(str, self.functions)]))[:_KEY_LENGTH]

    def at(self, address: str) -> Function | None:
        return next((function for function in self.functions if function.address == address), None)


def _spelt(text: str) -> str:
    return _RESERVED.sub(lambda found: quote(found[0], safe=""), text)


def parse_function(text: str, template: Template) -> Function:
    if not (found := _FUNCTION.fullmatch(text)):
        raise Dep2tagError(f"expected ADDRESS=LABEL or ADDRESS=LABEL/ROLE, not {text[:60]}")
    address = found[1]
    is_link = address == ROOT_ADDRESS and template.is_auxiliary
    if not (is_link or address in template.slots or is_silent(template.nodes.get(address))):
        raise Dep2tagError(f"{template.name} has no slot, empty category or link at {address}")
    return Function(address, unquote(found[2]), unquote(found[3] or ""))


def is_silent(node: Node | None) -> bool:
    """Whether it has only ECs below it."""
    waiting = [node] if node else []
    for below in waiting:
        if below.kind not in (Kind.INNER, Kind.EMPTY):
            return False
        waiting += below.children
    return node is not None


def silent_addresses(template: Template) -> list[str]:
    """The highest nodes that have only ECs below them, from left to right."""
    overt: set[str] = set()
    for address, node in reversed(template.nodes.items()):
        below = template.children.get(address, ())
        if node.kind not in (Kind.INNER, Kind.EMPTY) or any(place in overt for _, place in below):
            overt.add(address)
    highest = {place for address in overt for _, place in template.children.get(address, ())} - overt
    return [address for address in template.nodes if address in highest]
