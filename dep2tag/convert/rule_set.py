"""All that `extract` learns and `convert` applies."""

import zlib
from collections import Counter
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from dep2tag.convert.joining.verdict import Verdict
from dep2tag.corpora.reading.spelling import match_key
from dep2tag.extract.arguments import ArgumentTable, learn_arguments
from dep2tag.extract.conversion_rules import extract_conversion_rules
from dep2tag.extract.indices import puts_indices_on_phrases
from dep2tag.extract.pairs import Pair, wrapped
from dep2tag.extract.rule_table import RuleTable
from dep2tag.progress import Progress
from dep2tag.rules.conventions import Conventions
from dep2tag.rules.profile import Profile
from dep2tag.trees.derivation import Layer

if TYPE_CHECKING:
    from dep2tag.convert.ranking.ranker import Ranker


_TRUST = 0.5
_SLIPS = 0.01  # the share of the user's trees that may break a bundled convention by mistake


@dataclass
class RuleSet:
    arguments: ArgumentTable
    table: RuleTable
    ranker: "Ranker | None" = None  # without one, every word gets its plain projection
    wrapper: str | None = None
    indices_on_phrases: bool = False
    pairs: int = 0
    seen: frozenset[int] = frozenset()  # digests of the pairs' words
    yielded: frozenset[str] = frozenset()  # the bundled conventions that the user's pairs contradict
    trust: float = _TRUST  # how much evidence the ranker needs to pass over a matching rule
    verdict: Verdict | None = None  # on the bundled pairs, where there were both those and the user's

    @property
    def profile(self) -> Profile:
        return self.arguments.profile

    @property
    def conventions(self) -> Conventions:
        """Those that hold. One that the user wrote never yields."""
        all_of = self.profile.conventions
        return all_of.without({each.name for each in all_of if each.is_bundled} & self.yielded)

    def with_profile(self, profile: Profile) -> "RuleSet":
        return replace(self, arguments=ArgumentTable(profile, self.arguments.learnt))

    def table_of(self, pairs: list[Pair]) -> RuleTable:
        return extract_conversion_rules(
            [wrapped(pair.unwrapped, self.wrapper) for pair in pairs], self.arguments
        )

    def has_seen(self, words: list[str]) -> bool:
        return _digest(words) in self.seen


def _digest(words: list[str]) -> int:
    return zlib.crc32(match_key(words).encode())


def arguments_only(pairs: list[Pair], profile: Profile) -> RuleSet:
    """Enough to cut sentences that all have their trees."""
    return RuleSet(
        learn_arguments([pair.analysis for pair in pairs], profile), RuleTable([]), pairs=len(pairs)
    )


def learn_rule_set(
    pairs: list[Pair], profile: Profile, seed: int, progress: Progress, with_ranker: bool = True
) -> RuleSet:
    """The outer bracket and the place of indices follow the user's own pairs, where there are any."""
    rules = arguments_only(pairs, profile)
    if not pairs:
        return rules
    own = [pair for pair in pairs if not pair.is_bundled] or pairs
    rules.yielded = yielding([pair for pair in pairs if not pair.is_bundled], profile)
    rules.seen = frozenset(_digest(pair.source.words) for pair in pairs)
    rules.wrapper = Counter(pair.wrapper for pair in own).most_common(1)[0][0]
    rules.indices_on_phrases = puts_indices_on_phrases([pair.analysis for pair in own])
    rules.table = rules.table_of(pairs)
    if with_ranker:
        from dep2tag.convert.ranking.learning import learn_ranker
        from dep2tag.convert.ranking.training import Trainer

        rules.ranker = learn_ranker(pairs, profile, Trainer(seed, progress))
    return rules


def yielding(pairs: list[Pair], profile: Profile) -> frozenset[str]:
    """The bundled conventions that these pairs contradict."""
    broken: Counter[str] = Counter()
    for pair in pairs:
        found = profile.conventions.breaches(
            pair.tree, None, pair.source, ds_const=Layer.of(pair.analysis.sentence)
        )
        broken.update({convention.name for convention, _ in found if convention.is_bundled})
    return frozenset(name for name, count in broken.items() if count > _SLIPS * len(pairs))
