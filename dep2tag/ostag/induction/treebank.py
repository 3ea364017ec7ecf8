"""Prepared trees as flat arrays, and the way back from the samplers' fragments to templates' nodes."""

from collections.abc import Callable, Iterable

import numpy as np

from dep2tag.ostag.induction.fragments import ABSENT, FIRST_FRAGMENT, FOOT, NODE, NONE, RULE, SLOT
from dep2tag.trees.template import ANCHOR, Kind, Node

_Label = tuple[str, str, bool]  # category, refinement, added
_STRUCTURE = ("rule", "label", "left", "right", "first", "depth", "alone")


class FlatTreebank:
    """`class_of` gives a rare word's class, and None for any other word. A rare word is an etree by itself."""

    def __init__(self, trees: Iterable[Node], class_of: Callable[[str], str | None] = lambda word: None):
        self._class_of = class_of
        self._label_numbers: dict[_Label, int] = {}
        self._rule_numbers: dict[tuple[int, int, int, str, bool], int] = {}
        self._rows: list[int] = []
        self.roots = np.array([self._add(tree, 0) for tree in trees], np.int64)
        self.labels = list(self._label_numbers)
        self.nodes = self._node_array()
        self.rules = self._rule_array()
        self._leaves = [ANCHOR if rare else Node(Kind.WORD, word) for *_, word, rare in self._rule_numbers]
        self.largest_tree = int(np.diff(self.roots, prepend=-1).max())

    def _add(self, node: Node, depth: int) -> int:
        rows, width = self._rows, len(_STRUCTURE)
        first = len(rows) // width
        label = self._label_numbers.setdefault(
            (node.category, node.refinement, node.added), len(self._label_numbers)
        )
        left = right = left_label = right_label = NONE
        word, word_class = "", None
        if node.children[0].kind == Kind.WORD:
            word = node.children[0].category
            word_class = self._class_of(word)
        else:
            left = self._add(node.children[0], depth + 1)
            left_label = rows[left * width + 1]
            if len(node.children) > 1:
                right = self._add(node.children[1], depth + 1)
                right_label = rows[right * width + 1]
        rare = word_class is not None
        key = (label, left_label, right_label, word if word_class is None else word_class, rare)
        rule = self._rule_numbers.setdefault(key, len(self._rule_numbers))
        rows += (rule, label, left, right, first, depth, rare)
        return len(rows) // width - 1

    def _node_array(self) -> np.ndarray:
        columns = np.array(self._rows, np.int32).reshape(-1, len(_STRUCTURE)).T
        self._rows.clear()
        nodes = np.zeros(columns.shape[1], NODE)
        for name, column in zip(_STRUCTURE, columns, strict=True):
            nodes[name] = column
        nodes["parent"] = nodes["foot"] = NONE
        nodes["cut"] = 1
        for side in ("left", "right"):
            parents = np.flatnonzero(nodes[side] != NONE)
            nodes["parent"][nodes[side][parents]] = parents
        return nodes

    def _rule_array(self) -> np.ndarray:
        rules = np.array([(0.0, *key[:3]) for key in self._rule_numbers], RULE)
        counts = np.bincount(self.nodes["rule"])
        rules["probability"] = counts / np.bincount(self.nodes["label"])[rules["label"]]
        return rules

    def labelled(self, label: int, kind: Kind, children: tuple[Node, ...] = ()) -> Node:
        category, refinement, added = self.labels[label]
        return Node(kind, category, children, added, (), refinement)

    def subtrees(self, fragments: np.ndarray) -> list[Node]:
        """The node that each fragment spells. A rare word is `<>`."""
        built = [ANCHOR] * FIRST_FRAGMENT
        rules = self.rules[["label", "left_label", "right_label"]].tolist()
        for rule, left, right in fragments[["rule", "left", "right"]][FIRST_FRAGMENT:].tolist():
            label, *child_labels = rules[rule]
            children = tuple(
                self.labelled(child_label, Kind.SLOT if child == SLOT else Kind.FOOT)
                if child in (SLOT, FOOT)
                else built[child]
                for child, child_label in zip((left, right), child_labels, strict=True)
                if child != ABSENT
            )
            built.append(self.labelled(label, Kind.INNER, children or (self._leaves[rule],)))
        return built
