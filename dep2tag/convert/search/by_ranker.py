"""The ranker's layouts as options. One whose etree is not in the word's set pays for passing it over."""

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, product

from dep2tag.convert.etree_sets import EtreeSets
from dep2tag.convert.search.options import Evidence, Option, Site, Tops
from dep2tag.extract.analysis import Analysis, Layout, Spine, category_of, layout_of
from dep2tag.extract.outlines import FIXED, Etree, Fixed, Outline, moves_of

_MOST_SLOT_CHOICES = 256
_SECOND_THOUGHT = 25.0
_UNRANKED = 50.0  # what an etree costs that the ranker has not scored; it serves overrides and conventions


def price_of_passing(sets: EtreeSets, word: int, trust: float) -> float:
    """The more often a frame was seen, and the fewer etrees it had, the less likely a new one is."""
    etrees = sets.own(word)
    return trust * math.log1p(sum(etrees.values()) / len(etrees)) if etrees else 0.0


@dataclass
class ByRanker:
    """`layouts` has the words that may differ from `start`; a word with none has only what `rest` gives it.

    Once the ranker's own choice is ruled out, its evidence is not strong. Then `first` has each word's etree
    in that choice, and any other that no rule has costs more.
    """

    sets: EtreeSets
    start: Analysis
    layouts: Mapping[int, Sequence[Layout]]
    plain: Container[int]
    trust: float
    rest: Evidence  # for a word whose set is opened
    first: Mapping[int, Etree | None] | None = None
    _own: dict[int, tuple[Tops, list[Option]]] = field(default_factory=dict)

    def options(self, word: int, site: Site, tops: Tops, is_open: bool) -> Iterator[Option]:
        if word not in self._own or self._own[word][0] is not tops:
            self._own[word] = tops, list(self._laid_out(word, tops))
        foot = site.foot(word < self.sets.frames.tokens[word - 1].head) if site.how else None
        for option in self._own[word][1]:
            if site.how != FIXED or site.label in ("", category_of(option.top)):
                etree, cost = Etree(option.etree.outline, foot), 0.0
                if site.how and etree not in self.sets.own(word):
                    cost = price_of_passing(self.sets, word, self.trust)
                    cost += _SECOND_THOUGHT if self.first and etree != self.first[word] else 0
                yield Option(etree, option.score - cost, option.top, option.is_plain, option.moves)
        for etree, score, top, is_plain, _ in self.rest.options(word, site, tops, True) if is_open else ():
            yield Option(etree, score - _UNRANKED, top, is_plain)

    def _laid_out(self, word: int, tops: Tops) -> Iterator[Option]:
        frames, start = self.sets.frames, self.start
        below, fixed = frames.dependents[word], frames.fixed(word)
        contents: list[Sequence[str | Spine]] = [
            [label for label, _ in tops[other]]
            if other in tops
            else [(frames.tokens[other - 1].form, *start.spines[other - 1][1:])]
            for other in fixed
        ]
        for layout in self.layouts[word] if word in self.layouts else [layout_of(start, word, below)]:
            spine, moves = moves_of(word, layout.spine, below, layout.levels, fixed)
            top, levels = spine[-1], {move.dependent: move.level for move in moves}
            if frames.tokens[word - 1].head and frames.arguments[word - 1]:
                spine = (*spine[:-1], category_of(top))
            for chosen in islice(product(*contents), _MOST_SLOT_CHOICES):
                held = tuple(
                    [
                        Fixed(levels[other], other < word, content)
                        for other, content in zip(fixed, chosen, strict=True)
                    ]
                )
                yield Option(Etree(Outline(spine, held)), layout.score, top, word in self.plain, moves)
