"""The last rung of the backoff ladder: a word's plain projection, from the profile."""

from collections.abc import Iterable

from dep2tag.extract.analysis import Analysis
from dep2tag.rules.profile import Profile
from dep2tag.trees.sentence import Sentence, dependents_of


def project_all(sentence: Sentence, profile: Profile) -> Analysis:
    count = len(sentence.tokens)
    analysis = Analysis(sentence, [()] * count, [0] * count)
    project(analysis, range(1, count + 1), profile)
    return analysis


def project(analysis: Analysis, positions: Iterable[int], profile: Profile) -> None:
    """Give these tokens their plain spines. Dependents go under the top node, or a layer each if binary."""
    tokens = analysis.sentence.tokens
    dependents = dependents_of(analysis.sentence.heads)
    for head in positions:
        spine = list(profile.projection(tokens[head - 1]))
        if len(spine) == 1 and (dependents[head] or not tokens[head - 1].head):
            spine.append(f"{tokens[head - 1].tag.strip('-')}P")
        is_full = False
        for dependent in sorted(dependents[head], key=lambda other: (other < head, abs(other - head))):
            if not profile.is_punctuation(tokens[dependent - 1]):
                if is_full:
                    spine.append(spine[-1])
                is_full = profile.binary
            analysis.levels[dependent - 1] = len(spine) - 1
        analysis.spines[head - 1] = tuple(spine)
