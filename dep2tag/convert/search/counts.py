"""Probabilities of etrees, sites and order, from the rule lines alone (the paper's section 7)."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import NamedTuple

from dep2tag.convert.etree_sets import general
from dep2tag.extract.analysis import Spine, category_of
from dep2tag.extract.frames import Link, read_frame
from dep2tag.extract.outlines import FIXED, INSIDE, OVER, Etree
from dep2tag.extract.rule_table import Rule, RuleTable

Context = tuple[Hashable, ...]
Surroundings = tuple[str, ...]  # see `Frames.surroundings`
Role = tuple[str, str, str, bool, Surroundings]  # all that a word's spine depends on

_DIVERSITY = 3.0  # how much a context's number of different outcomes counts against it
_UNSEEN = 0.01
_UNKNOWN = ("?",) * 4


class Estimate(NamedTuple):
    """Each context's counts, smoothed towards the one before as by Witten and Bell (1991)."""

    contexts: list[tuple[dict[Hashable, int], float, int]]  # with the room for the one before, and the total

    def of(self, outcome: Hashable, base: float = _UNSEEN) -> float:
        for counts, room, total in self.contexts:
            base = (counts.get(outcome, 0) + room * base) / (total + room)
        return base


class Tally:
    """Counts of outcomes in contexts. Ask only when all has been added."""

    def __init__(self) -> None:
        self.counts: defaultdict[Context, dict[Hashable, int]] = defaultdict(dict)
        self._summed: dict[Context, tuple[dict[Hashable, int], float, int]] = {}
        self._ranked: dict[Context, list[Hashable]] = {}

    def add(self, contexts: Iterable[Context], outcome: Hashable, count: int) -> None:
        for context in contexts:
            counts = self.counts[context]
            counts[outcome] = counts.get(outcome, 0) + count

    def estimate(self, contexts: Iterable[Context]) -> Estimate:
        """`contexts` go from the most general to the most particular."""
        return Estimate(
            [self._summed.get(each) or self._sum(each) for each in contexts if each in self.counts]
        )

    def outcomes(self, context: Context) -> list[Hashable]:
        """Commonest first."""
        if context not in self._ranked:
            counts = self.counts.get(context, {})
            self._ranked[context] = sorted(counts, key=counts.__getitem__, reverse=True)
        return self._ranked[context]

    def _sum(self, context: Context) -> tuple[dict[Hashable, int], float, int]:
        counts = self.counts[context]
        summed = self._summed[context] = counts, _DIVERSITY * len(counts), sum(counts.values())
        return summed


def frame_contexts(frame: str, around: Surroundings) -> list[Context]:
    return [(frame,), (frame, "own", *around[2:]), (frame, "sisters", *around[:2]), (frame, *around)]


def site_contexts(link: Link, around: Surroundings) -> list[Context]:
    return [(link.on_left,), link[:2], link, (*link, "inner", around[0]), (*link, *around[:2])]


def role_of(tag: str, coarse_tag: str, link: Link, members: int, around: Surroundings) -> Role:
    return tag, coarse_tag, link.label or around[0], members > 1, around[2:]


def spine_contexts(role: Role) -> list[Context]:
    tag, coarse_tag, label, has_members, outermost = role
    return [
        (),
        (coarse_tag,),
        (coarse_tag, tag),
        (coarse_tag, label, has_members),
        (coarse_tag, tag, label, has_members),
        (coarse_tag, label, has_members, *outermost),
    ]


def member_contexts(member: str, on_left: bool, spine: Hashable) -> list[Context]:
    return [(on_left,), (member, on_left), (member, on_left, spine)]


class Counts:
    def __init__(self, table: RuleTable) -> None:
        self.table = table
        self._by_frame: dict[tuple[bool, str], Tally] = {}

    def etrees(self, frame: str, is_exact: bool) -> Tally:
        """Its outcomes are etrees, each with how it came to its head."""
        if not (rules := (self.table.exact if is_exact else self.table.coarse).get(frame)):
            return Tally()
        if (is_exact, frame) not in self._by_frame:
            tally = self._by_frame[is_exact, frame] = Tally()
            for rule in rules:
                if etree := general(rule):
                    for count, how, around in _uses(rule, etree):
                        tally.add(frame_contexts(frame, around), (etree, how), count)
        return self._by_frame[is_exact, frame]

    @cached_property
    def parts(self) -> dict[str, Tally]:
        """What etrees are made of: spines, sites, and the levels and contents of their members."""
        parts = {name: Tally() for name in ("spine", "site", "level", "content")}
        # Many uses fall into the same contexts, so they are summed first.
        spines, sites = Counter[tuple[Role, Spine]](), Counter[tuple[Link, Surroundings, tuple[str, str]]]()
        for rule in self.table.rules:
            if not (etree := general(rule)):
                continue
            members, link = read_frame(rule.coarse_frame)
            tag, coarse_tag = _own_tag(read_frame(rule.frame)[0]), _own_tag(members)
            spine, site = etree.outline.spine, etree.foot and category_of(etree.foot.label)
            for count, how, around in _uses(rule, etree):
                spines[role_of(tag, coarse_tag, link, len(members), around), spine] += count
                if site is not None:
                    sites[link, around[:2], (site, how)] += count
            if len(members) == len(etree.outline.fixed) + 1:
                members.remove(f"<{coarse_tag}>")
                for member, (level, on_left, content) in zip(members, etree.outline.fixed, strict=True):
                    parts["level"].add(
                        member_contexts(member, on_left, spine), category_of(spine[level]), rule.count
                    )
                    parts["content"].add([(member,), (member, spine)], content, rule.count)
        for (role, spine), count in spines.items():
            parts["spine"].add(spine_contexts(role), spine, count)
        for (link, around, outcome), count in sites.items():
            parts["site"].add(site_contexts(link, around), outcome, count)
        return parts


def _own_tag(members: list[str]) -> str:
    return next((member[1:-1] for member in members if member[0] + member[-1] == "<>"), "")


def _uses(rule: Rule, etree: Etree) -> list[tuple[int, str, Surroundings]]:
    usual = FIXED if not etree.foot else OVER if etree.foot.brings_layer else INSIDE
    return list(rule.site_counts()) or [(rule.count, usual, _UNKNOWN)]
