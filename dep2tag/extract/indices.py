"""Between a tree's index numbers and the links that they stand for."""

import re
from collections import Counter
from collections.abc import Iterable

from dep2tag.extract.analysis import GAPPING, TRACE, Analysis, Link, Point
from dep2tag.trees.phrase import reference_in

_GAP = re.compile(r"=(\d{1,9})")


def trace_links(analysis: Analysis) -> list[Link]:
    """Of the nodes that share a number, the antecedent is the overt one, or else a phrase."""
    tokens = analysis.sentence.tokens
    links = []
    for chain in _chains(analysis).values():
        chain.sort(key=lambda point: (tokens[point[0] - 1].empty, point[1] == 0, point))
        links += [Link(member, chain[0]) for member in chain[1:]]
    return links


def gapping_links(analysis: Analysis) -> list[Link]:
    """From each node with `=1` to the one with `-1`, or else to the first with `=1`."""
    gapped: dict[int, list[Point]] = {}
    for point, index in sorted(analysis.indices.items()):
        if found := _GAP.search(index):
            gapped.setdefault(int(found[1]), []).append(point)
    chains, links = _chains(analysis) if gapped else {}, []
    for number, members in gapped.items():
        first, mark = (min(chains[number]), TRACE) if number in chains else (members.pop(0), GAPPING)
        links += [Link(member, first, GAPPING, mark) for member in members]
    return links


def _chains(analysis: Analysis) -> dict[int, list[Point]]:
    chains: dict[int, list[Point]] = {}
    for point, index in analysis.indices.items():
        if (reference := reference_in(index)) is not None:
            chains.setdefault(reference, []).append(point)
    return chains


def antecedents_of(analysis: Analysis) -> dict[int, int]:
    """The position of each trace, with that of its antecedent's head."""
    return {link.member[0]: link.antecedent[0] for link in trace_links(analysis)}


def puts_indices_on_phrases(analyses: list[Analysis]) -> bool:
    """Whether the pairs write `(NP-1 (-NONE- *T*))` rather than `(NP (-NONE- *T*-1))`."""
    on_phrase = Counter(
        (position, 0) not in analysis.indices
        for analysis in analyses
        for position in antecedents_of(analysis)
        if analysis.sentence.tokens[position - 1].empty
    )
    return on_phrase[True] > on_phrase[False]


def numbered(analysis: Analysis, on_phrases: bool, chosen: Iterable[Link] = ()) -> dict[Point, str]:
    """The indices for the `chosen` links and for DS_const's other antecedents, counted from the left."""
    if not chosen and not any(token.antecedent for token in analysis.sentence.tokens):
        return {}
    links = _all_links(analysis, on_phrases, chosen)
    # A phrase has room for one number of a kind, so a chain that goes through a phrase shares its number.
    onward = {link.member: link.antecedent for link in links if link.mark == TRACE}
    groups = [
        (_chain_start(link.member, onward) if link.mark == TRACE else link.antecedent, link.antecedent_mark)
        for link in links
    ]
    numbers = {group: number for number, group in enumerate(sorted(set(groups)), 1)}
    marks = {(link.member, link.mark): numbers[group] for link, group in zip(links, groups, strict=True)}
    indices: dict[Point, str] = {}
    for (point, mark), number in sorted((numbers | marks).items()):
        indices[point] = f"{indices.get(point, '')}{mark}{number}"
    return indices


def _all_links(analysis: Analysis, on_phrases: bool, chosen: Iterable[Link]) -> list[Link]:
    """An antecedent for which no node was chosen is its word's whole phrase."""
    tokens = analysis.sentence.tokens
    tops = {token.id: (n, len(analysis.spines[n - 1]) - 1) for n, token in enumerate(tokens, 1)}

    def within(point: Point) -> Point:  # a spine may have been replaced since
        return min(point, tops[tokens[point[0] - 1].id])

    links = [link._replace(member=within(link.member), antecedent=within(link.antecedent)) for link in chosen]
    done = {link.member[0] for link in links if link.mark == TRACE}
    return links + [
        Link(tops[token.id] if on_phrases else (position, 0), tops[token.antecedent])
        for position, token in enumerate(tokens, 1)
        if token.empty and token.antecedent in tops and token.antecedent != token.id and position not in done
    ]


def _chain_start(trace: Point, links: dict[Point, Point]) -> Point:
    path = [trace]
    while path[-1] in links and links[path[-1]] not in path:
        path.append(links[path[-1]])
    return min(path[path.index(links[path[-1]]) :]) if path[-1] in links else path[-1]
