"""New examples from old: a dependent, with all below it, gives way to a like one of another sentence.

This is the substructure substitution of Shi, Livescu and Gimpel (2021), on derivations.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dep2tag.supertagger.inventory import UNLABELLED, Example

_FUNCTION_WORDS = 100  # the commonest: `of` takes the place of `of` alone, since it attaches unlike `with`
_HEAD = 2  # among an example's labels


class Branch(NamedTuple):
    """A dependent with all below it. They are `example.words[start:end]`."""

    example: Example
    word: int
    start: int
    end: int


class Grafter:
    def __init__(self, examples: Sequence[Example], share: float) -> None:
        """Each branch is replaced with the chance `share`."""
        self._examples, self._share = examples, share
        counts = Counter(word.casefold() for example in examples for word in example.words)
        common = {word for word, _ in counts.most_common(_FUNCTION_WORDS)}
        kinds: defaultdict[Hashable, list[Branch]] = defaultdict(list)
        self._branches = [
            [(branch, kinds[_kind_of(branch, common)]) for branch in branches_of(example)] if share else []
            for example in examples
        ]
        for own in self._branches:
            for branch, alike in own:
                alike.append(branch)

    def examples(self, noise: np.random.Generator) -> list[Example]:
        """One for each of the old."""
        grafted = []
        for example, own in zip(self._examples, self._branches, strict=True):
            untouched = len(example.words)
            for place in np.flatnonzero(noise.random(len(own)) < self._share):
                branch, alike = own[place]
                if branch.end <= untouched:
                    example = graft(branch._replace(example=example), alike[noise.integers(len(alike))])
                    untouched = branch.start
            grafted.append(example)
        return grafted


def branches_of(example: Example) -> Iterator[Branch]:
    """Those that are unbroken and cross no bracket: from the right, and each before those inside it."""
    templates, _, heads, _, _ = example.labels.T.tolist()
    if UNLABELLED in heads:
        return
    below = [[word] for word in range(len(heads))]
    for word, head in enumerate(heads):
        while head:
            below[head - 1].append(word)
            head = heads[head - 1]
    brackets = example.brackets[:, :2].tolist()
    spans = [(min(words), max(words) + 1, word) for word, words in enumerate(below)]
    for start, end, word in sorted(spans, key=lambda span: (-span[1], span[0])):
        is_whole = end - start == len(below[word]) and not any(
            left < start < right < end or start < left < end < right for left, right in brackets
        )
        if is_whole and heads[word] and templates[word] != UNLABELLED:
            yield Branch(example, word, start, end)


def _kind_of(branch: Branch, common: set[str]) -> Hashable:
    labels = branch.example.labels
    _, tag, head, site, filler = labels[branch.word].tolist()
    _, head_tag, *_ = labels[head - 1].tolist()
    first = branch.example.words[branch.start].casefold()
    return site, filler, tag, head_tag, head > branch.word, branch.start == 0, first in common and first


def graft(old: Branch, new: Branch) -> Example:
    """`old`'s example, with `new` in its place."""
    host, donor = old.example, new.example
    growth, move = (new.end - new.start) - (old.end - old.start), old.start - new.start

    outer = host.labels.copy()
    outer[outer[:, _HEAD] > old.end, _HEAD] += growth
    inner = donor.labels[new.start : new.end].copy()
    inner[:, _HEAD] += move
    inner[new.word - new.start, _HEAD] = outer[old.word, _HEAD]

    kept, brought = host.brackets[~_holds(old)], donor.brackets[_holds(new)]
    kept[:, :2] += growth * (kept[:, :2] >= old.end)
    brought[:, :2] += move
    return Example(
        host.words[: old.start] + donor.words[new.start : new.end] + host.words[old.end :],
        np.concatenate([outer[: old.start], inner, outer[old.end :]]),
        np.concatenate([kept, brought]),
    )


def _holds(branch: Branch) -> np.ndarray:
    """Whether each bracket of its example lies within it."""
    starts, ends, _ = branch.example.brackets.T
    return (starts >= branch.start) & (ends <= branch.end)
