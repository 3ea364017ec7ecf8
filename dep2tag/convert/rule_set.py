"""All that `extract` learns and `convert` applies."""

import zlib
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING

from dep2tag.corpora.reading.spelling import match_key
from dep2tag.extract.arguments import ArgumentTable, learn_arguments
from dep2tag.extract.conversion_rules import extract_rule_table
from dep2tag.extract.frames import RuleTable
from dep2tag.extract.indices import puts_indices_on_phrases
from dep2tag.extract.pairs import Pair, wrapped
from dep2tag.progress import Progress
from dep2tag.rules.profile import Profile

if TYPE_CHECKING:
    from dep2tag.convert.ranking.ranker import Ranker


@dataclass
class RuleSet:
    arguments: ArgumentTable
    table: RuleTable
    ranker: "Ranker | None" = None  # without one, every word gets its plain projection
    wrapper: str | None = None
    indices_on_phrases: bool = False
    pairs: int = 0
    seen: frozenset[int] = frozenset()  # digests of the pairs' words

    @property
    def profile(self) -> Profile:
        return self.arguments.profile

    def has_seen(self, words: list[str]) -> bool:
        return _digest(words) in self.seen


def _digest(words: list[str]) -> int:
    return zlib.crc32(match_key(words).encode())


def arguments_only(pairs: list[Pair], profile: Profile) -> RuleSet:
    """Enough to cut sentences that all have their trees."""
    return RuleSet(
        learn_arguments([pair.analysis for pair in pairs], profile), RuleTable([]), pairs=len(pairs)
    )


def learn_rule_set(pairs: list[Pair], profile: Profile, seed: int, progress: Progress) -> RuleSet:
    """The outer bracket and the place of indices follow the user's own pairs, where there are any."""
    rules = arguments_only(pairs, profile)
    if not pairs:
        return rules
    from dep2tag.convert.ranking.ranker import learn_ranker
    from dep2tag.convert.ranking.training import Trainer

    own = [pair for pair in pairs if not pair.is_bundled] or pairs
    rules.seen = frozenset(_digest(pair.source.words) for pair in pairs)
    rules.wrapper = Counter(pair.wrapper for pair in own).most_common(1)[0][0]
    rules.indices_on_phrases = puts_indices_on_phrases([pair.analysis for pair in own])
    rules.table = extract_rule_table(
        [wrapped(pair.unwrapped, rules.wrapper) for pair in pairs], rules.arguments
    )
    rules.ranker = learn_ranker(pairs, profile, Trainer(seed, progress))
    return rules
