"""One sentence's best combinations, under the overrides and then under the conventions."""

import math
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, starmap
from typing import Protocol

from dep2tag.convert.etree_sets import EXACT, EtreeSets
from dep2tag.convert.overrides import Demand, Override
from dep2tag.convert.rule_set import RuleSet
from dep2tag.convert.search.building import analysis_of
from dep2tag.convert.search.by_counts import ByCounts
from dep2tag.convert.search.by_ranker import ByRanker, price_of_passing
from dep2tag.convert.search.combinations import BROKEN_OVERRIDE, Combinations
from dep2tag.convert.search.counts import Counts
from dep2tag.convert.search.options import Evidence
from dep2tag.extract.analysis import Analysis, Layout, Ranked, layout_of
from dep2tag.extract.etrees import Cutter
from dep2tag.extract.outlines import Etree, etree_of
from dep2tag.rules.conventions import Convention
from dep2tag.trees.derivation import Step
from dep2tag.trees.phrase import WRAPPERS, Tree
from dep2tag.trees.sentence import dependents_of

_LAYOUTS_IN_DOUBT = 4  # of a word whose best layout passes over a rule
_LAYOUTS_TO_MEND = 16  # of a word near a broken override or convention
_TRIES = 60  # candidates for each breach
_MOST_MENDS = 40  # breaches tried in one sentence
_ROUNDS = 5  # of widening the search around the overrides that are still broken
_BEAM, _BEAM_TO_MEND = 2.0, 15.0
_UNRANKED_RUNG = 6.0  # a step down the ladder, where the counts' options stand beside the ranker's

Breach = tuple[Convention, int]  # with the word whose etree holds the node


@dataclass
class Candidate:
    analysis: Analysis
    steps: list[Step]
    score: float
    plain: Collection[int]  # the words that have the profile's projection
    unruled: dict[int, Step]  # by word, the steps whose frame and template no rule pairs
    tree: Tree | None = None  # flattened, once the conventions have been checked
    breaches: list[Breach] = field(default_factory=list)

    @property
    def faults(self) -> tuple[int, int]:
        """A convention that the user wrote comes before any number of bundled ones."""
        own = sum(not convention.is_bundled for convention, _ in self.breaches)
        return own, len(self.breaches) - own


class Check(Protocol):
    def __call__(self, candidate: Candidate, only: Container[str] | None = None) -> Candidate:
        """Note the tree and its breaches, of all conventions or of those with these names."""


