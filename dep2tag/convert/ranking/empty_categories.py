"""Learnt ECs: which ones stand in each gap between a head and its dependents."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from dep2tag.convert.ranking.encoding import Attribute, Forest, Relative
from dep2tag.convert.ranking.features import Templates
from dep2tag.convert.ranking.inheriting import Parent
from dep2tag.convert.ranking.network import Network
from dep2tag.convert.ranking.training import Size, Trainer
from dep2tag.extract.analysis import GIVEN_TREE, Analysis, revised, unused_id
from dep2tag.learning.softmax import Classes, best_classes
from dep2tag.trees.phrase import EMPTY_TAG
from dep2tag.trees.sentence import Sentence, Token, dependents_of

LEARNT_EC = "learnt-ec"
_LEAST_HOSTING = 0.004  # the share of a tag's words that must have an EC for its gaps to be looked at

# Columns: the head, the nodes inside and outside the gap, and its side (2 or 3 if next to the head).
_TEMPLATES = """
#3, #3 tag, #3 link, #3 tag left_links, #3 tag right_links, #3 frame, #3 lemma, #3 tag head.link
#3 head.lemma, #3 1/link 2/link, #3 tag 1/link, #3 tag 2/link, #3 1/lemma, #3 2/lemma, #3 2/beyond
#3 hint, #3 role, #3 predicate, self|head.form|tag|label|hint|feats|left_links|right_links|left_tags, side
source.label, grand.link|lemma, left*|right*.link|lemma|tag|hint|feats, leftmost|rightmost.lemma|link
in0|out0.link|lemma, before|after|prev|next.form|tag, 1/link|lemma|tag|hint|feats|size
2/link|lemma|tag|hint|feats|size, 1/first|last.form, 2/first|last.form, 1/in0.link, 2/out0.link
head.frame, first.form
"""

Filling = tuple[tuple[str, str], ...]  # each EC's kind and label, from the head outwards
Gap = tuple[int, int, bool]  # the head, the node just inside, and whether it is on the right


class EmptyClasses(Struct):
    fillings: list[Filling]
    hosts: list[int]  # codes of the coarse tags whose gaps are looked at


@dataclass
class EmptyModel:
    classes: EmptyClasses
    network: Network

    def insert(self, forest: Forest, sentences: list[Sentence]) -> tuple[list[Sentence], list[float]]:
        """The sentences with their ECs, and the log probability of those."""
        gaps = _gaps(forest, self.classes.hosts)
        best, scores = best_classes(self.network.scores(forest, gaps))
        owners = np.searchsorted(forest.starts, gaps[:, 0], "right") - 1
        filled: defaultdict[int, dict[Gap, Filling]] = defaultdict(dict)
        for row in np.flatnonzero(best).tolist():
            head, inside, _, side = gaps[row].tolist()
            before = int(forest.starts[owners[row]]) - 1
            filled[owners[row]][head - before, inside - before, bool(side % 2)] = self.classes.fillings[
                best[row]
            ]
        sentences = [_filled(old, filled[n]) if n in filled else old for n, old in enumerate(sentences)]
        return sentences, np.bincount(owners, scores, len(sentences)).tolist()


def _gaps(forest: Forest, hosts: list[int]) -> np.ndarray:
    is_host = np.isin(forest.attributes[:, Attribute.coarse], hosts)
    heads = np.flatnonzero(is_host)
    dependents = np.flatnonzero(is_host[forest.heads])
    theirs = forest.heads[dependents]
    blocks = [
        (heads, heads, forest.relatives[heads, Relative.left0], np.full_like(heads, 2)),
        (heads, heads, forest.relatives[heads, Relative.right0], np.full_like(heads, 3)),
        (theirs, dependents, forest.relatives[dependents, Relative.out0], dependents > theirs),
    ]
    return np.concatenate([np.stack(block, axis=1) for block in blocks])


def _filled(sentence: Sentence, fillings: dict[Gap, Filling]) -> Sentence:
    dependents = dependents_of(sentence.heads)
    next_id = unused_id(sentence)
    order: list[tuple[Token, int]] = []  # each token with its old position, or 0

    def fill(gap: Gap) -> None:
        nonlocal next_id
        for kind, label in fillings.get(gap, ())[:: 1 if gap[2] else -1]:
            order.append((Token(next_id, kind, xpos=EMPTY_TAG, head=gap[0], deprel=label, empty=True), 0))
            next_id += 1

    def visit(head: int) -> None:
        for member in sorted([head, *dependents[head]]):
            fill((head, member, False))
            order.append((sentence.tokens[head - 1], head)) if member == head else visit(member)
            fill((head, member, True))

    visit(dependents[0][0])
    positions = {old: new for new, (_, old) in enumerate(order, 1)} | {0: 0}
    return revised(sentence, [replace(token, head=positions[token.head]) for token, _ in order], LEARNT_EC)


def from_tree_alone(sentence: Sentence) -> set[int]:
    """The ids of the ECs that the pair's tree has and the written rules did not give."""
    return {
        change.node for change in sentence.changes if change.rule == GIVEN_TREE and change.action == "insert"
    }


