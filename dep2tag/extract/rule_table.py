"""Etree-based conversion rules: a frame, with an etree that it maps to. Each is one line of text."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from msgspec import Struct
from msgspec.structs import astuple, replace

LEGEND = """\
# A rule a line, with tabs: count, frame, etree, etree's name, coarse frame, sites, sentence id, sentence.
# A frame has its word in <>, among the arguments; an adjunct's is in [], beside its link and head.
# In an etree: <> the word, NP! a slot, NP* the foot, @NP a node that flattening removes.
"""
_BREAKS = re.compile(r"[^\S ]")
_SITE_FIELDS = 6


class Rule(Struct, gc=False):
    """The fields of its line. `sites` counts how the etree came to its head, by the word's surroundings."""

    count: int
    frame: str
    template: str
    name: str
    coarse_frame: str
    sites: str
    example_id: str
    example: str

    @classmethod
    def from_line(cls, line: str) -> "Rule":
        count, *fields = line.split("\t")
        if len(fields) == 6:  # version 1 has no sites
            fields.insert(4, "")
        frame, template, name, coarse_frame, sites, example_id, example = fields
        return cls(int(count), frame, template, name, coarse_frame, sites, example_id, example)

    def line(self, with_sites: bool = True) -> str:
        fields = astuple(self if with_sites else replace(self, sites=""))
        return (
            "\t".join([text if text.isprintable() else _BREAKS.sub(" ", text) for text in map(str, fields)])
            + "\n"
        )

    def site_counts(self) -> Iterator[tuple[int, str, tuple[str, ...]]]:
        """Each count, with how the etree came and the surroundings in which it did."""
        fields = tuple(self.sites.split())
        for start in range(0, len(fields) - _SITE_FIELDS + 1, _SITE_FIELDS):
            if fields[start].isdecimal():
                yield int(fields[start]), fields[start + 1], fields[start + 2 : start + _SITE_FIELDS]


def sites_text(counts: Counter[tuple[str, ...]]) -> str:
    return "  ".join(f"{count} {' '.join(site)}" for site, count in counts.most_common())


class RuleTable:
    """`exact` and `coarse` give a frame's rules, commonest first."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self.rules = sorted(rules, key=lambda rule: (-rule.count, rule.frame, rule.name))
        self.exact: dict[str, list[Rule]] = {}
        self.coarse: dict[str, list[Rule]] = {}
        for rule in self.rules:
            self.exact.setdefault(rule.frame, []).append(rule)
            self.coarse.setdefault(rule.coarse_frame, []).append(rule)
        self.pairings = {(rule.frame, rule.name) for rule in self.rules}
