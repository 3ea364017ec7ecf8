"""`--all`: the whole set of Table 2 (Bhatt, Rambow and Xia 2012), one derivation for each distinct tree.

A word may anchor any etree of its frame's exact rules, or of the coarse ones if there are none, and the
etree that was chosen, as far as the overrides allow.
The set is built bottom up, and each node keeps a bounded number of parts.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import NamedTuple, TypeVar

from msgspec.structs import replace

from dep2tag.convert.etree_sets import COARSE, EXACT, EtreeSets
from dep2tag.convert.overrides import Demand
from dep2tag.extract.outlines import etree_of
from dep2tag.trees.derivation import ADJOIN, ROOT, SUBSTITUTE, Step
from dep2tag.trees.replay import derive_flat
from dep2tag.trees.sentence import dependents_of, top_down
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Node, Template, parent_address, parse_template

Item = TypeVar("Item")
_Taken = tuple[int, int]  # how many dependents a node has on the left and on the right


class _Phrase(NamedTuple):
    """A word's etree with all that goes into it. Texts are flattened subtrees."""

    template: Template
    step: Step  # not yet attached
    below: tuple[Step, ...]
    children: str  # of the root, less the foot


class _Partial(NamedTuple):
    """What has gone into a node on the way up from the anchor."""

    steps: tuple[Step, ...]
    adjoined: int = 0


# By the dependents taken, then by the node's flattened children.
_Partials = dict[_Taken, dict[str, _Partial]]


def named_sets(
    best: list[Step], sets: EtreeSets, demands: Mapping[int, Demand], templates: dict[str, Template]
) -> list[dict[str, str]]:
    """For each word, the names of its etrees with their rungs. New templates are added to `templates`."""
    table, named = sets.index.table, []
    for step, word in zip(best, sets.frames.word_positions, strict=True):
        exact = table.exact.get(sets.frame(word, EXACT))
        rules = exact or table.coarse.get(sets.frame(word, COARSE), [])
        rules = [rule for rule in rules if not demands.get(word, Demand()).broken_by(etree_of(rule.template))]
        for rule in rules:
            if rule.name not in templates:
                templates[rule.name] = parse_template(rule.template, rule.name)
        named.append(
            {rule.name: EXACT if exact else COARSE for rule in rules} | {step.template: step.backoff}
        )
    return named


def all_derivations(
    best: list[Step], sets: EtreeSets, demands: Mapping[int, Demand], templates: dict[str, Template], cap: int
) -> tuple[list[list[Step]], bool]:
    """At most `cap` derivations, the best first, and whether the cap may have cut any off."""
    search = _Search(
        best, sets.frames.sentence.words, named_sets(best, sets, demands, templates), templates, cap
    )
    found = {search.text_of(best): best}
    for phrase in search.run():
        steps = sorted([phrase.step, *phrase.below], key=lambda step: step.anchor)
        if len(found) > cap:
            break
        found.setdefault(search.text_of(steps), _with_indices(steps, best))
    return list(found.values())[:cap], search.is_capped or len(found) > cap


def _with_indices(steps: list[Step], best: list[Step]) -> list[Step]:
    """The best derivation's indices, if the etrees that bear them are the same."""
    pairs = list(zip(steps, best, strict=True))
    if any(chosen.indices and step.template != chosen.template for step, chosen in pairs):
        return steps
    return [replace(step, indices=chosen.indices) for step, chosen in pairs]


