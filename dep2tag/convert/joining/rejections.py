"""The bundled rules that the user's trees contradict: wherever one was applied, their tree has another."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from dep2tag.convert.etree_sets import general
from dep2tag.convert.joining.chance import is_deliberate
from dep2tag.convert.rule_set import RuleSet
from dep2tag.extract.outlines import Etree
from dep2tag.extract.pairs import Pair
from dep2tag.extract.rule_table import Rule

Use = tuple[str, Etree | None]  # a coarse frame, and an etree without the word's tag


def use_of(rule: Rule) -> Use:
    return rule.coarse_frame, general(rule)


def uses(pair: Pair, rules: RuleSet) -> Counter[Use]:
    found: Counter[Use] = Counter()
    for rule in rules.table_of([pair]).rules:
        found[use_of(rule)] += rule.count
    return found


def rejected(predicted: Sequence[Counter[Use]], given: Sequence[Counter[Use]]) -> set[Use]:
    sentences: defaultdict[Use, list[int]] = defaultdict(list)
    for number, (ours, theirs) in enumerate(zip(predicted, given, strict=True)):
        for use in (ours - theirs).elements():
            sentences[use].append(number)
    kept = {use for theirs in given for use in theirs}
    noise = sum(map(len, sentences.values())), sum(ours.total() for ours in predicted)
    return {use for use, own in sentences.items() if use not in kept and is_deliberate(own, *noise, 1)}
