"""A quick lesson from the latest corrections, which serves until everything is learnt anew."""

from dataclasses import replace

from dep2tag.convert.joining.trial import predictions
from dep2tag.convert.rule_set import RuleSet
from dep2tag.extract.pairs import Pair, bundled_pairs
from dep2tag.extract.rule_table import RuleTable
from dep2tag.progress import SILENT

_MOST_NEW = 4


def bundled_part(rules: RuleSet) -> list[Pair]:
    """The bundled pairs that taught the rules, in the style that the user's trees gave them."""
    verdict = rules.verdict
    if verdict and not verdict.joined:
        return []
    pairs = bundled_pairs(rules.profile)
    return predictions(rules, pairs) if verdict and verdict.relabellings else pairs


def style_of(rules: RuleSet) -> object:
    """Rules that agree in this have much the same `bundled_part`, which takes seconds to make."""
    verdict = rules.verdict
    return rules.profile.variant, not verdict or verdict.joined > 0, verdict.relabellings if verdict else []


def adjusted(rules: RuleSet, given: list[Pair], earlier: list[Pair], seed: int) -> RuleSet:
    """The rules of the last few pairs that they get wrong join the table, and the networks step towards them.

    `earlier` has the user's other pairs, and then the bundled. Each step rehearses only a few.
    """
    from dep2tag.convert.ranking.learning import learn_ranker
    from dep2tag.convert.ranking.training import Trainer

    tried = zip(given, predictions(rules, given), strict=True)
    wrong = [(pair, guess) for pair, guess in tried if not pair.has_same_tree(guess)][-_MOST_NEW:]
    if not wrong or not rules.ranker:
        return rules
    new = [pair for pair, _ in wrong]
    ranker = learn_ranker(new, rules.profile, Trainer(seed, SILENT, is_brief=True), rules.ranker, earlier)
    if ranker and all(pair.analysis.sentence.heads == guess.analysis.sentence.heads for pair, guess in wrong):
        ranker.attachment = rules.ranker.attachment  # it was right, and any training changes other trees
    return replace(rules, table=RuleTable([*rules.table.rules, *rules.table_of(new).rules]), ranker=ranker)
