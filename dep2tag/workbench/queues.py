"""The lists of sentences that the user works through."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from dep2tag.corpora.reading.skipping import or_skipped
from dep2tag.errors import Skipped
from dep2tag.workbench import finding
from dep2tag.workbench.corpus import Corpus
from dep2tag.workbench.learning.follower import Follower
from dep2tag.workbench.messages import Listing, Row, Wanted
from dep2tag.workbench.project import Project

_MOST_LISTED = 200
_OF_DRAFTS = ("suggested", "breaches", "pattern")


@dataclass
class Queues:
    corpus: Corpus
    project: Project
    follower: Follower

    @property
    def drafted(self) -> int:
        """How many sentences need no first draft any more."""
        drafts = self.follower.drafts
        unneeded = self.follower.done.union(drafts.broken)
        return len(drafts) + sum(not drafts.get(number) for number in unneeded)

    def listing(self, wanted: Wanted) -> Listing:
        rows = [*map(self._row, islice(self._numbers(wanted), _MOST_LISTED))]
        if len(rows) == _MOST_LISTED:
            return Listing(rows, "and perhaps more")
        is_partial = wanted.source in _OF_DRAFTS and self.drafted < len(self.corpus)
        return Listing(rows, f"from {self.drafted:,} so far" if is_partial else "")

    def _numbers(self, wanted: Wanted) -> Iterable[int]:
        drafts, done, profile = self.follower.drafts, self.follower.done, self.follower.rules.profile
        match wanted.source:
            case "suggested":
                return (number for number in self.follower.queue if number not in done)
            case "breaches":
                return (each.number for each in drafts.all() if each.breaches and each.number not in done)
            case "words":
                return finding.by_words(wanted.query.strip(), self.corpus, drafts)
            case "pattern":
                return finding.by_pattern(wanted.query, self.corpus, drafts, self.project.tree, profile)
            case "listed":
                return wanted.numbers
            case "broken":
                return sorted(drafts.broken)
        decided = reversed([*self.project.decisions.items()])
        return (number for number, each in decided if each.state == wanted.source)

    def _row(self, number: int) -> Row:
        item, state = self.corpus.item(number), self.project.state(number)
        if decision := self.project.decisions.get(number):
            remark = decision.note or ("corrected" if decision.corrected else "")
            return Row(number, decision.id, " ".join(decision.words), state, remark)
        if draft := self.follower.drafts.get(number):
            remark = ", ".join(draft.breaches) or f"{draft.confidence:.0%} sure"
            return Row(number, draft.id, draft.text, state, remark)
        broken = self.follower.drafts.broken
        found = broken[number] if number in broken else or_skipped(item.sentence)
        if isinstance(found, Skipped):
            return Row(number, found.id, " ".join(item.words()), "broken", str(found))
        return Row(number, found.id, " ".join(found.words), state, "")
