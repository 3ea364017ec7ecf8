"""The reduction to a CFG at a usable size, and its text for `nltk`.

Three things shrink it (Swanson et al. 2013, section 4.3). Equal subtrees share a Goodman index. What
adjoins at an initial tree's root adjoins at the slot instead. A left or right tree leaves out its foot
and stands beside the site, so only wrapping trees store the site in their symbols.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

import numpy as np

from dep2tag.corpora.export.common import EXPORT_VERSION, UNLABELLED, Exported
from dep2tag.errors import Dep2tagError
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.shapes import Side, side_of
from dep2tag.trees.sites import auxiliaries_by_symbol, initials_by_symbol, open_addresses
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Template

SIGNATURE = b"# dep2tag export "
START = "/start"
MAX_PAIRS = 500_000  # of a site and a node on a wrapping tree's spine
CANNOT_HOLD = "function tags, indices, the kinds of ECs, the @ mark, the trees' names, or unknown words"

_LEGEND = """\
# NP is a slot, VP-7 a subtree that trees share, NP/left and NP/right a modifier without its foot,
# and NP/wrap<NP-3> a wrapping tree that has adjoined at NP-3.
"""
_NOT_IN_A_NAME = re.compile(r"[\W_]")
_LINE_END = re.compile("[\n\r]")


class Word(NamedTuple):
    text: str


Right = tuple[str | Word, ...]
Expansions = dict[Right, float]


def compact_cfg(grammar: Grammar) -> dict[str, Expansions]:
    """Each nonterminal's rules, with the probabilities that the grammar's counts imply under OSTAG¹."""
    return _Reducer(grammar).rules


class _Reducer:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.rules: dict[str, Expansions] = {}
        self.pairs = 0
        self.wrappers: list[tuple[str, list[Template], str]] = []  # a symbol, its trees and their site
        self.indices: dict[object, str] = {}
        self.words: dict[str, Expansions] = defaultdict(dict)
        for (name, word), count in sorted(grammar.lexicon.items()):
            self.words[name][Word(word),] = count
        self.modifiers: dict[str, dict[Side, list[Template]]] = defaultdict(lambda: defaultdict(list))
        for symbol, auxiliaries in auxiliaries_by_symbol(grammar).items():
            for auxiliary in self._used(auxiliaries):
                self.modifiers[symbol][side_of(auxiliary)].append(auxiliary)
        self.sites: dict[str, float] = defaultdict(float)
        for name, template in grammar.templates.items():
            for address in open_addresses(template):
                self.sites[template.nodes[address].symbol] += grammar.counts[name]
        self._define(START, {(_name(symbol),): count for symbol, count in grammar.starts.items()})
        for symbol, initials in initials_by_symbol(grammar).items():
            self._slot(symbol, self._used(initials))
        for symbol, sides in self.modifiers.items():
            for side in sorted(sides.keys() - {Side.BOTH}):
                self._define(f"{_name(symbol)}/{side.name.lower()}", self._choice(sides[side]))
        for name, auxiliaries, site in self.wrappers:  # grows by the sites inside the wrapping trees
            self._define(name, self._choice(auxiliaries, site))

    def _used(self, templates: list[Template]) -> list[Template]:
        return [template for template in templates if self.grammar.counts[template.name]]

    def _count(self, templates: list[Template]) -> float:
        return sum(self.grammar.counts[template.name] for template in templates)

    def _define(self, name: str, expansions: Expansions) -> None:
        self.rules[name] = _scaled(expansions, 1)

    def _pair(self, wrapper: str, auxiliaries: list[Template], site: str) -> None:
        """Put off spelling out the wrapping trees for a site, so that too many are refused quickly."""
        self.wrappers.append((wrapper, auxiliaries, site))
        self.pairs += sum(auxiliary.foot.count(".") + 1 for auxiliary in auxiliaries)
        if self.pairs > MAX_PAIRS:
            reason = f"its wrapping trees need more than {MAX_PAIRS:,} CFG rules; try a higher --min-count"
            raise Dep2tagError(reason, self.grammar.file)

    def _slot(self, symbol: str, initials: list[Template]) -> None:
        closed = [initial for initial in initials if initial.root.closed and symbol in self.modifiers]
        others = [initial for initial in initials if initial not in closed]
        name = f"{_name(symbol)}/open" if closed else _name(symbol)
        if others:
            self._site(name, symbol, self._choice(others))
        if closed:
            self._define(_name(symbol), self._choice(closed) | {(name,): self._count(others)})

    def _choice(self, templates: list[Template], stored: str = "") -> Expansions:
        """The trees' top levels, each weighted by its tree's count."""
        expansions: Expansions = defaultdict(float)
        for template in templates:
            below = self._below(template, ROOT_ADDRESS, stored)
            for right, weight in _scaled(below, self.grammar.counts[template.name]).items():
                expansions[right] += weight
        return expansions

    def _site(self, name: str, symbol: str, below: Expansions) -> None:
        expansions = _scaled(below, self.sites[symbol] or 1)
        for side, auxiliaries in self.modifiers.get(symbol, {}).items():
            modifier = f"{_name(symbol)}/{side.name.lower()}"
            right: Right = (modifier, name) if side == Side.LEFT else (name, modifier)
            if side == Side.BOTH:
                right = (wrapper := f"{_name(symbol)}/wrap<{name}>",)
                self._pair(wrapper, auxiliaries, name)
            expansions[right] = self._count(auxiliaries)
        self._define(name, expansions)

    def _below(self, template: Template, address: str, stored: str) -> Expansions:
        children = template.children[address]
        if len(children) == 1 and children[0][0].kind == Kind.ANCHOR:
            return self.words[template.name]
        right: list[str | Word] = []
        for child, place in children:
            if child.kind == Kind.WORD:
                right.append(Word(child.category))
            elif child.kind == Kind.SLOT:
                right.append(_name(child.symbol))
            elif child.kind == Kind.FOOT:
                right += [stored] if stored else []
            elif child.kind != Kind.EMPTY:
                right.append(self._index(template, place, stored))
        return {tuple(right): 1}

    def _index(self, template: Template, address: str, stored: str) -> str:
        node = template.nodes[address]
        on_spine = template.is_on_spine(address)
        if node.kind == Kind.ANCHOR:
            symbol, below, is_site = "word", self.words[template.name], False
        else:
            symbol, below = node.symbol, self._below(template, address, stored if on_spine else "")
            is_site = symbol in self.modifiers and not node.closed and not on_spine
        signature = (symbol, is_site, tuple(_scaled(below, 1).items()))
        if signature not in self.indices:
            name = self.indices[signature] = f"{_name(symbol)}-{len(self.indices) + 1}"
            if is_site:
                self._site(name, symbol, below)
            else:
                self._define(name, below)
        return self.indices[signature]


def _scaled(expansions: Expansions, total: float) -> Expansions:
    whole = sum(expansions.values())
    return {right: weight / whole * total for right, weight in expansions.items() if weight}


def _name(symbol: str) -> str:
    """`nltk` takes letters and digits; any other character is written as its code, as in `PRP_24_`."""
    return _NOT_IN_A_NAME.sub(lambda found: f"_{ord(found[0]):X}_", symbol) or f"{UNLABELLED}_"


def write_cfg(grammar: Grammar, stream: BinaryIO, probabilities: bool = False) -> Exported:
    """For `nltk.CFG.fromstring`, or with `probabilities` for `nltk.PCFG.fromstring`."""
    exported = Exported(
        CANNOT_HOLD if probabilities else f"probabilities (see --probabilities), {CANNOT_HOLD}"
    )
    rules = compact_cfg(grammar)
    stream.write(SIGNATURE + f"{EXPORT_VERSION}\n{_LEGEND}%start {START}\n".encode())
    for left, expansions in rules.items():
        for right, weight in expansions.items():
            parts = [left, "->", *_spelt(right, exported)]
            if probabilities:  # nltk reads no exponent
                parts.append(f"[{np.format_float_positional(min(weight, 1.0), trim='0')}]")
            stream.write(f"{' '.join(parts)}\n".encode())
    exported.written.update(nonterminals=len(rules), rules=sum(map(len, rules.values())))
    exported.changes.update(_losses(grammar))
    return exported


def _spelt(right: Right, exported: Exported) -> Iterator[str]:
    for part in right:
        if isinstance(part, str):
            yield part
            continue
        word = exported.one_field(part.text, _LINE_END)
        if "'" in word and '"' in word:
            exported.changes["words with both kinds of quote, in which \" is written as ''"] += 1
            word = word.replace('"', "''")
        yield f"'{word}'" if '"' in word else f'"{word}"'


def _losses(grammar: Grammar) -> Iterable[str]:
    symbols = auxiliaries_by_symbol(grammar)
    anchored = {name for name, _ in grammar.lexicon}
    yield from ["nodes whose `adjoin` lines are ignored"] * len(grammar.adjunctions)
    for name, template in grammar.templates.items():
        for address, node in template.nodes.items():
            if node.kind == Kind.ANCHOR and name not in anchored and grammar.counts[name]:
                yield "anchors without a word, which derive nothing"
            is_open = node.children and not node.closed and node.symbol in symbols
            if is_open and address != ROOT_ADDRESS and template.is_on_spine(address):
                yield "nodes on spines, closed to adjunction"
