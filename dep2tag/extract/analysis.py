"""A phrase-structure tree seen from its words: Table 1, step 2, of Bhatt, Rambow and Xia (2012)."""

from collections.abc import Callable, Collection
from copy import copy
from functools import lru_cache
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from dep2tag.errors import Dep2tagError
from dep2tag.memo import MOST_REMEMBERED
from dep2tag.trees.phrase import EMPTY_TAG, Tree
from dep2tag.trees.sentence import Change, Sentence, Token, dependents_of, top_down

GIVEN_TREE = "given-tree"
TAG_SEPARATOR = "\t"  # between a category and its function tags; no label can hold one

TRACE, GAPPING = "-", "="  # what stands before an index's number

Spine = tuple[str, ...]
Point = tuple[int, int]  # a node of the tree: its head word's position, and its level in that word's spine


class Link(NamedTuple):
    """Two nodes that share a number: a trace or a gapped phrase, and its antecedent."""

    member: Point
    antecedent: Point
    mark: str = TRACE
    antecedent_mark: str = TRACE


class Analysis(Struct):
    """DS_const, with what makes it a tree. The lists follow its tokens.

    A spine is the labels that a token heads, from its preterminal up. A level says which label of the
    head's spine the token's phrase is a child of.
    """

    sentence: Sentence
    spines: list[Spine]
    levels: list[int]
    indices: dict[Point, str] = {}

    def label_above(self, position: int, level: int) -> str:
        """That of a node's parent, and empty at the top."""
        spine, head = self.spines[position - 1], self.sentence.tokens[position - 1].head
        if level + 1 < len(spine):
            return spine[level + 1]
        return self.spines[head - 1][self.levels[position - 1]] if head else ""


class Layout(Struct):
    """One way to build a word's phrase: its spine, and the level of each of its dependents."""

    spine: Spine
    levels: list[int]
    score: float = 0.0


class Ranked(Struct):
    """A guessed analysis. The log probabilities are its own, each token's in all, and each layout's.

    `others` gives so many of the best layouts of some words, each scored by what it loses against the first.
    `links` are the indices whose nodes the ranker chose.
    """

    analysis: Analysis
    score: float = 0.0
    token_scores: list[float] = []
    layout_scores: list[float] = []
    others: Callable[[Collection[int], int], dict[int, list[Layout]]] | None = None
    links: list[Link] = []


def layout_of(analysis: Analysis, word: int, dependents: list[int]) -> Layout:
    return Layout(analysis.spines[word - 1], [analysis.levels[other - 1] for other in dependents])


def category_of(label: str) -> str:
    return label.partition(TAG_SEPARATOR)[0]


@lru_cache(MOST_REMEMBERED)
def split_label(label: str) -> tuple[str, tuple[str, ...]]:
    category, *tags = label.split(TAG_SEPARATOR)
    return category, tuple(tags)


def head_ids(sentence: Sentence) -> dict[int, int]:
    """Each node's head, both by id."""
    ids = [0, *(token.id for token in sentence.tokens)]
    return {token.id: ids[token.head] for token in sentence.tokens}


def revised(before: Sentence, tokens: list[Token], rule: str) -> Sentence:
    """The sentence with other tokens, and a change for each node that came, went or moved."""
    after = replace(before, tokens=tokens, changes=list(before.changes))
    old, new = head_ids(before), head_ids(after)
    for node, head in new.items():
        if node not in old:
            after.changes.append(Change(rule, "insert", node, None, head))
        elif old[node] != head:
            after.changes.append(Change(rule, "attach", node, old[node], head))
    after.changes += [Change(rule, "delete", node) for node in old if node not in new]
    return after


def unused_id(sentence: Sentence) -> int:
    nodes = [token.id for token in sentence.tokens] + [change.node for change in sentence.changes]
    return max(nodes) + 1


def analyse(ds_const: Sentence, tree: Tree, is_punctuation: Callable[[Token], bool]) -> Analysis:
    """Make DS_const consistent with the tree: each node's head is its word that is highest in DS_const."""
    tokens = _aligned(ds_const, _leaves(tree, ds_const))
    ranks = _head_ranks(ds_const, tokens, is_punctuation)
    spines: list[list[str]] = []
    levels = [0] * len(tokens)
    indices = {}

    def visit(node: Tree) -> int:
        if node.is_preterminal:
            head = len(spines)
            spines.append([])
        else:
            children = [visit(child) for child in node.children if isinstance(child, Tree)]
            head = min(children, key=ranks.__getitem__)
            for child in children:
                if child != head:
                    tokens[child].head, levels[child] = head + 1, len(spines[head])
        if node.index:
            indices[head + 1, len(spines[head])] = node.index
        spines[head].append(TAG_SEPARATOR.join((node.category, *node.tags)) if node.tags else node.category)
        return head

    tokens[visit(tree)].head = 0
    for token, spine in zip(tokens, spines, strict=True):
        if token.empty and not token.deprel:
            token.deprel = category_of(spine[-1])
    return Analysis(revised(ds_const, tokens, GIVEN_TREE), [*map(tuple, spines)], levels, indices)


def _leaves(tree: Tree, sentence: Sentence) -> list[Tree]:
    leaves = []
    for node in tree.subtrees():
        if node.is_preterminal:
            leaves.append(node)
        elif not node.children or any(isinstance(child, str) for child in node.children):
            reason = f"in its tree, ({node.label} ...) must hold phrases alone or exactly one word"
            raise Dep2tagError(reason, sentence.file, sentence.line, sentence.id)
    return leaves


def _aligned(ds_const: Sentence, leaves: list[Tree]) -> list[Token]:
    """A token for each leaf. An EC takes DS_const's node of its kind between the same words, or is new."""
    words = [token for token in ds_const.tokens if not token.empty]
    silent: list[list[Token]] = [[]]
    for token in ds_const.tokens:
        silent[-1].append(token) if token.empty else silent.append([])
    tokens = []
    seen, next_id = 0, unused_id(ds_const)
    for leaf in leaves:
        if not leaf.is_empty_leaf:
            tokens.append(copy(words[seen]))
            seen += 1
        elif match := next((token for token in silent[seen] if token.form == leaf.children[0]), None):
            silent[seen].remove(match)
            tokens.append(copy(match))
        else:
            tokens.append(Token(next_id, str(leaf.children[0]), xpos=EMPTY_TAG, deprel="", empty=True))
            next_id += 1
    return tokens


def _head_ranks(
    ds_const: Sentence, tokens: list[Token], is_punctuation: Callable[[Token], bool]
) -> list[tuple[int, int, int]]:
    """The lowest rank heads a phrase. Ties go to the last word; bare punctuation and ECs come last."""
    dependents = dependents_of(ds_const.heads)
    depths = [0] * len(dependents)
    ranks = {}
    for position in top_down(dependents):
        token = ds_const.tokens[position - 1]
        depths[position] = depths[token.head] + 1
        weakness = 0 if dependents[position] else 2 if token.empty else int(is_punctuation(token))
        ranks[token.id] = weakness, depths[position]
    return [(*ranks.get(token.id, (3, 0)), -place) for place, token in enumerate(tokens)]
