"""Table 2, step 2: the etrees that each word could anchor, by the rules that match its frame."""

from functools import lru_cache

from dep2tag.extract.frames import Frames
from dep2tag.extract.outlines import Etree, etree_of
from dep2tag.extract.rule_table import Rule, RuleTable

# What chose an etree: the sentence's own tree, an override, or a rung of the backoff ladder.
GIVEN = "given"
OVERRIDE = "override"
EXACT = "exact"
COARSE = "coarse"
ASSEMBLED = "assembled"
PROJECTION = "projection"
LADDER = (EXACT, COARSE, ASSEMBLED, PROJECTION)

OWN_TAG = "_"  # as a preterminal: the tag of whichever word anchors the etree


def general(rule: Rule) -> Etree | None:
    """The rule's etree, fit for any word: a preterminal that repeats the word's tag is left open."""
    etree = etree_of(rule.template)
    return _open(rule.template) if etree and f"<{etree.preterminal}>" in rule.frame else etree


@lru_cache(maxsize=1 << 16)
def _open(text: str) -> Etree | None:
    return (etree := etree_of(text)) and etree.with_preterminal(OWN_TAG)


def anchored(etree: Etree, tag: str) -> Etree:
    return etree.with_preterminal(tag) if etree.preterminal == OWN_TAG else etree


class RuleIndex:
    """The etrees of a frame's rules with their counts, made once for each frame that is met."""

    def __init__(self, table: RuleTable) -> None:
        self.table = table
        self._etrees: dict[tuple[str, str, str], dict[Etree, int]] = {}

    def etrees(self, rung: str, frame: str, tag: str) -> dict[Etree, int]:
        if not (rules := (self.table.exact if rung == EXACT else self.table.coarse).get(frame)):
            return {}
        if (found := self._etrees.get((rung, frame, tag))) is None:
            found = self._etrees[rung, frame, tag] = {}
            for rule in rules:
                if etree := general(rule):
                    etree = anchored(etree, tag)
                    found[etree] = found.get(etree, 0) + rule.count
        return found


class EtreeSets:
    """The paper's DS_deriv. A word's set is that of its exact frame, or else of its coarse one."""

    def __init__(self, frames: Frames, index: RuleIndex) -> None:
        self.frames = frames
        self.index = index
        self.exact_frames = {position: frames.exact(position) for position in frames.word_positions}
        self._coarse_frames: dict[int, str] = {}
        self._own: dict[int, dict[Etree, int]] = {}

    def frame(self, position: int, rung: str) -> str:
        if rung == EXACT:
            return self.exact_frames[position]
        if position not in self._coarse_frames:
            self._coarse_frames[position] = self.frames.coarse(position)
        return self._coarse_frames[position]

    def on(self, position: int, rung: str) -> dict[Etree, int]:
        return self.index.etrees(rung, self.frame(position, rung), self.frames.tags[position - 1])

    def own(self, position: int) -> dict[Etree, int]:
        if position not in self._own:
            self._own[position] = self.on(position, EXACT) or self.on(position, COARSE)
        return self._own[position]

    def first_rung(self, position: int) -> str:
        """The highest that has a rule for the word."""
        return EXACT if self.on(position, EXACT) else COARSE if self.on(position, COARSE) else ASSEMBLED
