"""The last rung of the backoff ladder: a word's plain projection, from the profile."""

from collections.abc import Iterable

from dep2tag.extract.analysis import Analysis, Spine
from dep2tag.rules.profile import Profile
from dep2tag.trees.phrase import WRAPPERS
from dep2tag.trees.sentence import Sentence, Token, dependents_of


def project_all(sentence: Sentence, profile: Profile) -> Analysis:
    count = len(sentence.tokens)
    analysis = Analysis(sentence, [()] * count, [0] * count)
    project(analysis, range(1, count + 1), profile)
    return analysis


def plain_spine(token: Token, has_dependents: bool, profile: Profile) -> Spine:
    """A word that needs a phrase and projects none gets one named for its tag, but never an outer bracket."""
    spine = profile.projection(token)
    if len(spine) > 1 or not has_dependents and token.head:
        return spine
    phrase = f"{token.tag.strip('-')}P"
    return *spine, "XP" if phrase in WRAPPERS else phrase


def project(analysis: Analysis, positions: Iterable[int], profile: Profile) -> None:
    """Give these tokens their plain spines. Dependents go under the top node, or a layer each if binary."""
    tokens = analysis.sentence.tokens
    dependents = dependents_of(analysis.sentence.heads)
    for head in positions:
        spine = list(plain_spine(tokens[head - 1], bool(dependents[head]), profile))
        is_full = False
        for dependent in sorted(dependents[head], key=lambda other: (other < head, abs(other - head))):
            if not profile.is_punctuation(tokens[dependent - 1]):
                if is_full:
                    spine.append(spine[-1])
                is_full = profile.binary
            analysis.levels[dependent - 1] = len(spine) - 1
        analysis.spines[head - 1] = tuple(spine)
