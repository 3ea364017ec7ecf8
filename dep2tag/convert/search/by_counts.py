"""Each word's options by the backoff ladder, scored by counts. Nothing else decides `--method rules`."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple, cast

from dep2tag.convert.etree_sets import (
    ASSEMBLED,
    COARSE,
    EXACT,
    LADDER,
    OWN_TAG,
    PROJECTION,
    EtreeSets,
    anchored,
)
from dep2tag.convert.overrides import Demand
from dep2tag.convert.projection import plain_spine
from dep2tag.convert.search.counts import (
    Context,
    Counts,
    Estimate,
    frame_contexts,
    member_contexts,
    role_of,
    site_contexts,
    spine_contexts,
)
from dep2tag.convert.search.options import Option, Site, Tops
from dep2tag.extract.analysis import Spine, category_of
from dep2tag.extract.frames import read_frame
from dep2tag.extract.outlines import BRINGS_LAYER, FIXED, INSIDE, OVER, Etree, Fixed, Outline
from dep2tag.trees.phrase import WRAPPERS

RUNG_COST = 1000.0  # no count outweighs a step down the ladder
_SPINES_TRIED = 6
_SISTER, _OTHERWISE = 0.01, 0.005  # the chances of a site with no counts: the flatter tree wins


class _Word(NamedTuple):
    tag: str
    members: list[str]  # of its coarse frame, less the word
    spine_contexts: list[Context]
    spines: Estimate
    sites: Estimate
    etrees: Estimate  # by the coarse frame and then the exact one
    outlines: dict[Outline, tuple[Outline, float]]  # each as it is counted, with the probability of its parts


class ByCounts:
    """`rung_cost` is lowered where these options stand beside the ranker's."""

    def __init__(
        self,
        sets: EtreeSets,
        counts: Counts,
        demands: Mapping[int, Demand],
        wrapper: str | None,
        rung_cost: float = RUNG_COST,
    ) -> None:
        self.sets, self.frames, self.counts, self.demands = sets, sets.frames, counts, demands
        self.wrapper, self.rung_cost = wrapper, rung_cost
        self._words: dict[int, _Word] = {}
        self._assembled: dict[int, tuple[Tops, dict[Outline, str]]] = {}

    def options(self, word: int, site: Site, tops: Tops, is_open: bool) -> Iterator[Option]:
        first, own = self.sets.first_rung(word), self._word(word)
        found: dict[Etree, str] = (
            dict.fromkeys(self.demands[word].always, EXACT) if word in self.demands else {}
        )
        for rung in (EXACT, COARSE):
            if rung == first or is_open:
                for etree in self.sets.on(word, rung):
                    found.setdefault(etree, rung)
        if first == ASSEMBLED or is_open:
            head = self.frames.tokens[word - 1].head
            foot = site.foot(word < head) if site.how else None
            for outline, rung in self._outlines(word, site, tops, [etree.outline for etree in found]).items():
                found.setdefault(Etree(outline, foot), rung)
        for etree, rung in found.items():
            if goes_to(etree, site):
                score = math.log(self._probability(own, etree, site.how)) - self.rung_cost * LADDER.index(
                    rung
                )
                yield Option(etree, score, etree.outline.spine[-1], rung == PROJECTION)

    def _word(self, word: int) -> _Word:
        if word not in self._words:
            frames, profile = self.frames, self.frames.profile
            tokens = [frames.tokens[other - 1] for other in frames.fixed(word)]
            members = [
                profile.coarse_label(token.deprel) + f":{token.form}" * token.empty for token in tokens
            ]
            link, around = read_frame(self.sets.frame(word, COARSE))[1], frames.surroundings(word)
            tag, coarse_tag = frames.tags[word - 1], profile.coarse_tag(frames.tokens[word - 1])
            contexts, parts = (
                spine_contexts(
                    role_of(frames.frame_tags[word - 1], coarse_tag, link, len(members) + 1, around)
                ),
                self.counts.parts,
            )
            etrees = Estimate([])
            for rung in (COARSE, EXACT):
                frame = self.sets.frame(word, rung)
                etrees.contexts.extend(
                    self.counts.etrees(frame, rung == EXACT).estimate(frame_contexts(frame, around)).contexts
                )
            spines, sites = (
                parts["spine"].estimate(contexts),
                parts["site"].estimate(site_contexts(link, around)),
            )
            self._words[word] = _Word(tag, members, contexts, spines, sites, etrees, {})
        return self._words[word]

    def _probability(self, own: _Word, etree: Etree, how: str) -> float:
        """That of its parts, refined by the counts of the frames."""
        if (known := own.outlines.get(etree.outline)) is None:
            outline = (etree.with_preterminal(OWN_TAG) if etree.preterminal == own.tag else etree).outline
            known = own.outlines[etree.outline] = outline, self._of_parts(own, outline)
        outline, probability = known
        if etree.foot:
            how = how or (OVER if etree.foot.brings_layer else INSIDE)
            probability *= own.sites.of(
                (category_of(etree.foot.label), how), _SISTER if how == INSIDE else _OTHERWISE
            )
        return max(own.etrees.of(((outline, etree.foot), how or FIXED), probability), 1e-300)

    def _of_parts(self, own: _Word, outline: Outline) -> float:
        parts, spine = self.counts.parts, outline.spine
        probability = own.spines.of(spine)
        for member, (level, on_left, content) in zip(own.members, outline.fixed, strict=False):
            probability *= (
                parts["level"].estimate(member_contexts(member, on_left, spine)).of(category_of(spine[level]))
            )
            probability *= parts["content"].estimate([(member,), (member, spine)]).of(content)
        return probability

    def _outlines(self, word: int, site: Site, tops: Tops, ruled: list[Outline]) -> dict[Outline, str]:
        """The last two rungs. A rule's own phrase may also go to a site that the rule does not have."""
        if word not in self._assembled or self._assembled[word][0] is not tops:
            outlines = {self._filled(word, self._projection(word), tops): PROJECTION}
            outlines |= {self._filled(word, spine, tops): ASSEMBLED for spine in self._seen_spines(word)}
            self._assembled[word] = tops, outlines
        outlines = self._assembled[word][1] | dict.fromkeys(ruled, ASSEMBLED)
        if site.how == FIXED and site.label and all(outline.spine[-1] != site.label for outline in outlines):
            best = (
                ruled or [outline for outline, rung in outlines.items() if rung == ASSEMBLED] or [*outlines]
            )
            return {Outline((*spine, site.label), fixed): PROJECTION for spine, fixed in best}
        return outlines

    def _seen_spines(self, word: int) -> list[Spine]:
        own, tally = self._word(word), self.counts.parts["spine"]
        seen = {
            cast(Spine, spine): None
            for context in own.spine_contexts[1:]
            for spine in tally.outcomes(context)[:_SPINES_TRIED]
        }
        is_root = not self.frames.tokens[word - 1].head
        spines = dict.fromkeys(
            self._placed(word, spine[: len(spine) - (spine[-1] in WRAPPERS)])
            for spine in sorted(seen, key=lambda spine: -own.spines.of(spine))
            if len(spine) - (spine[-1] in WRAPPERS) > (is_root or bool(self.frames.dependents[word]))
        )
        return list(spines)[:_SPINES_TRIED]

    def _projection(self, word: int) -> Spine:
        frames = self.frames
        return self._placed(
            word, plain_spine(frames.tokens[word - 1], bool(frames.dependents[word]), frames.profile)
        )

    def _placed(self, word: int, spine: Spine) -> Spine:
        """The root's has the treebank's outer bracket. An argument's leaves function tags to the slot."""
        if not self.frames.tokens[word - 1].head:
            return spine if self.wrapper is None else (*spine, self.wrapper)
        return (*spine[:-1], category_of(spine[-1])) if self.frames.arguments[word - 1] else spine

    def _filled(self, word: int, spine: Spine, tops: Tops) -> Outline:
        """Each argument and EC takes its commonest level that is not below its inner neighbour's."""
        frames, parts, own = self.frames, self.counts.parts, self._word(word)
        members = dict(zip(frames.fixed(word), own.members, strict=True))
        labels, held = list(spine), dict[int, Fixed]()
        lowest = {False: 1, True: 1}
        for other in sorted(members, key=lambda other: (other < word, abs(other - word))):
            on_left, top = other < word, max(1, len(labels) - 1 - (labels[-1] in WRAPPERS))
            levels = parts["level"].estimate(member_contexts(members[other], on_left, spine))
            level = max(
                range(top, lowest[on_left] - 1, -1),
                key=lambda level: levels.of(category_of(labels[level])),
            )
            if frames.profile.binary:
                used = [each.level for each in held.values()]
                if level in used or level == 1 and self._has_phrase_between(word, other):
                    level = max([1, *used]) + 1
                if level > top:
                    labels.insert(level, labels[top])
            lowest[on_left] = level
            held[other] = Fixed(level, on_left, self._content(other, members[other], spine, tops))
        return anchored(
            Etree(Outline(tuple(labels), tuple(held[other] for other in members))), own.tag
        ).outline

    def _has_phrase_between(self, word: int, dependent: int) -> bool:
        """In a binary scheme, such an adjunct needs a node below the dependent's."""
        frames, (low, high) = self.frames, sorted((word, dependent))
        between = [frames.tokens[other - 1] for other in frames.dependents[word] if low < other < high]
        return not all(map(frames.profile.is_punctuation, between))

    def _content(self, dependent: int, member: str, spine: Spine, tops: Tops) -> str | Spine:
        tally = self.counts.parts["content"]
        seen = cast(list[str | Spine], tally.outcomes((member, spine)) + tally.outcomes((member,)))
        token = self.frames.tokens[dependent - 1]
        if token.empty:
            plain = (token.form, *self.frames.profile.projection(token)[token.xpos == "-NONE-" :])
            return next((content for content in seen if not isinstance(content, str)), plain)
        scores = {category_of(label): score for label, score in tops[dependent]}
        contents = tally.estimate([(member,), (member, spine)])
        labels = [
            label for label in [*seen, *scores] if isinstance(label, str) and category_of(label) in scores
        ]
        return max(
            labels,
            key=lambda label: scores[category_of(label)] + math.log(contents.of(label)),
        )


def goes_to(etree: Etree, site: Site) -> bool:
    if not site.how:
        return True
    if site.how == FIXED:
        return not etree.foot and site.label in ("", category_of(etree.outline.spine[-1]))
    foot = etree.foot
    return bool(
        foot
        and category_of(foot.label) == category_of(site.label)
        and foot.brings_layer == (site.how in BRINGS_LAYER)
    )
