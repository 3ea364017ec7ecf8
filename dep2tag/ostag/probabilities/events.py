"""The model's events, as they occur in a derivation, or as a grammar's counts imply them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from dep2tag.errors import Dep2tagError
from dep2tag.ostag.probabilities.layout import NO_MANNER, Choice, Layout, Site
from dep2tag.ostag.probabilities.lexicon import Emitters
from dep2tag.trees.derivation import Step
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.replay import derive
from dep2tag.trees.shapes import Side
from dep2tag.trees.template import ROOT_ADDRESS, Kind

# A grammar's counts are repeated for the sites that admit one side only. They are scaled down there,
# which keeps their ratios and keeps them out of the totals.
_ECHO = 1e-12

WordCounts = dict[tuple[int, str], float]


class Derived(Protocol):
    @property
    def etrees(self) -> Sequence[Step]: ...

    @property
    def words(self) -> Sequence[str]: ...


class Seen(NamedTuple):
    parameters: np.ndarray
    pairs: WordCounts
    sentences: int
    words: int


def events_of(
    steps: Sequence[Step], words: Sequence[str], layout: Layout, emitters: Emitters
) -> tuple[list[int], list[int]]:
    """The parameters that a derivation uses, and the emitter of each word."""
    derive(steps, words, layout.templates)
    attached: list[dict[str, list[int]]] = [{} for _ in steps]
    for number in sorted(range(len(steps)), key=lambda number: steps[number].order):
        if steps[number].parent >= 0:
            attached[steps[number].parent].setdefault(steps[number].address, []).append(number)
    root = next(number for number, step in enumerate(steps) if step.parent < 0)
    parameters = _start_events(steps[root].template, layout)
    pending = [(root, 0)]
    for number, level in pending:
        name = steps[number].template
        slots, sites = layout.slots[name], layout.sites[name, level]
        parameters += [
            site.stop(NO_MANNER) for address, site in sites.items() if address not in attached[number]
        ]
        for address, others in attached[number].items():
            names = [steps[other].template for other in others]
            if address in slots:
                parameters.append(_chosen(slots[address], names[0]))
                pending.append((others[0], 0))
            else:
                parameters += _adjunction_events(sites.get(address), names, layout)
                inner_level = layout.level_of(layout.templates[name], address, level)
                pending += [(other, inner_level) for other in others]
    leaves = _leaves(steps, attached, layout, root, ROOT_ADDRESS)
    return parameters, [emitters.at[leaf] for leaf in leaves if leaf is not None]


def _start_events(name: str, layout: Layout) -> list[int]:
    symbol = layout.templates[name].root.symbol
    if symbol not in layout.start_symbols:
        raise Dep2tagError(f"{symbol} is not one of the grammar's start symbols")
    place = layout.start_symbols.index(symbol)
    return [layout.start_first + place, _chosen(layout.starts[place], name)]


def _adjunction_events(site: Site | None, names: list[str], layout: Layout) -> list[int]:
    parameters, state = [], NO_MANNER
    for name in names:
        manner = layout.manners[name]
        if site is None or manner not in site.choices:
            raise _on_a_spine(name)
        parameters += [site.go_on(state, manner), _chosen(site.choices[manner], name)]
        state = layout.state_after(manner)
    return [*parameters, site.stop(state)] if site else parameters


def _chosen(choice: Choice, name: str) -> int:
    parameter = choice.parameter(name)
    if parameter is None:
        raise _on_a_spine(name)
    return parameter


def _on_a_spine(name: str) -> Dep2tagError:
    return Dep2tagError(f"{name} adjoins on a spine, which needs a higher --spine-adjunctions")


def _leaves(
    steps: Sequence[Step], attached: list[dict[str, list[int]]], layout: Layout, number: int, address: str
) -> list[tuple[str, str] | None]:
    """The template and address of each word below a node, from left to right, with None for the foot."""
    template = layout.templates[steps[number].template]
    leaves: list[tuple[str, str] | None] = []
    for child, place in template.children[address]:
        if child.children:
            leaves += _leaves(steps, attached, layout, number, place)
        elif child.kind == Kind.SLOT:
            leaves += _leaves(steps, attached, layout, attached[number][place][0], ROOT_ADDRESS)
        elif child.kind != Kind.EMPTY:
            leaves.append(None if child.kind == Kind.FOOT else (template.name, place))
    for other in attached[number].get(address, ()):
        around = _leaves(steps, attached, layout, other, ROOT_ADDRESS)
        foot = around.index(None)
        leaves = around[:foot] + leaves + around[foot + 1 :]
    return leaves


def count_derivations(derivations: Iterable[Derived], layout: Layout, emitters: Emitters) -> Seen:
    parameters: Counter[int] = Counter()
    pairs: Counter[tuple[int, str]] = Counter()
    sentences = 0
    for sentences, derivation in enumerate(derivations, 1):
        try:
            used, leaves = events_of(derivation.etrees, derivation.words, layout, emitters)
        except Dep2tagError as error:
            raise Dep2tagError(error.reason, sentence_id=getattr(derivation, "id", str(sentences))) from None
        parameters.update(used)
        pairs.update(zip(leaves, derivation.words, strict=True))
    counts = np.zeros(layout.size)
    counts[list(parameters)] = list(parameters.values())
    guessed: WordCounts = {pair: count for pair, count in pairs.items() if pair[0] < emitters.open_count}
    return Seen(counts, guessed, sentences, pairs.total())


def stated_counts(grammar: Grammar, layout: Layout) -> np.ndarray:
    """Counts, in the most general groups, under which each tree is used about as often as it states."""
    tree_counts = np.array([grammar.counts[name] for name in layout.templates], np.float64)
    groups = layout.groups
    counts = np.where((groups.depth == 0) & (groups.template >= 0), tree_counts[groups.template], 0)
    for place, symbol in enumerate(layout.start_symbols):
        counts[layout.start_first + place] = grammar.starts[symbol]
    stops: dict[int, float] = defaultdict(float)
    examples: dict[int, Site] = {}
    for (name, level), sites in layout.sites.items():
        for site in sites.values():
            first = _most_general(site.stop(NO_MANNER), layout)
            examples[first] = site
            stops[first] += grammar.counts[name] if level == 0 else 0
    for first, site in examples.items():
        amounts = [stops[first] or 1]
        for choice in site.choices.values():
            general = _most_general(choice.first, layout)
            amounts.append(counts[general : general + len(choice.outcomes)].sum())
            counts[general : general + len(choice.outcomes)] *= 1 if site.side == Side.BOTH else _ECHO
        for decision in site.decisions.values():
            general = _most_general(decision, layout)
            counts[general : general + len(amounts)] = amounts
    return counts


def _most_general(parameter: int, layout: Layout) -> int:
    while layout.groups.depth[parameter]:
        parameter = int(layout.groups.backoff[parameter])
    return parameter


def stated_words(grammar: Grammar, emitters: Emitters) -> WordCounts:
    """The lexicon's counts. A template with several `<>` leaves gives its words to each of them."""
    anchors = defaultdict(list)
    for (name, _), emitter in emitters.at.items():
        if emitter < emitters.open_count:
            anchors[name].append(emitter)
    pairs: WordCounts = defaultdict(float)
    for (name, word), count in sorted(grammar.lexicon.items()):
        for emitter in anchors[name]:
            pairs[emitter, word] += count
    return pairs
