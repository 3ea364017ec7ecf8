"""`--closed`: the best candidate whose templates are all in a given grammar."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

from dep2tag.convert.given_grammar import GivenGrammar, shape_of
from dep2tag.convert.search.by_counts import goes_to
from dep2tag.convert.search.choosing import Candidate, Choosing
from dep2tag.convert.search.options import Evidence, Option, Site, Tops
from dep2tag.extract.outlines import Etree
from dep2tag.trees.derivation import Step

_OUTSIDE = 1e5  # what an etree costs that the grammar lacks: more than any other doubt, less than an override
_OFFERED = 60.0  # and one that only the grammar proposes
_OTHER_LABEL, _OTHER_TAG = 3.0, 200.0  # for each way in which that one differs from the first choice
_TRIES = 40
_BEAM = 30.0


@dataclass
class Closing:
    """`outside` gives the numbers of the words whose templates the grammar lacks."""

    choosing: Choosing
    given: GivenGrammar
    outside: Callable[[list[Step]], list[int]]

    def within(self, best: Candidate) -> Candidate:
        """`best` itself if none is found. Overrides and the user's own conventions outrank the grammar."""
        choosing, positions = self.choosing, self.choosing.sets.frames.word_positions
        if not (lacking := [positions[number - 1] for number in self.outside(best.steps)]):
            return best
        found, near = None, choosing.near(lacking)
        for free in dict.fromkeys(map(frozenset, (near, choosing.near(near), positions))):
            for candidate in self._candidates(best, free):
                if candidate.faults <= best.faults:
                    return _marked(candidate, best)
                if candidate.faults[0] <= best.faults[0]:
                    found = found or candidate
        return _marked(found, best) if found else best

    def _candidates(self, best: Candidate, free: Collection[int]) -> Iterator[Candidate]:
        choosing = self.choosing
        first = choosing.etrees_of(best)
        evidence = _Within(
            replace(choosing.around(best, free), first=first), self.given, first, free, choosing
        )
        for candidate in islice(choosing.search(evidence, free, best, _BEAM), _TRIES):
            if candidate.score < best.score - _OUTSIDE:
                return
            if len(choosing.broken(candidate)) <= len(choosing.broken(best)) and not self.outside(
                candidate.steps
            ):
                candidate.score = min(candidate.score, best.score)
                yield choosing.check(candidate)


def _marked(candidate: Candidate, first: Candidate) -> Candidate:
    for new, old in zip(candidate.steps, first.steps, strict=True):
        new.closed = (new.template, new.address, new.order) != (old.template, old.address, old.order)
    return candidate


@dataclass
class _Within:
    """The usual options, at a price if the grammar lacks them; for the `free` words, the grammar's too."""

    usual: Evidence
    given: GivenGrammar
    first: Mapping[int, Etree | None]
    free: Collection[int]
    choosing: Choosing

    def options(self, word: int, site: Site, tops: Tops, is_open: bool) -> Iterator[Option]:
        known = self.given.etrees
        for option in self.usual.options(word, site, tops, is_open):
            is_known = not site.how or option.etree in known.get(shape_of(option.etree.outline), ())
            yield option if is_known else option._replace(score=option.score - _OUTSIDE)
        if word in self.free and (first := self.first[word]):
            alike = known.get(shape_of(first.outline), {})
            total = sum(alike.values()) + len(alike)
            for etree, count in alike.items():
                if goes_to(etree, site) and self._suits(word, etree, first):
                    score = math.log((count + 1) / total) - _OFFERED - _distance(etree, first)
                    yield Option(etree, score, etree.outline.spine[-1])

    def _suits(self, word: int, etree: Etree, first: Etree) -> bool:
        if not self.choosing.sets.frames.tokens[word - 1].head:
            return not etree.foot and etree.outline.spine[-1] in self.given.grammar.starts
        return (etree.foot and etree.foot.adjunct_on_left) == (first.foot and first.foot.adjunct_on_left)


def _distance(etree: Etree, first: Etree) -> float:
    one, other = etree.outline, first.outline
    labels = len(set(one.spine[1:]) ^ set(other.spine[1:])) + abs(len(one.spine) - len(other.spine))
    labels += sum(mine.content != theirs.content for mine, theirs in zip(one.fixed, other.fixed, strict=True))
    return _OTHER_LABEL * labels + _OTHER_TAG * (etree.preterminal != first.preterminal)