@dataclass
class Choosing:
    """`guess` is the ranker's, or else the plain projections. `start` is its analysis, ready to be cut."""

    rules: RuleSet
    counts: Counts
    cutter: Cutter
    by_counts: bool
    sets: EtreeSets
    demands: Mapping[int, Demand]
    guess: Ranked
    start: Analysis
    plain: Collection[int]
    check: Check
    mended: dict[int, str] = field(default_factory=dict)  # the convention that changed a word's etree or site
    _free: set[int] = field(default_factory=set)  # the words around which overrides have widened the search
    _opened: set[int] = field(default_factory=set)

    @cached_property
    def unbound(self) -> Candidate:
        """The best without overrides and conventions."""
        if self.by_counts:
            return next(self._search(self._counted({}), {}, (), 0, _BEAM))
        first = self._candidate(self.start, self.guess.score, self.plain)
        prices = self._prices(first)
        doubtful = {
            other
            for word, price in prices.items()
            for other in self._bearing_on(word)
            if self.guess.layout_scores
            and self.guess.layout_scores[other - 1] < -math.log1p(math.exp(-price))
        }
        if doubtful:
            evidence = self._ranked(self.start, self._layouts(doubtful, _LAYOUTS_IN_DOUBT))
            return next(self._search(evidence, {}, (), self.guess.score, _BEAM))
        first.score -= sum(prices.values())
        return first

    def best(self) -> Candidate:
        if self.by_counts and (loose := self.sets.frames.without_optional_arguments(self.demands)):
            # Counts place such a phrase best as an adjunct. It is cut as a slot all the same.
            found = replace(self, sets=EtreeSets(loose, self.sets.index), _free=set(), _opened=set()).best()
            return self.check(self._candidate(found.analysis, found.score, found.plain))
        best = self.unbound
        for _ in range(_ROUNDS):
            if not (broken := self.broken(best)) or not self._widen(broken):
                break
            best = next(self._all((), _LAYOUTS_TO_MEND, _BEAM))
        return self._mended(self.check(best))

    def others(self, best: Candidate, count: int) -> list[Candidate]:
        """The next best, as far as they keep what `best` keeps."""
        found, seen, broken = list[Candidate](), {_identity(best.analysis)}, len(self.broken(best))
        for candidate in islice(
            self._all(self.sets.frames.word_positions, max(count + 1, _LAYOUTS_TO_MEND), math.inf),
            4 * count + _TRIES,
        ):
            if len(found) == count:
                break
            if _identity(candidate.analysis) not in seen and len(self.broken(candidate)) <= broken:
                seen.add(_identity(candidate.analysis))
                if self.check(candidate).faults <= best.faults:
                    candidate.score = min(candidate.score, best.score)
                    found.append(candidate)
        return found

    def broken(self, candidate: Candidate) -> dict[int, Override]:
        """By word. In a binary scheme an etree's @ nodes depend on its adjuncts, so they count too."""
        broken = {}
        for word, step in (
            zip(self.sets.frames.word_positions, candidate.steps, strict=True) if self.demands else ()
        ):
            if demand := self.demands.get(word):
                text = self.cutter.templates[step.template].text
                etree = etree_of(text)
                line = demand.broken_by(etree)
                if (
                    etree in demand.always
                    and self.cutter.sparing
                    and text.count("(@") != demand.always[etree].text.count("(@")
                ):
                    line = demand.always[etree]
                if line:
                    broken[word] = line
        return broken

    def _widen(self, words: Iterable[int]) -> bool:
        """Give the words near these their other layouts, or if they have those, the whole ladder."""
        near, before = self.near(words), len(self._free) + len(self._opened)
        self._opened |= near if self.by_counts or near <= self._free else set()
        self._free |= near
        return len(self._free) + len(self._opened) > before

    def _all(self, free: Collection[int], most: int, beam: float) -> Iterator[Candidate]:
        """Best first, under the overrides. With the ranker, each `free` word has `most` layouts."""
        if self.by_counts:
            return self._search(self._counted(self.demands), self.demands, self._opened, 0, beam)
        evidence = self._ranked(
            self.start, self._layouts({*free, *self._free, *self._changed(self.unbound)}, most)
        )
        evidence.first = self._first_etrees if self._free else None
        return self._search(evidence, self.demands, self._opened, self.guess.score, beam)

    def _mended(self, best: Candidate) -> Candidate:
        """Take the breaches one by one: each time the best candidate that differs near one, and has fewer."""
        hopeless: set[Breach] = set()
        for _ in range(_MOST_MENDS):
            waiting = [breach for breach in best.breaches if breach not in hopeless]
            if not waiting:
                break
            breach = min(waiting, key=lambda breach: breach[0].is_bundled)
            if better := self._mend(best, breach[1]):
                self._note_mend(best, better, breach[0].name)
                best = better
            else:
                hopeless.add(breach)
        return best

    def _note_mend(self, before: Candidate, after: Candidate, convention: str) -> None:
        for word, old, new in zip(self.sets.frames.word_positions, before.steps, after.steps, strict=True):
            if (old.template, old.address, old.order) != (new.template, new.address, new.order):
                self.mended[word] = convention

    def _mend(self, best: Candidate, word: int) -> Candidate | None:
        broken, score = len(self.broken(best)), best.score + sum(self._prices(best).values())
        seen = {_identity(best.analysis)}
        # Most candidates still break what `best` does, so those conventions are tried first.
        breached = {convention.name for convention, _ in best.breaches}
        for evidence, opened in self._ways_to_mend(best, word):
            beam = _BEAM_TO_MEND if opened else math.inf
            found = self._analyses(evidence, self.demands, opened, best.analysis, score, beam)
            for analysis, own_score, plain in islice(found, _TRIES):
                if _identity(analysis) in seen:
                    continue
                seen.add(_identity(analysis))
                candidate = self._candidate(analysis, min(own_score, best.score), plain)
                if len(self.broken(candidate)) <= broken and all(
                    self.check(candidate, only).faults < best.faults for only in (breached, None)
                ):
                    return candidate
        return None

    def _ways_to_mend(self, best: Candidate, word: int) -> Iterator[tuple[Evidence, set[int]]]:
        """The ranker's other layouts near the word, or the rules' other etrees; and then the whole ladder."""
        near = self.near([word])
        for free in (near, self.near(near)) if self.guess.others else ():
            evidence = self._ranked(best.analysis, self._layouts(free, _LAYOUTS_TO_MEND))
            yield replace(evidence, first=self._first_etrees), set()
        if self.by_counts:
            evidence = self._ranked(best.analysis, dict.fromkeys(near, ()))
            yield replace(evidence, plain=best.plain, rest=self._counted(self.demands)), near
        for opened in ({word}, near):
            yield replace(self._ranked(best.analysis, dict.fromkeys(opened, ())), plain=best.plain), opened

    def _ranked(self, start: Analysis, layouts: Mapping[int, Sequence[Layout]]) -> ByRanker:
        rest = ByCounts(self.sets, self.counts, self.demands, self.rules.wrapper, _UNRANKED_RUNG)
        return ByRanker(
            self.sets, start, layouts, self.plain, 0 if self.by_counts else self.rules.trust, rest
        )

    def around(self, best: Candidate, free: Collection[int]) -> ByRanker:
        """The options of `best`, and the ranker's other layouts of the `free` words."""
        own = {word: [layout_of(best.analysis, word, self.sets.frames.dependents[word])] for word in free}
        others = self._layouts(free, _LAYOUTS_TO_MEND)
        layouts = {word: [*own[word], *others.get(word, ())] for word in free}
        return replace(self._ranked(best.analysis, layouts), plain=best.plain)

    def search(self, evidence: Evidence, best: Candidate, beam: float) -> Iterator[Candidate]:
        """Best first, under the overrides, with scores that start from that of `best`."""
        found = self._analyses(evidence, self.demands, (), best.analysis, best.score, beam)
        return starmap(self._candidate, found)

    def etrees_of(self, candidate: Candidate) -> dict[int, Etree | None]:
        etrees = [etree_of(self.cutter.templates[step.template].text) for step in candidate.steps]
        return dict(zip(self.sets.frames.word_positions, etrees, strict=True))

    @cached_property
    def _first_etrees(self) -> dict[int, Etree | None]:
        return self.etrees_of(self.unbound)

    def _search(
        self,
        evidence: Evidence,
        demands: Mapping[int, Demand],
        opened: Collection[int],
        score: float,
        beam: float,
    ) -> Iterator[Candidate]:
        return starmap(self._candidate, self._analyses(evidence, demands, opened, self.start, score, beam))

    def _analyses(
        self,
        evidence: Evidence,
        demands: Mapping[int, Demand],
        opened: Collection[int],
        start: Analysis,
        score: float,
        beam: float,
    ) -> Iterator[tuple[Analysis, float, list[int]]]:
        """Best first, each with its score and its plain words."""
        frames = self.sets.frames
        for found in Combinations(frames, evidence, demands, beam).best_first(set(opened)):
            plain = [word for word, option in found.options.items() if option.is_plain]
            own = found.score + BROKEN_OVERRIDE * round(-found.score / BROKEN_OVERRIDE)
            yield analysis_of(found, frames, start), score + own, plain

    def _candidate(self, analysis: Analysis, score: float, plain: Collection[int]) -> Candidate:
        frames, pairings = self.sets.frames, self.rules.table.pairings
        steps = self.cutter.cut(analysis, frames.arguments, frames.dependents)
        unruled = {}
        for (word, frame), step in zip(self.sets.exact_frames.items(), steps, strict=True):
            step.frame = frame
            if (frame, step.template) in pairings or (
                frames.frame_tags[word - 1] != frames.tags[word - 1]
                and etree_of(self.cutter.templates[step.template].text) in self.sets.on(word, EXACT)
            ):
                step.backoff = EXACT
            else:
                unruled[word] = step
        return Candidate(analysis, steps, score, plain, unruled)

    def _counted(self, demands: Mapping[int, Demand]) -> ByCounts:
        return ByCounts(self.sets, self.counts, demands, self.rules.wrapper)

    def _layouts(self, words: Collection[int], most: int) -> dict[int, list[Layout]]:
        """A plain word has no others, nor has one that a silent head's projection came to or left."""
        if not self.guess.others:
            return {}
        before, after = dependents_of(self.guess.analysis.sentence.heads), self.sets.frames.dependents
        tokens, wrapper = self.guess.analysis.sentence.tokens, self.rules.wrapper
        words = [
            word
            for word in words
            if word not in self.plain
            and before[word] == after[word]
            and tokens[word - 1].head == self.start.sentence.tokens[word - 1].head
        ]
        layouts = self.guess.others(words, most)
        for layout in layouts.get(after[0][0], ()):
            if wrapper is not None and layout.spine[-1] not in WRAPPERS:
                layout.spine += (wrapper,)
        return layouts

    def _prices(self, candidate: Candidate) -> dict[int, float]:
        """What the ranker pays for each word whose etree is not in its set."""
        if self.by_counts or not self.rules.trust:
            return {}
        sets = self.sets
        return {
            word: price
            for word, step in candidate.unruled.items()
            if (price := price_of_passing(sets, word, self.rules.trust))
            and etree_of(self.cutter.templates[step.template].text) not in sets.own(word)
        }

    def _bearing_on(self, word: int) -> list[int]:
        """The words whose layouts make this one's etree: its own, its arguments', and an adjunct's head's."""
        frames = self.sets.frames
        head = 0 if frames.arguments[word - 1] else frames.tokens[word - 1].head
        return [other for other in (word, head, *frames.fixed(word)) if other in self.sets.exact_frames]

    def near(self, words: Iterable[int]) -> set[int]:
        """With their heads and dependents."""
        frames = self.sets.frames
        near = {
            other
            for word in words
            for other in (word, frames.tokens[word - 1].head, *frames.dependents[word])
        }
        return near & self.sets.exact_frames.keys()

    def _changed(self, candidate: Candidate) -> set[int]:
        """The words that are not laid out as at the start."""
        new, old, tokens = candidate.analysis, self.start, self.sets.frames.tokens
        changed = {place + 1 for place, spine in enumerate(new.spines) if spine != old.spines[place]}
        changed |= {
            tokens[place].head for place, level in enumerate(new.levels) if level != old.levels[place]
        }
        return changed & self.sets.exact_frames.keys()


def _identity(analysis: Analysis) -> tuple[object, ...]:
    return *analysis.spines, *analysis.levels
