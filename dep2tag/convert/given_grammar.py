"""`--grammar`: the inventory to which a conversion is held."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property

from dep2tag.convert.search.by_counts import goes_to
from dep2tag.convert.search.options import Site
from dep2tag.extract.outlines import Etree, Outline, etree_of
from dep2tag.trees.derivation import Step
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.template import Template, parse_template

# For each slot or EC in order: whether it is on the left, and the EC's kind or None.
Shape = tuple[tuple[bool, str | None], ...]


class GivenGrammar:
    """Trees are told by their text. `made` has the conversion's own templates, which digests name."""

    def __init__(self, grammar: Grammar, made: Mapping[str, Template], with_traces: bool) -> None:
        self.grammar, self._made, self._with_traces = grammar, made, with_traces
        self.templates = dict(grammar.templates)  # by the names that results have
        self._names = {grammar.templates[name].text: name for name in reversed(grammar.numbered())}
        self._fitting: dict[tuple[object, ...], list[tuple[Etree, float]]] = {}

    def inventory(self) -> Grammar:
        return replace(self.grammar, numbers=self.grammar.numbered())

    def has(self, digest: str) -> bool:
        return self._names.get(self._made[digest].text) in self.grammar.templates

    def rename(self, steps: Iterable[Step]) -> None:
        for step in steps:
            text = self._made[step.template].text
            step.template = self._names.get(text) or self._new_name(step.template, text)

    def _new_name(self, name: str, text: str) -> str:
        while name in self.grammar.templates:  # the user has edited that tree, and kept its name
            name += "_"
        self._names[text], self.templates[name] = name, parse_template(text, name)
        return name

    @cached_property
    def etrees(self) -> Mapping[Shape, dict[Etree, float]]:
        """With their counts. Traces are added after the search, so then each also counts without ECs."""
        found = defaultdict[Shape, dict[Etree, float]](dict)
        for name in self.grammar.numbered():
            if etree := etree_of(self.grammar.templates[name].text):
                for each in dict.fromkeys([etree, _overt(etree)] if self._with_traces else [etree]):
                    alike = found[shape_of(each.outline)]
                    alike[each] = alike.get(each, 0) + self.grammar.counts[name]
        return dict(found)

    def fitting(
        self, shape: Shape, site: Site, on_left: bool | None, tag: str | None
    ) -> list[tuple[Etree, float]]:
        """The etrees that can go to a site, each with the log of its share. `on_left` is for adjuncts."""
        if (key := (shape, site, on_left, tag)) not in self._fitting:
            counts = {
                etree: count + 1
                for etree, count in self.etrees.get(shape, {}).items()
                if goes_to(etree, site) and tag in (None, etree.preterminal)
                if on_left == (etree.foot.adjunct_on_left if etree.foot else None)
            }
            total = sum(counts.values())
            self._fitting[key] = [(etree, math.log(count / total)) for etree, count in counts.items()]
        return self._fitting[key]


def shape_of(outline: Outline) -> Shape:
    return tuple(
        (on_left, None if isinstance(content, str) else content[0]) for _, on_left, content in outline.fixed
    )


def _overt(etree: Etree) -> Etree:
    slots = tuple(member for member in etree.outline.fixed if isinstance(member.content, str))
    return Etree(Outline(etree.outline.spine, slots), etree.foot)