class _Search:
    def __init__(
        self,
        best: list[Step],
        words: list[str],
        sets: list[dict[str, str]],
        templates: Mapping[str, Template],
        cap: int,
    ) -> None:
        self.best = best
        self.words = words
        self.sets = sets
        self.templates = templates
        self.cap = cap
        self.is_capped = False
        self.phrases: dict[int, list[_Phrase]] = {}
        self.dependents = dependents_of([step.parent + 1 for step in best])

    def text_of(self, steps: list[Step]) -> str:
        bare = [replace(step, indices=None) for step in steps]
        return str(derive_flat(bare, self.words, self.templates))

    def run(self) -> list[_Phrase]:
        for word in reversed(top_down(self.dependents)):
            # Phrases with one root and foot can stand in for each other, so each kind is capped alone.
            kinds: dict[tuple[object, ...], dict[str, _Phrase]] = {}
            for name in self.sets[word - 1]:
                template = self.templates[name]
                kind = template.root.category, template.root.tags, template.nodes.get(template.foot)
                self._fill(kinds.setdefault(kind, {}), self._phrases(word, template))
            self.phrases[word] = [phrase for kind in kinds.values() for phrase in kind.values()]
        return self.phrases[self.dependents[0][0]]

    def _fill(self, found: dict[str, Item], more: Iterable[tuple[str, Item]]) -> None:
        for text, item in more:
            if len(found) > self.cap:
                self.is_capped = True
                return
            found.setdefault(text, item)

    def _phrases(self, word: int, template: Template) -> Iterator[tuple[str, _Phrase]]:
        if template.is_auxiliary != (self.best[word - 1].operation == ADJOIN):
            return
        anchor = next(address for address, node in template.nodes.items() if node.kind == Kind.ANCHOR)
        address = parent_address(anchor)
        partials: _Partials = {(0, 0): {"<>": _Partial(())}}
        while address != ROOT_ADDRESS:
            inner, address = address, parent_address(address)
            partials = self._grown(partials, word, template, inner)
            if not (template.is_auxiliary and address == ROOT_ADDRESS):
                self._adjoin(partials, word, template, address)
        step = Step(template.name, word, ROOT, backoff=self.sets[word - 1][template.name])
        whole = len(self._side(word, 0)), len(self._side(word, 1))
        for text, inside in partials.get(whole, {}).items():
            yield text, _Phrase(template, step, inside.steps, text)

    def _side(self, word: int, side: int) -> list[int]:
        """The dependents on one side, from the word outwards."""
        return [other for other in self.dependents[word][:: 2 * side - 1] if (other > word) == side]

    def _grown(self, partials: _Partials, word: int, template: Template, inner: str) -> _Partials:
        """The node above `inner`, with its slots filled from the inside out."""
        places = [place for _, place in template.children[parent_address(inner)]]
        middle = places.index(inner)
        partials = _reworded(partials, partial(_text, template.nodes[inner]))
        for side, outwards in enumerate((places[:middle][::-1], places[middle + 1 :])):
            for place in outwards:
                node = template.nodes[place]
                if node.kind == Kind.SLOT:
                    filled: _Partials = {}
                    for taken, found in partials.items():
                        self._take(found, taken, side, node, Step("", 0, SUBSTITUTE, word - 1, place), filled)
                    partials = filled
                elif node.kind != Kind.FOOT:
                    partials = _reworded(partials, partial(_joined, outside=str(node), side=side))
        return partials

    def _adjoin(self, partials: _Partials, word: int, template: Template, address: str) -> None:
        """Any number of the next adjuncts, on either side, one around the other."""
        link = Step("", 0, ADJOIN, word - 1, address)
        for total in range(len(self.dependents[word])):
            for taken in [taken for taken in partials if sum(taken) == total]:
                for side in (0, 1):
                    self._take(partials[taken], taken, side, template.nodes[address], link, partials)

    def _take(
        self, found: dict[str, _Partial], taken: _Taken, side: int, node: Node, link: Step, into: _Partials
    ) -> None:
        """Put the next dependent on one side at `node`, in every way."""
        waiting = self._side(link.parent + 1, side)[taken[side] :]
        phrases = [
            phrase
            for phrase in (self.phrases[waiting[0]] if waiting else ())
            if phrase.template.root.symbol == node.symbol
            and phrase.template.is_auxiliary == (link.operation == ADJOIN)
        ]
        if phrases:
            more = (
                _with(*inside, phrase, side, node, link) for inside in found.items() for phrase in phrases
            )
            self._fill(into.setdefault((taken[0] + 1 - side, taken[1] + side), {}), more)


def _with(
    text: str, inside: _Partial, phrase: _Phrase, side: int, node: Node, link: Step
) -> tuple[str, _Partial]:
    step = replace(
        phrase.step, operation=link.operation, parent=link.parent, address=link.address, order=inside.adjoined
    )
    steps = (*inside.steps, step, *phrase.below)
    if link.operation == SUBSTITUTE:
        return _joined(text, _text(node, phrase.children), side), _Partial(steps)
    foot = phrase.template.nodes[phrase.template.foot]
    return _joined(_text(foot, text), phrase.children, side), _Partial(steps, inside.adjoined + 1)


def _reworded(partials: _Partials, change: Callable[[str], str]) -> _Partials:
    return {
        taken: {change(text): _Partial(inside.steps) for text, inside in found.items()}
        for taken, found in partials.items()
    }


def _joined(inside: str, outside: str, side: int) -> str:
    return f"{inside} {outside}" if side else f"{outside} {inside}"


def _text(position: Node, children: str) -> str:
    return children if position.added else f"({position.category}{position.tags} {children})"
