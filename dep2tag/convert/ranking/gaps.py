"""The gaps between a head and its dependents, and ECs put into them or taken out."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping

import numpy as np
from msgspec.structs import replace

from dep2tag.convert.ranking.encoding import Forest, Relative
from dep2tag.extract.analysis import revised, unused_id
from dep2tag.learning.softmax import Choices
from dep2tag.trees.phrase import EMPTY_TAG
from dep2tag.trees.sentence import Change, Sentence, Token, dependents_of

LEARNT_EC = "learnt-ec"

Gap = tuple[int, int, bool]  # the positions of the head and the node just inside; whether it is on the right
Fillings = Mapping[Gap, list[Token]]  # each gap's ECs, from the head outwards


def gaps_of(forest: Forest, heads: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A row for each gap of these heads, and where each head's rows start.

    A row has the head, the nodes inside and outside the gap, and its side: 2 or 3 if next to the head.
    """
    sizes = np.diff(forest.child_starts)[heads] + 2
    starts = np.cumsum([0, *sizes])
    head, turn = np.repeat(heads, sizes), np.arange(starts[-1]) - np.repeat(starts[:-1], sizes)
    is_next = turn < 2
    inside = np.where(is_next, head, forest.children.take(forest.child_starts[head] + turn - 2, mode="clip"))
    outwards = np.where(is_next, np.where(turn, Relative.right0, Relative.left0), Relative.out0)
    side = np.where(is_next, turn + 2, inside > head)
    return np.stack([head, inside, forest.relatives[inside, outwards], side], axis=1), starts


def gaps_for(forest: Forest, heads: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same, with a last column that has each head's value in `others`."""
    gaps, starts = gaps_of(forest, heads)
    return np.column_stack([gaps, np.repeat(others, np.diff(starts))]), starts


def gap_choices(forest: Forest, rows: np.ndarray, starts: np.ndarray, right: list[Gap]) -> Choices:
    """The task of finding the `right` gap in each group of rows."""
    groups = np.repeat(np.arange(len(right)), np.diff(starts)).tolist()
    found = zip(groups, located(forest, rows), strict=True)
    return Choices(starts, np.array([gap == right[group] for group, (_, gap) in found]))


def located(forest: Forest, rows: np.ndarray) -> list[tuple[int, Gap]]:
    """The number of each row's sentence, and its gap there."""
    numbers = forest.sentences_of(rows[:, 0])
    before = forest.starts[numbers] - 1
    columns = rows[:, 0] - before, rows[:, 1] - before, rows[:, 3] % 2 == 1
    return list(zip(numbers.tolist(), zip(*(each.tolist() for each in columns), strict=True), strict=True))


def new_ec(kind: str, label: str, antecedent: int = 0) -> Token:
    return Token(0, kind, xpos=EMPTY_TAG, deprel=label, empty=True, antecedent=antecedent)


def all_filled(
    forest: Forest, sentences: list[Sentence], rows: np.ndarray, ecs: list[Token]
) -> list[Sentence]:
    """The sentences with each EC in its row's gap. Of two in one gap, the earlier is nearer to the head."""
    found: defaultdict[int, dict[Gap, list[Token]]] = defaultdict(dict)
    for (number, gap), token in zip(located(forest, rows), ecs, strict=True):
        found[number].setdefault(gap, []).append(token)
    return [_filled(old, found[n]) if n in found else old for n, old in enumerate(sentences)]


def _filled(sentence: Sentence, fillings: Fillings) -> Sentence:
    dependents = dependents_of(sentence.heads)
    next_id = unused_id(sentence)
    order: list[tuple[Token, int]] = []  # each token with its old position, or 0

    def fill(gap: Gap) -> None:
        nonlocal next_id
        for token in fillings.get(gap, [])[:: 1 if gap[2] else -1]:
            order.append((replace(token, id=next_id, head=gap[0]), 0))
            next_id += 1

    def visit(head: int) -> None:
        for member in sorted([head, *dependents[head]]):
            fill((head, member, False))
            order.append((sentence.tokens[head - 1], head)) if member == head else visit(member)
            fill((head, member, True))

    visit(dependents[0][0])
    positions = {old: new for new, (_, old) in enumerate(order, 1)} | {0: 0}
    after = revised(sentence, [replace(token, head=positions[token.head]) for token, _ in order], LEARNT_EC)
    after.changes += [
        Change(LEARNT_EC, "coindex", token.id, None, token.antecedent)
        for token, old in order
        if token.antecedent and not old
    ]
    return after


def emptied(sentence: Sentence, ids: Container[int]) -> tuple[Sentence, Fillings]:
    """The sentence without the ECs that have these ids, and where those were."""
    tokens = sentence.tokens
    kept = [position for position, token in enumerate(tokens, 1) if token.id not in ids]
    if len(kept) == len(tokens):
        return sentence, {}
    positions = {old: new for new, old in enumerate([0, *kept])}
    fillings: dict[Gap, list[Token]] = {}
    dependents = dependents_of(sentence.heads)
    for head in kept:
        for on_right, side in _sides(head, dependents[head]):
            inside = head
            for dependent in side:
                if dependent in positions:
                    inside = dependent
                else:
                    gap = positions[head], positions[inside], on_right
                    fillings.setdefault(gap, []).append(tokens[dependent - 1])
    remaining = [replace(tokens[old - 1], head=positions[tokens[old - 1].head]) for old in kept]
    return replace(sentence, tokens=remaining), fillings


def _sides(head: int, dependents: list[int]) -> Iterator[tuple[bool, list[int]]]:
    yield False, [dependent for dependent in reversed(dependents) if dependent < head]
    yield True, [dependent for dependent in dependents if dependent > head]
