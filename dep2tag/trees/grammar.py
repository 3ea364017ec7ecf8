"""A TAG with counts or weights, and its text form, `grammar.tag`."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from dep2tag.errors import Dep2tagError, require_version
from dep2tag.trees.labelling import Labelling, parse_function
from dep2tag.trees.template import (
    MAX_ADDRESS_CHARACTERS,
    TOKEN,
    Kind,
    Template,
    parse_template,
    quoted,
    unquoted,
)

GRAMMAR_VERSION = 2
NO_ADJUNCTION = "none"
DIRECTIVES = ("start", "word", "adjoin")
RESERVED_NAMES = (NO_ADJUNCTION, *DIRECTIVES)
_LATER_DIRECTIVES = ("number", "labels", "set")  # version 1 allowed these as names, so they still are
MAX_WEIGHT = 1e100  # so that sums stay finite

_HEADER = re.compile(r"#\s*dep2tag grammar (\d{1,9})")
_LEGEND = """\
# NAME COUNT TREE. In a tree: <> the word, NP! a slot, NP* the foot, NP{SBJ} a function tag,
# @NP a node that flattening removes. `word NAME WORD COUNT` lines, at the end, are the lexicon.
"""
_LATER_LEGEND = """\
# `labels NAME KEY COUNT FAMILY DESCRIPTION ADDRESS=LABEL/ROLE ...` is one use of a tree; 0 is its link.
# `set COUNT NAME ADDRESS NAME ADDRESS` is a tree set: an antecedent and its trace.
"""


class TemplateSet(NamedTuple):
    """A tree set of the grammar: the templates and addresses of an antecedent and its trace."""

    antecedent: str
    antecedent_address: str
    trace: str
    trace_address: str


@dataclass
class Grammar:
    templates: dict[str, Template] = field(default_factory=dict)
    counts: dict[str, float] = field(default_factory=dict)
    starts: dict[str, float] = field(default_factory=dict)  # by root symbol
    lexicon: dict[tuple[str, str], float] = field(default_factory=dict)  # by template name and word
    # Joshi and Sarkar's weights: (template, address) -> auxiliary tree or NO_ADJUNCTION -> probability.
    adjunctions: dict[tuple[str, str], dict[str, float]] = field(default_factory=dict)
    file: str = ""
    lines: dict[str, int] = field(default_factory=dict)  # where each template stands in `file`
    # The first line of each ("start", symbol), ("word", template) and ("adjoin", template, address).
    # So too of each ("labels", template, key) and ("set", *its four fields).
    directive_lines: dict[tuple[str, ...], int] = field(default_factory=dict)
    numbers: dict[str, int] = field(default_factory=dict)  # as far as they are stated
    labellings: dict[str, dict[str, Labelling]] = field(default_factory=dict)  # by template and key
    labelling_counts: dict[tuple[str, str], float] = field(default_factory=dict)
    tree_sets: dict[TemplateSet, float] = field(default_factory=dict)

    def add(self, template: Template, count: float = 1) -> None:
        self.templates.setdefault(template.name, template)
        self.counts[template.name] = self.counts.get(template.name, 0) + count

    def add_labelling(self, name: str, key: str, labelling: Labelling, count: float) -> None:
        self.labellings.setdefault(name, {})[key] = labelling
        self.labelling_counts[name, key] = self.labelling_counts.get((name, key), 0) + count

    def ranked_labellings(self, name: str) -> list[tuple[str, Labelling]]:
        """With their keys, the commonest first."""
        found = self.labellings.get(name, {}).items()
        return sorted(found, key=lambda item: (-self.labelling_counts[name, item[0]], item[0]))

    def numbered(self) -> dict[str, int]:
        """Each template's number, lowest first. Those without one follow the rest, the commonest first."""
        stated = sorted(
            (item for item in self.numbers.items() if item[0] in self.counts), key=lambda item: item[1]
        )
        rest = sorted(self.counts.keys() - self.numbers.keys(), key=lambda name: (-self.counts[name], name))
        start = max(self.numbers.values(), default=0) + 1
        return dict(stated) | {name: number for number, name in enumerate(rest, start)}

    def to_text(self) -> str:
        return self.text_with({name: template.text for name, template in self.templates.items()})

    def text_with(self, trees: Mapping[str, str]) -> str:
        """`trees` has the text of each template, by name, and stands in for `templates`."""
        is_plain = not (self.numbers or self.labellings or self.tree_sets)  # version 1 can hold it
        version, legend = (1, _LEGEND) if is_plain else (GRAMMAR_VERSION, _LEGEND + _LATER_LEGEND)
        lines = [f"# dep2tag grammar {version}\n{legend}"]
        for symbol, weight in sorted(self.starts.items()):
            lines.append(f"start {quoted(symbol)} {_number(weight)}\n")
        for name in sorted(trees, key=lambda name: (-self.counts[name], name)):
            lines.append(f"{name} {_number(self.counts[name])} {trees[name]}\n")
            lines += self._lines_about(name)
        for members, count in sorted(self.tree_sets.items(), key=lambda item: (-item[1], item[0])):
            lines.append(f"set {_number(count)} {' '.join(members)}\n")
        for (name, address), choices in sorted(self.adjunctions.items()):
            for auxiliary, weight in sorted(choices.items()):
                lines.append(f"adjoin {name} {address} {auxiliary} {_number(weight)}\n")
        for name, word in sorted(self.lexicon):
            lines.append(f"word {name} {quoted(word)} {_number(self.lexicon[name, word])}\n")
        return "".join(lines)

    def _lines_about(self, name: str) -> list[str]:
        lines = [f"  number {name} {self.numbers[name]}\n"] if name in self.numbers else []
        for key, (family, description, functions) in self.ranked_labellings(name):
            fields = [key, _number(self.labelling_counts[name, key]), quoted(family), quoted(description)]
            lines.append(f"  labels {name} {' '.join([*fields, *map(str, functions)])}\n")
        return lines