def without_learnt(analysis: Analysis) -> tuple[Sentence, dict[Gap, Filling]]:
    """A pair's DS_const as this model will meet it, and what it should put where."""
    tokens = analysis.sentence.tokens
    learnt = from_tree_alone(analysis.sentence)
    kept = [position for position, token in enumerate(tokens, 1) if token.id not in learnt]
    positions = {old: new for new, old in enumerate([0, *kept])}
    fillings: dict[Gap, Filling] = {}
    dependents = dependents_of(analysis.sentence.heads)
    for head in kept if learnt else ():
        for on_right, side in _sides(head, dependents[head]):
            inside = head
            for dependent in side:
                token = tokens[dependent - 1]
                if token.id in learnt:
                    gap = positions[head], positions[inside], on_right
                    fillings[gap] = (*fillings.get(gap, ()), (token.form, token.deprel))
                else:
                    inside = dependent
    remaining = [replace(tokens[old - 1], head=positions[tokens[old - 1].head]) for old in kept]
    return replace(analysis.sentence, tokens=remaining), fillings


def _sides(head: int, dependents: list[int]) -> Iterator[tuple[bool, list[int]]]:
    yield False, [dependent for dependent in reversed(dependents) if dependent < head]
    yield True, [dependent for dependent in dependents if dependent > head]


def learn_empty_categories(
    forest: Forest, fillings: list[dict[Gap, Filling]], trainer: Trainer, old: EmptyModel | None
) -> EmptyModel:
    gold = {
        (start + head - 1, start + inside - 1, on_right): filling
        for start, own in zip(forest.starts.tolist(), fillings, strict=False)
        for (head, inside, on_right), filling in own.items()
    }
    tags = forest.attributes[:, Attribute.coarse].tolist()
    words, hosting = Counter(tags), Counter(tags[head] for head, _, _ in gold)
    common = [tag for tag, count in hosting.items() if count >= _LEAST_HOSTING * words[tag]]
    least = 1 + len(gold) // 5000
    counts = Counter(gold.values())
    classes = EmptyClasses(
        [(), *(filling for filling, count in counts.most_common() if count >= least)],
        sorted(common or hosting),
    )
    numbers = {filling: number for number, filling in enumerate(classes.fillings)}
    gaps = _gaps(forest, classes.hosts)
    targets = [
        numbers.get(gold.get((head, inside, side % 2 == 1), ()), -1)
        for head, inside, _, side in gaps.tolist()
    ]
    task = Classes([len(numbers)], np.array(targets))
    size = Size("empty categories", 48, 50_000)
    parent = Parent(old.network, [old.classes.fillings], [classes.fillings]) if old else None
    return EmptyModel(classes, trainer.train(Templates(_TEMPLATES), forest, gaps, task, size, parent))
