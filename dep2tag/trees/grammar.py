"""A TAG with counts or weights, and its text form, `grammar.tag`."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from dep2tag.errors import Dep2tagError, require_version
from dep2tag.trees.template import (
    MAX_ADDRESS_CHARACTERS,
    TOKEN,
    Kind,
    Template,
    parse_template,
    quoted,
    unquoted,
)

GRAMMAR_VERSION = 1
NO_ADJUNCTION = "none"
DIRECTIVES = ("start", "word", "adjoin")
RESERVED_NAMES = (NO_ADJUNCTION, *DIRECTIVES)
MAX_WEIGHT = 1e100  # so that sums stay finite

_HEADER = re.compile(r"#\s*dep2tag grammar (\d{1,9})")
_LEGEND = """\
# NAME COUNT TREE. In a tree: <> the word, NP! a slot, NP* the foot, NP{SBJ} a function tag,
# @NP a node that flattening removes. `word NAME WORD COUNT` lines, at the end, are the lexicon.
"""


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
    directive_lines: dict[tuple[str, ...], int] = field(default_factory=dict)

    def add(self, template: Template, count: float = 1) -> None:
        self.templates.setdefault(template.name, template)
        self.counts[template.name] = self.counts.get(template.name, 0) + count

    def to_text(self) -> str:
        return self.text_with({name: template.text for name, template in self.templates.items()})

    def text_with(self, trees: Mapping[str, str]) -> str:
        """`trees` has the text of each template, by name, and stands in for `templates`."""
        lines = [f"# dep2tag grammar {GRAMMAR_VERSION}\n{_LEGEND}"]
        for symbol, weight in sorted(self.starts.items()):
            lines.append(f"start {quoted(symbol)} {_number(weight)}\n")
        for name in sorted(trees, key=lambda name: (-self.counts[name], name)):
            lines.append(f"{name} {_number(self.counts[name])} {trees[name]}\n")
        for (name, address), choices in sorted(self.adjunctions.items()):
            for auxiliary, weight in sorted(choices.items()):
                lines.append(f"adjoin {name} {address} {auxiliary} {_number(weight)}\n")
        for name, word in sorted(self.lexicon):
            lines.append(f"word {name} {quoted(word)} {_number(self.lexicon[name, word])}\n")
        return "".join(lines)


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
            if line.split(None, 1)[0] in DIRECTIVES:
                directives.append((number, line))
            else:
                size += sum(map(len, _read_template(grammar, line, number).nodes))
                if size > MAX_ADDRESS_CHARACTERS:
                    raise Dep2tagError("the grammar has too many deeply nested nodes")
        for number, line in directives:
            grammar.directive_lines.setdefault(_read_directive(grammar, TOKEN.findall(line)), number)
    except Dep2tagError as error:
        raise Dep2tagError(error.reason, file, error.line or number) from None
    initial = [template for template in grammar.templates.values() if not template.is_auxiliary]
    if not initial:
        raise Dep2tagError("the grammar has no initial tree", file)
    grammar.starts = grammar.starts or {initial[0].root.symbol: 1}
    return grammar


def _read_template(grammar: Grammar, line: str, number: int) -> Template:
    before, bracket, tree = line.partition("(")
    fields = before.split()
    if not bracket or len(fields) not in (1, 2):
        raise Dep2tagError("expected NAME COUNT (TREE), or a start, word or adjoin line")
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
        case _:
            raise Dep2tagError(
                "expected `start SYMBOL COUNT`, `word NAME WORD COUNT` or "
                "`adjoin NAME ADDRESS AUXILIARY PROBABILITY`"
            )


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
