"""Between a tree's index numbers and DS_const's antecedents."""

from collections import Counter

from dep2tag.extract.analysis import Analysis
from dep2tag.trees.phrase import reference_in


def antecedents_of(analysis: Analysis) -> dict[int, int]:
    """By position. Of the nodes that share a number, the antecedent is the overt one, or else a phrase."""
    tokens = analysis.sentence.tokens
    chains: dict[int, list[tuple[bool, bool, int]]] = {}
    for (position, level), index in analysis.indices.items():
        if (reference := reference_in(index)) is not None:
            chains.setdefault(reference, []).append((tokens[position - 1].empty, level == 0, position))
    return {position: min(chain)[2] for chain in chains.values() for *_, position in sorted(chain)[1:]}


def puts_indices_on_phrases(analyses: list[Analysis]) -> bool:
    """Whether the pairs write `(NP-1 (-NONE- *T*))` rather than `(NP (-NONE- *T*-1))`."""
    on_phrase = Counter(
        (position, 0) not in analysis.indices
        for analysis in analyses
        for position in antecedents_of(analysis)
        if analysis.sentence.tokens[position - 1].empty
    )
    return on_phrase[True] > on_phrase[False]


def numbered(analysis: Analysis, on_phrases: bool) -> dict[tuple[int, int], str]:
    """The indices for DS_const's antecedents, counted from the left."""
    tokens, spines = analysis.sentence.tokens, analysis.spines
    if not any(token.antecedent for token in tokens):
        return {}
    positions = {token.id: position for position, token in enumerate(tokens, 1)}
    links = {
        position: positions[token.antecedent]
        for position, token in enumerate(tokens, 1)
        if token.empty and token.antecedent in positions and token.antecedent != token.id
    }
    if on_phrases:  # a phrase has room for one number, so a whole chain shares it
        links = {trace: _chain_start(trace, links) for trace in links}
    numbers = {antecedent: f"-{number}" for number, antecedent in enumerate(sorted(set(links.values())), 1)}
    indices = {(antecedent, len(spines[antecedent - 1]) - 1): index for antecedent, index in numbers.items()}
    for trace, antecedent in links.items():
        indices[trace, len(spines[trace - 1]) - 1 if on_phrases else 0] = numbers[antecedent]
    return indices


def _chain_start(trace: int, links: dict[int, int]) -> int:
    path = [trace]
    while path[-1] in links and links[path[-1]] not in path:
        path.append(links[path[-1]])
    return min(path[path.index(links[path[-1]]) :]) if path[-1] in links else path[-1]
