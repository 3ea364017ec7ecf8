"""Which variant of a profile suits the user's own trees."""

import math
from collections.abc import Sequence

from dep2tag.convert.joining.trial import predictions
from dep2tag.convert.rule_set import learn_rule_set
from dep2tag.extract.pairs import Pair, bundled_pairs
from dep2tag.progress import SILENT
from dep2tag.rules.profile import Profile
from dep2tag.rules.variants import for_text
from dep2tag.trees.parseval import Counts
from dep2tag.trees.phrase import Tree
from dep2tag.trees.sentence import Sentence

_MOST_TRIED = 40
_DOUBT = 100  # points of F1, on one bracket: a few corrections must not change the style of all trees


def for_pairs(profile: Profile, sentences: Sequence[Sentence], pairs: list[Pair]) -> Profile:
    """The text's variant, unless it has another style than the trees. Then it would only be in their way."""
    variant = for_text(profile, sentences)
    if variant is profile or not pairs:
        return variant
    if variant.variant == profile.settings.variants.other_tags:  # the user's pairs teach their own tags
        return profile if any(token.xpos != "_" for token in pairs[0].source.tokens) else variant
    tried = pairs[:: -(-len(pairs) // _MOST_TRIED)]
    own, other = (_agreement(each, tried) for each in (variant, profile))
    doubt = _DOUBT / math.sqrt(own.gold + 1)
    # On its own trees the variant makes a fifth of the errors, and on another tradition's about as many.
    return variant if 100 - own.f1 - doubt < (100 - other.f1) / 2 else profile


def explanation(profile: Profile, variant: Profile) -> str:
    variants = profile.settings.variants
    if variant.variant == variants.other_words:
        reason = "The text is not in the language of the bundled pairs"
        advice = f"--profile {variants.other_tags} keeps their style"
        return f"{reason}, so the variant {variant.variant} is used; {advice}."
    return f"The text's XPOS are not those of the bundled pairs, so the variant {variant.variant} is used."


def _agreement(profile: Profile, pairs: list[Pair]) -> Counts:
    """The unlabelled brackets that the profile's own rules give, against those of the user's trees."""
    rules = learn_rule_set(bundled_pairs(profile), profile, 0, SILENT, with_ranker=False)
    given = [Pair.of(pair.source, pair.tree, profile) for pair in pairs]
    counts = Counts()
    for ours, theirs in zip(predictions(rules, given), given, strict=True):
        found, wanted = _spans(ours.tree), _spans(theirs.tree)
        counts += Counts(len(found & wanted), len(wanted), len(found))
    return counts


def _spans(tree: Tree) -> set[tuple[int, int]]:
    """Those of several words."""
    spans = set()

    def end_of(node: Tree, start: int) -> int:
        if node.is_preterminal:
            return start + (not node.is_empty_leaf)
        end = start
        for child in node.children:
            end = end_of(child, end) if isinstance(child, Tree) else end
        if end - start > 1:
            spans.add((start, end))
        return end

    end_of(tree, 0)
    return spans
