"""`--all`: the whole set of Table 2 (Bhatt, Rambow and Xia 2012), one derivation for each distinct tree.

A word may anchor any etree of its frame's exact rules, or of the coarse ones if there are none, and the
etree that the ranker chose. The set is built bottom up, and each node keeps a bounded number of parts.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, TypeVar

from msgspec.structs import replace

from dep2tag.extract.conversion_rules import Cut
from dep2tag.extract.frames import COARSE, EXACT, RuleTable
from dep2tag.trees.derivation import ADJOIN, ROOT, SUBSTITUTE, Step
from dep2tag.trees.replay import derive
from dep2tag.trees.sentence import dependents_of, top_down
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Node, Template, parse_template

Item = TypeVar("Item")
_Sides = tuple[list[int], list[int]]  # a word's dependents, from it outwards
_SLACK = 4  # not every part becomes a tree, so more parts are kept than trees are asked for


class _Phrase(NamedTuple):
    """A word's etree with all that goes into it. Texts are flattened subtrees."""

    template: Template
    step: Step  # not yet attached
    below: tuple[Step, ...]
    children: str  # of the root, less the foot


class _Partial(NamedTuple):
    """A node on the way up from the anchor, with how many dependents it has taken on each side."""

    taken: tuple[int, int]
    children: str
    steps: tuple[Step, ...]
    order: int = 0


def etree_sets(best: Cut, table: RuleTable, templates: dict[str, Template]) -> list[dict[str, str]]:
    """For each word, the names of its etrees with their rungs. New templates are added to `templates`."""
    sets = []
    for step, position in zip(best.steps, best.frames.word_positions, strict=True):
        exact = table.exact.get(best.frames.exact(position))
        rules = exact or table.coarse.get(best.frames.coarse(position), {})
        for name, rule in rules.items():
            if name not in templates:
                templates[name] = parse_template(rule.template, name)
        sets.append(dict.fromkeys(rules, EXACT if exact else COARSE) | {step.template: step.backoff})
    return sets


def all_derivations(
    best: Cut, table: RuleTable, templates: dict[str, Template], cap: int
) -> tuple[list[list[Step]], bool]:
    """At most `cap` derivations, the ranker's first, and whether the cap may have cut any off."""
    search = _Search(best, etree_sets(best, table, templates), templates, cap)
    found = {search.text_of(best.steps): best.steps}
    for phrase in search.run():
        steps = sorted([phrase.step, *phrase.below], key=lambda step: step.anchor)
        found.setdefault(search.text_of(steps), _with_indices(steps, best.steps))
    return list(found.values())[:cap], search.is_capped or len(found) > cap


def _with_indices(steps: list[Step], best: list[Step]) -> list[Step]:
    """The ranker's indices, if the etrees that bear them are the same."""
    pairs = list(zip(steps, best, strict=True))
    if any(chosen.indices and step.template != chosen.template for step, chosen in pairs):
        return steps
    return [replace(step, indices=chosen.indices) for step, chosen in pairs]