def _number(weight: float) -> str:
    return str(int(weight)) if weight == int(weight) else repr(float(weight))


def parse_grammar(lines: Iterable[str] | str, file: str = "") -> Grammar:
    """Read `grammar.tag`. Without `start` lines, the first initial tree's root is the start symbol."""
    grammar = Grammar(file=file)
    directives = []
    number = size = 0
    try:
        for number, line in enumerate(lines.split("\n") if isinstance(lines, str) else lines, 1):
            line = line.strip()
            if header := _HEADER.match(line):
                require_version(int(header[1]), GRAMMAR_VERSION, "grammar", file)
            if not line or line.startswith("#"):
                continue
            if _is_directive(line):
                directives.append((number, line))
            else:
                size += sum(map(len, _read_template(grammar, line, number).nodes))
                if size > MAX_ADDRESS_CHARACTERS:
                    raise Dep2tagError("the grammar has too many deeply nested nodes")
        for number, line in directives:
            grammar.directive_lines.setdefault(_read_directive(grammar, TOKEN.findall(line)), number)
    except Dep2tagError as error:
        raise Dep2tagError(error.reason, file, error.line or number) from None
    _require_distinct_numbers(grammar)
    initial = [template for template in grammar.templates.values() if not template.is_auxiliary]
    if not initial:
        raise Dep2tagError("the grammar has no initial tree", file)
    grammar.starts = grammar.starts or {initial[0].root.symbol: 1}
    return grammar


def _is_directive(line: str) -> bool:
    first = line.split(None, 1)[0]
    if first in _LATER_DIRECTIVES:
        before, bracket, _ = line.partition("(")
        return not bracket or len(before.split()) > 2
    return first in DIRECTIVES


def _read_template(grammar: Grammar, line: str, number: int) -> Template:
    before, bracket, tree = line.partition("(")
    fields = before.split()
    if not bracket or len(fields) not in (1, 2):
        raise Dep2tagError("expected NAME COUNT (TREE), or a start, word, adjoin, number, labels or set line")
    name = fields[0]
    if name in grammar.templates:
        raise Dep2tagError(f"the name {name} is already used on line {grammar.lines[name]}")
    if name == NO_ADJUNCTION or '"' in name or ")" in name:
        raise Dep2tagError(f"{name} cannot be a tree's name")
    grammar.add(parse_template(bracket + tree, name), _weight(fields[1:]))
    grammar.lines[name] = number
    return grammar.templates[name]


