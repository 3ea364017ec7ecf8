"""A tree's family and its description. A family is a word class with its arguments in the active voice."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dep2tag.trees.template import Template

VERB, AUXILIARY = "verb", "auxiliary"
# The functions and the kinds of silence that mean something here. A profile may name others.
SUBJECT, OBJECT, INDIRECT_OBJECT, AGENT, CLAUSE = "subject", "object", "indirect-object", "agent", "clause"
RAISED, DROPPED = "raised", "dropped"
SILENT, ELSEWHERE, UNDERSTOOD = "silent", "outside the tree", "understood"

_COUNTS = {2: "two", 3: "three", 4: "four"}


class Member(NamedTuple):
    """An argument or an EC. `silence` is empty for a slot, and else says why there is none."""

    function: str
    silence: str = ""
    on_left: bool = False
    is_counted: bool = True  # as an argument; a gerund's postposition is not


def active_functions(members: Sequence[Member], is_passive: bool) -> list[str]:
    """Each member's function with the passive undone. The trace of a raised subject has none of its own."""
    functions = [
        member.function
        if member.is_counted and (member.silence != RAISED or member.function == SUBJECT)
        else ""
        for member in members
    ]
    if not is_passive:
        return functions
    promoted = (
        INDIRECT_OBJECT if {OBJECT, CLAUSE} & {*functions} and INDIRECT_OBJECT not in functions else OBJECT
    )
    return [
        promoted
        if function == SUBJECT and member.silence != DROPPED
        else SUBJECT
        if function == AGENT
        else function
        for function, member in zip(functions, members, strict=True)
    ]


def family_of(word_class: str, members: Sequence[Member], is_passive: bool) -> str:
    functions = Counter(filter(None, active_functions(members, is_passive)))
    if word_class == VERB:
        if is_passive and not functions.keys() & {OBJECT, CLAUSE} and not _has(members, SUBJECT):
            functions[OBJECT] = 1  # a participle, whose object is the noun that it modifies
        del functions[SUBJECT], functions[AGENT]
        if functions[OBJECT]:
            word_class = "ditransitive verb" if functions[INDIRECT_OBJECT] else "transitive verb"
            functions -= Counter([OBJECT, INDIRECT_OBJECT])
        elif not functions:
            word_class = "intransitive verb"
    rest = [_counted(function, count) for function, count in sorted(functions.items())]
    return f"{word_class} with {' and '.join(rest)}" if rest else word_class


def description_of(
    word_class: str, members: Sequence[Member], is_passive: bool, template: Template, label: str
) -> str:
    """`members` are in word order, and `label` is that of an auxiliary tree's link."""
    parts = [family_of(word_class, members, is_passive), *["passive"] * is_passive]
    parts += [
        f"{_spelt(member.function)} {member.silence}"
        for member in members
        if member.silence and member.function
    ]
    parts += [f"with {_spelt(member.function)}" for member in members if not member.is_counted]
    parts += ["with an empty category"] * any(not member.function for member in members)
    if word_class == VERB:
        parts += [f"{SUBJECT} {UNDERSTOOD}"] * (not _has(members, SUBJECT))
        parts += _order([member for member in members if member.is_counted and not member.silence])
    if not template.is_auxiliary:
        return f"{', '.join(parts)}; heads {template.root.category or 'a sentence'}"
    side = "after" if template.foot.partition(".")[0] == "1" else "before"
    return f"{', '.join(parts)}; {label} {side} {template.root.category}"


def _order(slots: Sequence[Member]) -> Iterator[str]:
    """What differs from subject first, which most languages have."""
    for place, member in enumerate(slots):
        if member.function == SUBJECT:
            yield from (
                f"{_spelt(other.function)} before subject"
                for other in slots[:place]
                if other.function != SUBJECT
            )
            if not member.on_left:
                yield "subject after verb"
            return


def _has(members: Sequence[Member], function: str) -> bool:
    return any(member.function == function for member in members)


def _counted(function: str, count: int) -> str:
    return _spelt(function) if count == 1 else f"{_COUNTS.get(count, count)} {_spelt(function)}s"


def _spelt(function: str) -> str:
    return function.replace("-", " ")
