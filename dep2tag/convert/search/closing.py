"""`--closed`: the best candidate whose templates are all in a given grammar.

The first choice has most of the probability, so the best is one that scores well and differs little from it.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice

from dep2tag.convert.given_grammar import GivenGrammar, shape_of
from dep2tag.convert.search.choosing import Candidate, Choosing
from dep2tag.convert.search.options import Evidence, Option, Site, Tops
from dep2tag.extract.analysis import Spine
from dep2tag.extract.outlines import Etree
from dep2tag.trees.derivation import Step

# Costs, in the units of a log probability.
_OUTSIDE = 1e5  # of an etree that the grammar lacks: more than any doubt, and less than an override
_OFFERED = 20.0  # of one that only the grammar proposes
_RARITY = 0.5  # for each unit of its own log probability there
_OTHER_LABEL, _OTHER_FOOT, _OTHER_TAG = 10.0, 4.0, 60.0  # for each difference from the first choice
_TRIES = 25
_BEAM = 20.0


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
        for free, retagged in ((near, lacking), (choosing.near(near), near), (positions, near)):
            for candidate in self._candidates(best, free, retagged):
                if candidate.faults <= best.faults:
                    return _marked(candidate, best)
                if candidate.faults[0] <= best.faults[0]:
                    found = found or candidate
            if found:
                break
        return _marked(found, best) if found else best

    def _candidates(
        self, best: Candidate, free: Collection[int], retagged: Collection[int]
    ) -> Iterator[Candidate]:
        choosing = self.choosing
        root = choosing.sets.frames.dependents[0][0]
        evidence = _Within(
            choosing.around(best, free), self.given, choosing.etrees_of(best), free, retagged, root
        )
        for candidate in islice(choosing.search(evidence, best, _BEAM), _TRIES):
            if candidate.score < best.score - _OUTSIDE / 2:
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
    retagged: Collection[int]  # the words that may take another preterminal
    root: int
    _distances: dict[tuple[Spine, Spine], float] = field(default_factory=dict)

    def options(self, word: int, site: Site, tops: Tops, is_open: bool) -> Iterator[Option]:
        first = self.first[word]
        for option in self.usual.options(word, site, tops, is_open):
            if site.how:
                known = self.given.etrees.get(shape_of(option.etree.outline), ())
                cost = self._distance(option.etree, first) + _OUTSIDE * (option.etree not in known)
                option = option._replace(score=option.score - cost)
            yield option
        if first and word in self.free and site.how:
            tag = None if word in self.retagged else first.preterminal
            side = first.foot.adjunct_on_left if first.foot else None
            for etree, log_share in self.given.fitting(shape_of(first.outline), site, side, tag):
                if word != self.root or etree.outline.spine[-1] in self.given.grammar.starts:
                    score = _RARITY * log_share - _OFFERED - self._distance(etree, first)
                    yield Option(etree, score, etree.outline.spine[-1])

    def _distance(self, etree: Etree, first: Etree | None) -> float:
        """A slot's label is paid for by its filler."""
        if first is None or etree == first:
            return 0.0
        spines = etree.outline.spine, first.outline.spine
        if spines not in self._distances:
            new, old = (Counter(spine[1:]) for spine in spines)
            labels = (new - old).total() + (old - new).total()
            self._distances[spines] = _OTHER_LABEL * labels + _OTHER_TAG * (
                etree.preterminal != first.preterminal
            )
        if not (etree.foot and first.foot) or etree.foot == first.foot:
            return self._distances[spines]
        layers = etree.foot.brings_layer + first.foot.brings_layer  # each is a bracket won or lost
        return self._distances[spines] + _OTHER_FOOT + _OTHER_LABEL * layers
