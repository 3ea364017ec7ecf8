"""A quick lesson from the latest corrections, which serves until everything is learnt anew."""

import random
from dataclasses import replace

from msgspec import structs

from dep2tag.convert.joining.trial import predictions
from dep2tag.convert.rule_set import RuleSet
from dep2tag.extract.pairs import Pair, bundled_pairs
from dep2tag.extract.rule_table import RuleTable
from dep2tag.progress import SILENT

_REHEARSED = 40  # earlier pairs, so that the networks do not forget


def bundled_part(rules: RuleSet) -> list[Pair]:
    """The bundled pairs that taught the rules, in the style that the user's trees gave them."""
    verdict = rules.verdict
    if verdict and not verdict.joined:
        return []
    pairs = bundled_pairs(rules.profile)
    return predictions(rules, pairs) if verdict and verdict.relabellings else pairs


def adjusted(rules: RuleSet, new: list[Pair], earlier: list[Pair], seed: int) -> RuleSet:
    """The new pairs' rules join the table, and the networks take a few steps towards them.

    The networks keep the classes of all `earlier` pairs, but train on few. So the time hardly grows.
    """
    from dep2tag.convert.ranking.learning import learn_ranker
    from dep2tag.convert.ranking.training import Trainer

    shuffled = random.Random(seed).sample(earlier, len(earlier))
    rehearsed = [structs.replace(pair, is_bundled=True) for pair in shuffled[:_REHEARSED]]
    trainer = Trainer(seed, SILENT, is_brief=True)
    return replace(
        rules,
        table=RuleTable([*rules.table.rules, *rules.table_of(new).rules]),
        ranker=learn_ranker(new + rehearsed, rules.profile, trainer, rules.ranker, shuffled[_REHEARSED:]),
    )
