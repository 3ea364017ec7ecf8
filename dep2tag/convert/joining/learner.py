"""Weigh the bundled pairs against the user's, and learn from those that should teach."""

from collections import Counter
from dataclasses import dataclass

from dep2tag.convert.bundled import bundled_rules
from dep2tag.convert.joining.rejections import Use, rejected, use_of, uses
from dep2tag.convert.joining.restyling import Relabelling, learn_relabellings, restyled
from dep2tag.convert.joining.trial import brackets, f1_alone, predictions
from dep2tag.convert.joining.verdict import Verdict
from dep2tag.convert.rule_set import RuleSet, learn_rule_set, yielding
from dep2tag.errors import Dep2tagError
from dep2tag.extract.pairs import Pair, bundled_pairs
from dep2tag.extract.rule_table import RuleTable
from dep2tag.progress import Progress
from dep2tag.rules.profile import Profile

_MOST_TRIED = 300  # of the user's trees, evenly spaced


@dataclass
class Learner:
    """`with_bundled` of None leaves the choice to the evidence."""

    profile: Profile
    with_bundled: bool | None
    seed: int
    progress: Progress
    with_ranker: bool = True

    def learn(self, own: list[Pair]) -> RuleSet:
        profile = self.profile
        if self.with_bundled is False:
            return self._alone(own, Verdict(0, asked=True) if all(profile.pair_files) else None)
        words = {tuple(pair.source.words) for pair in own}
        bundled = [pair for pair in bundled_pairs(profile) if tuple(pair.source.words) not in words]
        if not bundled:
            if self.with_bundled:
                raise Dep2tagError(f"cannot join the pairs of the profile {profile.name}: it has no others")
            return self._alone(own, None)
        base = bundled_rules(profile, self.seed, self.progress, self.with_ranker)
        tried = own[:: -(-len(own) // _MOST_TRIED)]
        predicted = predictions(base, tried)
        changed = _differing(predicted, tried)
        verdict = Verdict(len(bundled), bool(self.with_bundled), len(tried), len(tried) - len(changed))
        relabellings = learn_relabellings(predicted, tried, bundled, profile)
        predicted = [restyled(pair, relabellings, profile) for pair in predicted]
        verdict.bundled_f1 = round(brackets(predicted, tried, profile).f1, 1)
        if changed and not self.with_bundled:
            verdict.own_f1 = round(f1_alone(tried, bundled, profile), 1)
            if verdict.own_f1 > verdict.bundled_f1:
                verdict.joined = 0
                return self._alone(own, verdict)
        verdict.relabellings = [*map(str, relabellings)]
        bundled = [restyled(pair, relabellings, profile) for pair in bundled]
        rules = learn_rule_set(own + bundled, profile, self.seed, self.progress, with_ranker=False)
        rules.verdict, rules.ranker = verdict, base.ranker
        if len(tried) == len(own):  # a draft that was left as it was contradicts nothing
            rules.yielded = yielding(changed, profile) & rules.yielded
        is_restyled = not _only_rename(relabellings, base)
        if is_restyled or len(tried) < len(own) or _differing(predicted, tried):
            kept, contradicted = _drop_rejected(rules, verdict, predicted, tried, bundled)
            self._continue(rules, own + kept, contradicted, is_restyled)
        else:
            # The user's trees only echo the rules. To count them would make guesses look like evidence.
            rules.table = rules.table_of(bundled)
            if relabellings:
                self._continue(rules, bundled, [], is_restyled)
        return rules

    def _continue(self, rules: RuleSet, pairs: list[Pair], untaught: list[Pair], is_restyled: bool) -> None:
        if self.with_ranker:
            from dep2tag.convert.ranking.learning import learn_ranker
            from dep2tag.convert.ranking.training import Trainer

            trainer = Trainer(self.seed, self.progress, is_restyled)
            rules.ranker = learn_ranker(pairs, self.profile, trainer, rules.ranker, untaught)

    def _alone(self, own: list[Pair], verdict: Verdict | None) -> RuleSet:
        rules = learn_rule_set(own, self.profile, self.seed, self.progress, self.with_ranker)
        rules.verdict = verdict
        return rules


def _differing(predicted: list[Pair], given: list[Pair]) -> list[Pair]:
    return [theirs for ours, theirs in zip(predicted, given, strict=True) if not ours.has_same_tree(theirs)]


def _only_rename(relabellings: list[Relabelling], base: RuleSet) -> bool:
    """Then the networks need no training: each class hands its weights on to its new name."""
    categories = base.ranker.spines.classes.categories if base.ranker else []
    return all(each.renames(categories) for each in relabellings)


def _drop_rejected(
    rules: RuleSet, verdict: Verdict, predicted: list[Pair], given: list[Pair], bundled: list[Pair]
) -> tuple[list[Pair], list[Pair]]:
    """Take the rejected rules out of the table. Give the bundled pairs that use none, and the rest."""

    def uses_of(pairs: list[Pair]) -> list[Counter[Use]]:
        return [uses(pair, rules) for pair in pairs]

    if not (doubted := rejected(uses_of(predicted), uses_of(given))):
        return bundled, []
    theirs, own_counts = uses_of(bundled), Counter[Use]()
    for rule in rules.table.rules:
        own_counts[use_of(rule)] += rule.count
    for found in theirs:
        own_counts.subtract(found)
    doubted = {use for use in doubted if not own_counts[use]}  # a tree that was not tried may have it
    verdict.rules_dropped = sum(use_of(rule) in doubted for rule in rules.table.rules)
    rules.table = RuleTable(rule for rule in rules.table.rules if use_of(rule) not in doubted)
    kept, contradicted = list[Pair](), list[Pair]()
    for pair, found in zip(bundled, theirs, strict=True):
        (kept if doubted.isdisjoint(found) else contradicted).append(pair)
    return kept, contradicted