def _read_directive(grammar: Grammar, fields: list[str]) -> tuple[str, ...]:
    """Give the line's key in `directive_lines`."""
    match fields:
        case ["start", symbol, *weight] if len(weight) < 2:
            if unquoted(symbol) in grammar.starts:
                raise Dep2tagError(f"the start symbol {symbol} is given twice")
            grammar.starts[unquoted(symbol)] = _weight(weight)
            return "start", unquoted(symbol)
        case ["word", name, word, *weight] if len(weight) < 2:
            key = (_named(grammar, name).name, unquoted(word))
            grammar.lexicon[key] = grammar.lexicon.get(key, 0) + _weight(weight)
            return "word", name
        case ["adjoin", name, address, auxiliary, probability]:
            site = _named(grammar, name).nodes.get(address)
            if site is None or site.kind != Kind.INNER:
                raise Dep2tagError(f"{name} has no inner node at {address}")
            if auxiliary in grammar.adjunctions.get((name, address), ()):
                raise Dep2tagError(f"{auxiliary} is given twice for {address} of {name}")
            if auxiliary != NO_ADJUNCTION:
                tree = _named(grammar, auxiliary)
                if site.closed:
                    raise Dep2tagError(f"nothing adjoins at {address} of {name}: it is marked [NA]")
                if not tree.is_auxiliary or tree.root.symbol != site.symbol:
                    raise Dep2tagError(f"{auxiliary} is not an auxiliary tree for {site.symbol}")
            grammar.adjunctions.setdefault((name, address), {})[auxiliary] = _weight([probability])
            return "adjoin", name, address
        case [first, *_] if first in _LATER_DIRECTIVES:
            return _read_later_directive(grammar, fields)
        case _:
            raise Dep2tagError(
                "expected `start SYMBOL COUNT`, `word NAME WORD COUNT` or "
                "`adjoin NAME ADDRESS AUXILIARY PROBABILITY`"
            )


def _read_later_directive(grammar: Grammar, fields: list[str]) -> tuple[str, ...]:
    match fields:
        case ["number", name, number] if re.fullmatch("[1-9][0-9]{0,6}", number):
            if _named(grammar, name).name in grammar.numbers:
                raise Dep2tagError(f"{name} has a number already")
            grammar.numbers[name] = int(number)
            return "number", name
        case ["labels", name, key, count, family, description, *texts]:
            template = _named(grammar, name)
            if key in grammar.labellings.get(name, ()):
                raise Dep2tagError(f"the key {key} is given twice for {name}")
            functions = tuple([parse_function(text, template) for text in texts])
            labelling = Labelling(unquoted(family), unquoted(description), functions)
            grammar.add_labelling(name, key, labelling, _weight([count]))
            return "labels", name, key
        case ["set", count, upper, upper_address, lower, lower_address]:
            for name, address in ((upper, upper_address), (lower, lower_address)):
                if address not in _named(grammar, name).nodes:
                    raise Dep2tagError(f"{name} has no node at {address}")
            members = TemplateSet(upper, upper_address, lower, lower_address)
            grammar.tree_sets[members] = grammar.tree_sets.get(members, 0) + _weight([count])
            return "set", *members
    expected = {
        "number": "`number NAME NUMBER`, with a whole number from 1 to 9999999",
        "labels": "`labels NAME KEY COUNT FAMILY DESCRIPTION ADDRESS=LABEL ...`",
        "set": "`set COUNT NAME ADDRESS NAME ADDRESS`",
    }
    raise Dep2tagError(f"expected {expected[fields[0]]}")


def _require_distinct_numbers(grammar: Grammar) -> None:
    owners: dict[int, str] = {}
    for name, number in grammar.numbers.items():
        if owners.setdefault(number, name) != name:
            reason = f"{owners[number]} has the number {number} already"
            raise Dep2tagError(reason, grammar.file, grammar.directive_lines["number", name])


def _named(grammar: Grammar, name: str) -> Template:
    if name not in grammar.templates:
        raise Dep2tagError(f"no tree is named {name}")
    return grammar.templates[name]


def _weight(fields: list[str]) -> float:
    try:
        weight = float(fields[0]) if fields else 1.0
    except ValueError:
        weight = math.nan
    if not 0 <= weight <= MAX_WEIGHT:
        raise Dep2tagError(f"{fields[0][:60]} is not a count or a weight: a number from 0 to 1e100 is needed")
    return weight
