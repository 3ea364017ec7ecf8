"""Copies of pairs in other word orders, so that one language's pairs can teach any other's."""

import random
from collections import defaultdict

from msgspec.structs import replace

from dep2tag.extract.analysis import Analysis
from dep2tag.rules.profile import Profile
from dep2tag.trees.sentence import Token, dependents_of

COPIES = 4


def reordered(analysis: Analysis, profile: Profile, copy: int, chance: random.Random) -> Analysis:
    """The same tree with each label's dependents on one side, and without the language's words and tags.

    The first copy is the mirror image, the second head-final, and the others draw their sides.
    """
    tokens = analysis.sentence.tokens
    dependents = dependents_of(analysis.sentence.heads)
    crosses: defaultdict[str, bool] = defaultdict(lambda: chance.random() < 0.4)

    def is_on_left(dependent: int, head: int) -> bool:
        if profile.is_punctuation(tokens[dependent - 1]):
            return dependent < head
        if copy == 1:
            return True
        return (dependent < head) != (copy == 0 or crosses[tokens[dependent - 1].deprel])

    def arranged(head: int) -> list[int]:
        order = [head]
        for dependent in sorted(
            dependents[head], key=lambda other: (analysis.levels[other - 1], abs(other - head))
        ):
            order = (
                arranged(dependent) + order if is_on_left(dependent, head) else order + arranged(dependent)
            )
        return order

    order = arranged(dependents[0][0])
    positions = {old: new for new, old in enumerate([0, *order])}
    moved = [_foreign(tokens[old - 1], positions[tokens[old - 1].head], profile) for old in order]
    spines = [analysis.spines[old - 1] for old in order]
    spines = [
        (token.tag, *spine[1:]) if spine[0] == tokens[old - 1].tag else spine
        for old, token, spine in zip(order, moved, spines, strict=True)
    ]
    return Analysis(
        replace(analysis.sentence, tokens=moved), spines, [analysis.levels[old - 1] for old in order]
    )


def _foreign(token: Token, head: int, profile: Profile) -> Token:
    if token.empty:
        return replace(token, head=head)
    form = token.form if profile.is_punctuation(token) else "_"
    return replace(token, head=head, form=form, lemma="_", xpos="_", feats="_", misc="_")
