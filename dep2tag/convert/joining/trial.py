"""How well some rules predict the user's own trees."""

from collections.abc import Sequence

from dep2tag.convert.converter import RANKED, RULES, Converter, Request
from dep2tag.convert.rule_set import RuleSet, learn_rule_set
from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.corpora.folder import complete
from dep2tag.extract.pairs import Pair
from dep2tag.progress import SILENT
from dep2tag.rules.profile import Profile
from dep2tag.trees.parseval import Counts, score_sentence

_FOLDS = 5
_ENOUGH = 60  # held-out trees


def predictions(rules: RuleSet, pairs: Sequence[Pair]) -> list[Pair]:
    """The same sentences, with the trees that the rules give them."""
    converter = Converter(rules, Request(RANKED if rules.ranker else RULES))
    guesses = converter.guesses([pair.source for pair in pairs], [pair.ruled for pair in pairs])
    predicted = []
    for pair, guess in zip(pairs, guesses, strict=True):
        result = converter.build_phrase_structure(pair.source, guess)
        tree = complete(result.derivation, result.derivation.words, converter.cutter.templates, result.tree)
        # Brackets respell some labels, and the user's trees were read from brackets.
        predicted.append(pair.with_tree(parse_tree(str(tree), rules.profile.categories), rules.profile))
    return predicted


def brackets(predicted: Sequence[Pair], given: Sequence[Pair], profile: Profile) -> Counts:
    scores = (
        score_sentence(theirs.tree, ours.tree, profile.punctuation_tags)
        for ours, theirs in zip(predicted, given, strict=True)
    )
    return sum(scores, Counts())


def f1_alone(pairs: list[Pair], sample: Sequence[Pair], profile: Profile) -> float:
    """What the rules of the other pairs get on held-out ones.

    A few trees that are much alike predict each other well and little else, so the score is scaled by the
    share of the links in a `sample` of other sentences whose label the pairs have.
    """
    counts, tried = Counts(), 0
    for fold in range(min(_FOLDS, len(pairs))):
        held_out = pairs[fold::_FOLDS]
        others = [pair for number, pair in enumerate(pairs) if number % _FOLDS != fold]
        rules = learn_rule_set(others, profile, 0, SILENT, with_ranker=False)
        counts += brackets(predictions(rules, held_out), held_out, profile)
        if (tried := tried + len(held_out)) >= _ENOUGH:
            break
    own, theirs = (
        [profile.coarse_label(token.deprel) for pair in some for token in pair.ruled.tokens]
        for some in (pairs, sample)
    )
    return counts.f1 * sum(map(set(own).__contains__, theirs)) / len(theirs)
