"""The reduction of an OSTAG to a CFG, spelt out as in Swanson et al. (2013), section 3, and back.

It grows with sites times auxiliary trees, so it is for study and for tests. `compact_cfg` is the
form for real grammars.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dep2tag.errors import Dep2tagError
from dep2tag.trees.derivation import ADJOIN, ROOT, SUBSTITUTE, Step
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.replay import derive
from dep2tag.trees.shapes import anchor_address
from dep2tag.trees.sites import Site, auxiliaries_by_symbol, initials_by_symbol, open_addresses
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Template

OFF_SPINE, ON_SPINE, ADJUNCTION, FOOT, SUBSTITUTION = range(1, 6)  # the paper's rule types


class Symbol(NamedTuple):
    """The paper's η, or η(η′) for a spine node that stores the site of its adjunction."""

    node: Site
    stored: Site | None = None

    def __str__(self) -> str:
        return f"{self.node}({self.stored})" if self.stored else str(self.node)


class Rule(NamedTuple):
    type: int
    left: Symbol
    right: tuple[Symbol | str, ...]

    def __str__(self) -> str:
        return " ".join([str(self.left), "->", *map(str, self.right)])


class Cfg(NamedTuple):
    starts: list[Symbol]
    rules: list[Rule]


@dataclass
class Parse:
    """A CFG parse. A child is a parse or a word."""

    symbol: Symbol
    children: "list[Parse | str]" = field(default_factory=list)


def reduce_to_cfg(grammar: Grammar) -> Cfg:
    """Nothing adjoins at a slot, so each derivation has one parse. A `<>` rewrites as its tree's words."""
    initials, auxiliaries = initials_by_symbol(grammar), auxiliaries_by_symbol(grammar)
    rules = [
        Rule(OFF_SPINE, Symbol(Site(name, address)), (word,))
        for name, word in grammar.lexicon
        for address, node in grammar.templates[name].nodes.items()
        if node.kind == Kind.ANCHOR
    ]
    for name, template in grammar.templates.items():
        for address in template.children:
            if not template.is_on_spine(address):
                rules.append(Rule(OFF_SPINE, Symbol(Site(name, address)), _children(template, address, None)))
        for address in template.slots:
            for initial in initials.get(template.nodes[address].symbol, ()):
                rules.append(Rule(SUBSTITUTION, Symbol(Site(name, address)), (Symbol(Site(initial.name)),)))
        for address in open_addresses(template):
            for auxiliary in auxiliaries.get(template.nodes[address].symbol, ()):
                rules += _adjunction_rules(auxiliary, Site(name, address))
    starts = [Symbol(Site(initial.name)) for symbol in grammar.starts for initial in initials.get(symbol, ())]
    return Cfg(starts, rules)


def _adjunction_rules(auxiliary: Template, site: Site) -> Iterator[Rule]:
    yield Rule(ADJUNCTION, Symbol(site), (Symbol(Site(auxiliary.name), site),))
    for address in filter(auxiliary.is_on_spine, auxiliary.children):
        yield Rule(ON_SPINE, Symbol(Site(auxiliary.name, address), site), _children(auxiliary, address, site))
    yield Rule(FOOT, Symbol(Site(auxiliary.name, auxiliary.foot), site), (Symbol(site),))


def _children(template: Template, address: str, stored: Site | None) -> tuple[Symbol | str, ...]:
    return tuple(
        child.category
        if child.kind == Kind.WORD
        else Symbol(Site(template.name, place), stored if template.is_on_spine(place) else None)
        for child, place in template.children[address]
        if child.kind != Kind.EMPTY
    )


def derivation_of(parse: Parse, grammar: Grammar) -> list[Step]:
    """The derivation that a parse of the reduced CFG stands for. Each step comes after its parent."""
    steps = [Step(parse.symbol.node.template, 0, ROOT)]
    piles: dict[tuple[int, str], list[Step]] = {}
    words = 0
    pending: list[tuple[Parse | str, int]] = [(parse, 0)]  # each with the step that its node belongs to
    while pending:
        part, owner = pending.pop()
        if isinstance(part, str):
            words += 1
            template = grammar.templates[steps[owner].template]
            if (anchor := anchor_address(template)) and template.nodes[anchor].kind == Kind.WORD:
                steps[owner].anchor = words
            continue
        address = part.symbol.node.address
        template = grammar.templates[steps[owner].template]
        kind = template.nodes[address].kind
        below = part.children[0] if part.children else None
        if kind == Kind.ANCHOR and address == anchor_address(template):
            steps[owner].anchor = words + 1
        elif kind == Kind.FOOT:
            owner = steps[owner].parent
        elif isinstance(below, Parse) and below.symbol.node.address == ROOT_ADDRESS:
            operation = SUBSTITUTE if kind == Kind.SLOT else ADJOIN
            steps.append(Step(below.symbol.node.template, 0, operation, owner, address))
            piles.setdefault((owner, address), []).append(steps[-1])
            owner = len(steps) - 1
        pending += [(child, owner) for child in reversed(part.children)]
    for pile in piles.values():
        for order, step in enumerate(reversed(pile)):  # the outermost tree was met first
            step.order = order
    return steps


def parse_of(steps: Sequence[Step], words: Sequence[str], grammar: Grammar) -> Parse:
    """The one parse of the reduced CFG that stands for an OSTAG derivation."""
    derive(steps, words, grammar.templates)  # names any operation that is not allowed
    attached: dict[tuple[int, str], list[int]] = {}
    for number in sorted(range(len(steps)), key=lambda number: steps[number].order):
        step = steps[number]
        if step.operation == ADJOIN and grammar.templates[steps[step.parent].template].is_on_spine(
            step.address
        ):
            raise Dep2tagError(f"etree {number} adjoins on a spine, so this is no OSTAG derivation")
        attached.setdefault((step.parent, step.address), []).append(number)
    unread = iter(words)

    def expand(number: int, symbol: Symbol) -> Parse:
        step, address = steps[number], symbol.node.address
        template = grammar.templates[step.template]
        kind = template.nodes[address].kind
        if kind == Kind.ANCHOR:
            return Parse(symbol, [next(unread)])
        if kind == Kind.FOOT and symbol.stored:
            return Parse(symbol, [expand(step.parent, Symbol(symbol.stored))])
        if attached.get((number, address)):
            other = attached[number, address].pop()
            root = Symbol(Site(steps[other].template), None if kind == Kind.SLOT else symbol.node)
            return Parse(symbol, [expand(other, root)])
        children = _children(template, address, symbol.stored)
        return Parse(
            symbol, [next(unread) if isinstance(child, str) else expand(number, child) for child in children]
        )

    root = next(number for number, step in enumerate(steps) if step.operation == ROOT)
    return expand(root, Symbol(Site(steps[root].template)))
