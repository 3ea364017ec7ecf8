"""A tree as patterns see it: its nodes, words included, numbered in preorder."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from dep2tag.memo import MOST_REMEMBERED, Memo
from dep2tag.trees.phrase import EMPTY_TAG, Tree, bracket_safe

PHRASE, TAG, WORD = "phrase", "tag", "word"


@dataclass(eq=False, slots=True)
class Label:
    """What stands at a node. Labels are shared, so that a test is made once for all nodes that have one."""

    name: str  # as written in brackets
    level: str
    category: str = ""
    tags: tuple[str, ...] = ()
    index: str = ""
    is_silent: bool = False


class Nodes:
    """The nodes below `node` are those after it and before `ends[node]`. The root's parent is -1."""

    def __init__(self, labels: list[Label], parents: list[int], ends: list[int]) -> None:
        self.labels = labels
        self.parents = parents
        self.ends = ends

    def children(self, node: int) -> list[int]:
        ends, child, children = self.ends, node + 1, []
        while child < ends[node]:
            children.append(child)
            child = ends[child]
        return children

    @cached_property
    def leaves(self) -> list[int]:
        return [node for node, label in enumerate(self.labels) if label.level is WORD]

    @cached_property
    def by_category(self) -> dict[str, list[int]]:
        """The words are under the empty category, with any node that has no label."""
        found = defaultdict(list)
        for node, label in enumerate(self.labels):
            found[label.category].append(node)
        return found

    @cached_property
    def left_sisters(self) -> dict[int, int]:
        parents, size = self.parents, len(self.parents)
        return {
            end: node for node, end in enumerate(self.ends) if end < size and parents[end] == parents[node]
        }

    def text(self, node: int) -> str:
        """The subtree in brackets."""
        text, starts, stops = self._layout
        return text[starts[node] : stops[node]]

    @cached_property
    def _layout(self) -> tuple[str, list[int], list[int]]:
        parents, ends = self.parents, self.ends
        pieces, starts, stops, length = [], [], [0] * len(ends), 0
        for node, label in enumerate(self.labels):
            starts.append(length + 1)
            piece = (" " if label.level is WORD else " (") + label.name
            length += len(piece)
            if label.level is WORD:
                stops[node] = length
                above = parents[node]
                while above >= 0 and ends[above] == node + 1:
                    piece += ")"
                    length = stops[above] = length + 1
                    above = parents[above]
            pieces.append(piece)
        return "".join(pieces), starts, stops


def nodes_of(tree: Tree) -> tuple[Nodes, list[Tree]]:
    """A tree's nodes, and the subtree at each. A word has its tag's subtree."""
    labels: list[Label] = []
    parents: list[int] = []
    ends: list[int] = []
    subtrees: list[Tree] = []
    parent = -1
    stack: list[Tree | str | None] = [tree]  # None closes a phrase
    while stack:
        subtree, node = stack.pop(), len(labels)
        if subtree is None:
            ends[parent], parent = node, parents[parent]
        elif isinstance(subtree, str):
            labels.append(_word_label(subtree))
            parents.append(parent)
            ends.append(node + 1)
            subtrees.append(subtrees[parent])
        elif len(children := subtree.children) == 1 and isinstance(children[0], str):
            labels += leaf_labels(subtree.category, subtree.tags, subtree.index, children[0])
            parents += parent, node
            ends += node + 2, node + 2
            subtrees += subtree, subtree
        else:
            labels.append(phrase_label(subtree.category, subtree.tags, subtree.index))
            parents.append(parent)
            ends.append(0)
            subtrees.append(subtree)
            parent = node
            stack.append(None)
            stack += children[::-1]
    return Nodes(labels, parents, ends), subtrees


def leaf_labels(category: str, tags: tuple[str, ...], index: str, word: str) -> tuple[Label, Label]:
    """The labels of a tag and of its word. An EC's index is written on the word, and belongs to both."""
    if category != EMPTY_TAG:
        return _tag_label(category, tags, index), _word_label(word)
    return _silent_labels(word, index)


@lru_cache(MOST_REMEMBERED)
def _silent_labels(kind: str, index: str) -> tuple[Label, Label]:
    return (
        Label(EMPTY_TAG, TAG, EMPTY_TAG, (), index, True),
        Label(bracket_safe(kind + index), WORD, "", (), index, True),
    )


def _inner_labels(level: str) -> Callable[[str, tuple[str, ...], str], Label]:
    @lru_cache(MOST_REMEMBERED)
    def label(category: str, tags: tuple[str, ...], index: str) -> Label:
        name = "-".join((category, *tags)) + index
        return Label(name and bracket_safe(name), level, category, tags, index)

    return label


phrase_label = _inner_labels(PHRASE)
_tag_label = _inner_labels(TAG)
_word_label = Memo[str, Label](lambda word: Label(bracket_safe(word), WORD)).__getitem__