class _Search:
    def __init__(
        self, best: Cut, sets: list[dict[str, str]], templates: Mapping[str, Template], cap: int
    ) -> None:
        self.best = best
        self.sets = sets
        self.templates = templates
        self.cap = cap
        self.is_capped = False
        self.phrases: dict[int, list[_Phrase]] = {}
        self.dependents = dependents_of([step.parent + 1 for step in best.steps])

    def text_of(self, steps: list[Step]) -> str:
        bare = [replace(step, indices=None) for step in steps]
        return str(derive(bare, self.best.ds_const.words, self.templates).flattened())

    def run(self) -> list[_Phrase]:
        for word in reversed(top_down(self.dependents)):
            found = (phrase for name in self.sets[word - 1] for phrase in self._phrases(word, name))
            self.phrases[word] = self._distinct((_outline(phrase), phrase) for phrase in found)
        return self.phrases[self.dependents[0][0]]

    def _distinct(self, keyed: Iterable[tuple[object, Item]]) -> list[Item]:
        distinct: dict[object, Item] = {}
        for key, item in keyed:
            distinct.setdefault(key, item)
            if len(distinct) > _SLACK * self.cap:
                self.is_capped = True
                break
        return list(distinct.values())

    def _phrases(self, word: int, name: str) -> Iterator[_Phrase]:
        template = self.templates[name]
        if template.is_auxiliary != (self.best.steps[word - 1].operation == ADJOIN):
            return
        sides = (
            [d for d in reversed(self.dependents[word]) if d < word],
            [d for d in self.dependents[word] if d > word],
        )
        address = next(address for address, node in template.nodes.items() if node.kind == Kind.ANCHOR)
        partials = [_Partial((0, 0), "", ())]
        is_preterminal = True
        while address != ROOT_ADDRESS:
            inner, address = address, address.rpartition(".")[0] or ROOT_ADDRESS
            partials = self._grown(partials, word, sides, template, address, inner)
            if not is_preterminal and not (template.is_auxiliary and address == ROOT_ADDRESS):
                partials = self._adjoined(partials, word, sides, template.nodes[address], address)
            is_preterminal = False
        for partial in partials:
            if partial.taken == (len(sides[0]), len(sides[1])):
                step = Step(name, word, ROOT, backoff=self.sets[word - 1][name])
                yield _Phrase(template, step, partial.steps, partial.children)

    def _grown(
        self, partials: list[_Partial], word: int, sides: _Sides, template: Template, address: str, inner: str
    ) -> list[_Partial]:
        """The node at `address`: its head child, with the slots filled from the inside out."""
        places = [place for _, place in template.children[address]]
        middle = places.index(inner)
        partials = [
            _Partial(taken, _text(template.nodes[inner], text), steps) for taken, text, steps, _ in partials
        ]
        for side, outwards in enumerate((places[:middle][::-1], places[middle + 1 :])):
            for place in outwards:
                node = template.nodes[place]
                if node.kind == Kind.SLOT:
                    filled = (
                        _taken(
                            partial,
                            side,
                            _text(node, phrase.children),
                            phrase,
                            Step("", 0, SUBSTITUTE, word - 1, place),
                        )
                        for partial in partials
                        for phrase in self._next(partial, sides, side, node, False)
                    )
                    partials = self._distinct((partial[:2], partial) for partial in filled)
                elif node.kind != Kind.FOOT:
                    partials = [p._replace(children=_joined(p.children, str(node), side)) for p in partials]
        return partials

    def _adjoined(
        self, partials: list[_Partial], word: int, sides: _Sides, node: Node, address: str
    ) -> list[_Partial]:
        """Any number of the next adjuncts, on either side, one around the other."""
        every = list(partials)
        while partials:
            link = Step("", 0, ADJOIN, word - 1, address)
            grown = (
                _taken(_under_foot(partial, phrase), side, phrase.children, phrase, link)
                for partial in partials
                for side in (0, 1)
                for phrase in self._next(partial, sides, side, node, True)
            )
            partials = self._distinct((partial[:2], partial) for partial in grown)
            every += partials
        # Those that have taken most come first, as they are the likeliest to be completed.
        every.sort(key=lambda partial: -sum(partial.taken))
        return self._distinct((partial[:2], partial) for partial in every)

    def _next(
        self, partial: _Partial, sides: _Sides, side: int, node: Node, is_adjunct: bool
    ) -> list[_Phrase]:
        if partial.taken[side] == len(sides[side]):
            return []
        return [
            phrase
            for phrase in self.phrases[sides[side][partial.taken[side]]]
            if phrase.template.root.symbol == node.symbol and phrase.template.is_auxiliary == is_adjunct
        ]


def _taken(partial: _Partial, side: int, text: str, phrase: _Phrase, link: Step) -> _Partial:
    step = replace(
        phrase.step, operation=link.operation, parent=link.parent, address=link.address, order=partial.order
    )
    taken = partial.taken[0] + (side == 0), partial.taken[1] + side
    order = partial.order + (link.operation == ADJOIN)
    return _Partial(
        taken, _joined(partial.children, text, side), (*partial.steps, step, *phrase.below), order
    )


def _under_foot(partial: _Partial, phrase: _Phrase) -> _Partial:
    return partial._replace(children=_text(phrase.template.nodes[phrase.template.foot], partial.children))


def _joined(inside: str, outside: str, side: int) -> str:
    return f"{inside} {outside}" if side else f"{outside} {inside}"


def _text(position: Node, children: str) -> str:
    if position.kind == Kind.ANCHOR:
        return "<>"
    return children if position.added else f"({position.category}{position.tags} {children})"


def _outline(phrase: _Phrase) -> tuple[object, ...]:
    """All that the rest of the derivation can tell of a phrase."""
    template = phrase.template
    return template.root.category, template.root.tags, template.nodes.get(template.foot), phrase.children
