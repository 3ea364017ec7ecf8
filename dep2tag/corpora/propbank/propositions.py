"""A sentence's entry in a PropBank file of its own, and how its spans become head words."""

from collections import Counter
from collections.abc import Sequence

from msgspec import Struct

from dep2tag.errors import Skipped
from dep2tag.trees.sentence import Predicate, Sentence


class Proposition(Struct):
    """Words are counted from 1, without silent tokens. Each argument has a role and its words."""

    word: int
    roleset: str
    arguments: list[tuple[str, Sequence[int]]] = []


class Entry(Struct):
    """A stand-off entry has no `words`, only their number."""

    file: str
    line: int
    id: str
    words: list[str]
    length: int
    propositions: list[Proposition]

    def skipped(self, reason: str) -> Skipped:
        return Skipped(self.file, self.line, self.id, reason)


def from_heads(predicates: list[Predicate]) -> list[Proposition]:
    return [
        Proposition(predicate.token, predicate.roleset, [(role, (word,)) for role, word in predicate.roles])
        for predicate in predicates
    ]


def predicates_of(propositions: list[Proposition], sentence: Sentence) -> list[Predicate]:
    """A span is a phrase of the gold tree. Only its head in the DS is kept, so that no bracket leaks in."""
    ids = [0, *(token.id for token in sentence.tokens if not token.empty)]
    heads = [0, *sentence.heads]
    return [
        Predicate(
            ids[proposition.word],
            proposition.roleset,
            [(role, _head_of([ids[word] for word in words], heads)) for role, words in proposition.arguments],
        )
        for proposition in propositions
    ]


def _head_of(span: list[int], heads: list[int]) -> int:
    """Of the words whose head is outside, the one with most of the span under it; then the highest."""
    inside = set(span)
    tops = [word for word in span if heads[word] not in inside]
    if len(tops) == 1:
        return tops[0]
    top_of = {word: word for word in tops}
    for word in span:
        path = [word]
        while path[-1] not in top_of:
            path.append(heads[path[-1]])
        top_of.update(dict.fromkeys(path, top_of[path[-1]]))
    sizes = Counter(top_of.values())
    return min(tops, key=lambda word: (-sizes[word], _depth(word, heads), word))


def _depth(word: int, heads: list[int]) -> int:
    depth = 0
    while word := heads[word]:
        depth += 1
    return depth
