"""Give each silent head's projection to a dependent that has a word, so that no etree lacks one."""

from collections.abc import Callable
from copy import copy

from dep2tag.extract.analysis import Analysis, revised
from dep2tag.trees.sentence import Token, dependents_of, top_down

SILENT_HEAD = "silent-head"


def fold_silent_heads(
    analysis: Analysis, arguments: list[bool], is_punctuation: Callable[[Token], bool]
) -> Analysis:
    """The same tree with other heads. `arguments`, which follows the tokens, is updated in place."""
    tokens = analysis.sentence.tokens
    if not any(token.head and tokens[token.head - 1].empty and not token.empty for token in tokens):
        return analysis
    tokens = [copy(token) for token in tokens]
    folded = Analysis(analysis.sentence, list(analysis.spines), list(analysis.levels), dict(analysis.indices))
    for position in reversed(top_down(dependents_of(analysis.sentence.heads))):
        while tokens[position - 1].empty:
            overt = [
                token for token in enumerate(tokens, 1) if token[1].head == position and not token[1].empty
            ]
            if not overt:
                break
            ranked = (
                (is_punctuation(token), folded.levels[place - 1], abs(place - position), place)
                for place, token in overt
            )
            heir = min(ranked)[-1]
            arguments[heir - 1] = arguments[position - 1]
            _hand_over(folded, tokens, position, heir)
    folded.sentence = revised(analysis.sentence, tokens, SILENT_HEAD)
    return folded


def _hand_over(analysis: Analysis, tokens: list[Token], silent: int, heir: int) -> None:
    """The heir continues the silent node's spine from the level at which it was attached."""
    spines, levels = analysis.spines, analysis.levels
    level = levels[heir - 1]
    shift = len(spines[heir - 1]) - level
    for place, token in enumerate(tokens):
        if token.head == silent and levels[place] >= level:
            token.head = heir
            levels[place] += shift
    for position, height in list(analysis.indices):
        if position == silent and height >= level:
            analysis.indices[heir, height + shift] = analysis.indices.pop((position, height))
    tokens[heir - 1].head, levels[heir - 1] = tokens[silent - 1].head, levels[silent - 1]
    tokens[silent - 1].head, levels[silent - 1] = heir, level + shift
    spines[heir - 1] += spines[silent - 1][level:]
    spines[silent - 1] = spines[silent - 1][:level]
