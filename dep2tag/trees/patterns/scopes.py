"""Node labels: check that each one that is referred to is given, and say where its node is chosen."""

from collections.abc import Iterator

from dep2tag.trees.patterns.expressions import All, Choice, Either, Expression, Labelled, Not
from dep2tag.trees.patterns.scanner import PatternError

MAX_LABELS = 3  # each multiplies the worst time by the tree's size


def scoped(pattern: Expression) -> Expression:
    """The pattern with a `Choice` around the least part that has all of a label's occurrences."""
    occurrences = sorted(_occurrences(pattern), key=lambda each: each.place)
    references = {each.name: each for each in reversed(occurrences) if not each.gives}
    names = [*dict.fromkeys(each.name for each in occurrences if each.name in references)]
    if len(names) > MAX_LABELS:
        reason = f"a pattern may refer back to {MAX_LABELS} labels at most, as each one slows it"
        raise PatternError(reason, references[names[MAX_LABELS]].place)
    return _closed(_without(pattern, pattern.uses - set(names)), [references[name] for name in names])


def _occurrences(pattern: Expression) -> Iterator[Labelled]:
    stack = [pattern]
    while stack:
        if isinstance(part := stack.pop(), Labelled):
            yield part
        stack += part.parts


def _without(pattern: Expression, names: frozenset[str]) -> Expression:
    if not pattern.uses & names:
        return pattern
    if isinstance(pattern, Labelled):
        return All([])
    return pattern.with_parts([_without(part, names) for part in pattern.parts])


def _closed(pattern: Expression, references: list[Labelled]) -> Expression:
    if not references:
        return pattern
    here = [each for each in references if sum(each.name in part.uses for part in pattern.parts) != 1]
    for reference in here:
        if not _gives(pattern, reference):
            name = reference.name
            if _may_give(pattern, name):
                reason = f"={name} is given under a `!` or in one alternative, and cannot be used outside it"
            else:
                reason = f"no node has the label ={name}; give it to one, as in NP={name}"
            raise PatternError(reason, reference.place)
    below = [each for each in references if each not in here]
    pattern = pattern.with_parts(
        [_closed(part, [each for each in below if each.name in part.uses]) for part in pattern.parts]
    )
    if not here:
        return pattern
    # What does not depend on the labels is tested once, before any node is chosen.
    names = {each.name for each in here}
    free = [part for part in pattern.parts if isinstance(pattern, All) and not part.uses & names]
    if free:
        pattern = All([part for part in pattern.parts if part not in free])
    for reference in reversed(here):
        pattern = Choice(reference.name, pattern)
    return All([*free, pattern])


def _may_give(pattern: Expression, name: str) -> bool:
    return any(each.gives and each.name == name for each in _occurrences(pattern))


def _gives(pattern: Expression, reference: Labelled) -> bool:
    """Whether every match of this part gives the label to a node."""
    if reference.name not in pattern.uses:
        return False
    if isinstance(pattern, Labelled):
        return pattern.gives and pattern.name == reference.name
    giving = [_gives(part, reference) for part in pattern.parts]
    if isinstance(pattern, Either):
        return all(giving)
    if sum(_may_give(part, reference.name) for part in pattern.parts) > 1:
        raise PatternError(f"two nodes have the label ={reference.name}", reference.place)
    return any(giving) and not isinstance(pattern, Not)
