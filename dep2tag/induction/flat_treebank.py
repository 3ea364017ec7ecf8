"""Prepared trees as flat arrays, and the way back from the samplers' fragments to templates' nodes."""

from collections import Counter
from collections.abc import Container, Iterable

import numpy as np

from dep2tag.induction.fragments import ABSENT, FIRST_FRAGMENT, FOOT, FRAGMENT, NODE, NONE, RULE, SLOT
from dep2tag.trees.template import ANCHOR, Kind, Node

_Label = tuple[str, str, bool]  # category, refinement, added
_STRUCTURE = ("rule", "label", "left", "right", "first", "depth", "alone")


class FlatTreebank:
    """A `rare` word is cut off in every derivation, which leaves it to the model's unknown-word classes."""

    def __init__(self, trees: Iterable[Node], rare: Container[str] = ()) -> None:
        self._rare = rare
        self._label_numbers: dict[_Label, int] = {}
        self._rule_numbers: dict[tuple[int, int, int, str | None], int] = {}
        self._rows: list[int] = []
        self.roots = np.array([self._add(tree, 0) for tree in trees], np.int64)
        self.labels = list(self._label_numbers)
        self.nodes = self._node_array()
        self.rules = self._rule_array()
        self._leaves = [Node(Kind.WORD, word) if word else ANCHOR for *_, word in self._rule_numbers]
        self.largest_tree = int(np.diff(self.roots, prepend=-1).max())

    def _add(self, node: Node, depth: int) -> int:
        rows, width = self._rows, len(_STRUCTURE)
        first = len(rows) // width
        label = self._label_numbers.setdefault(
            (node.category, node.refinement, node.added), len(self._label_numbers)
        )
        left = right = left_label = right_label = NONE
        word, rare = None, False
        if node.children[0].kind == Kind.WORD:
            rare = node.children[0].category in self._rare
            word = None if rare else node.children[0].category
        else:
            left = self._add(node.children[0], depth + 1)
            left_label = rows[left * width + 1]
            if len(node.children) > 1:
                right = self._add(node.children[1], depth + 1)
                right_label = rows[right * width + 1]
        key = (label, left_label, right_label, word)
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
        phrase_labels = nodes["label"][nodes["left"] != NONE]
        nodes["may_be_foot"] = np.isin(nodes["label"], phrase_labels) & (nodes["alone"] == 0)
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

    def rule_counts(self) -> Counter[Node]:
        """The context-free rules, as etrees one level deep."""
        fragments = np.zeros(FIRST_FRAGMENT + len(self.rules), FRAGMENT)
        shallow = fragments[FIRST_FRAGMENT:]
        shallow["rule"] = np.arange(len(self.rules))
        for side in ("left", "right"):
            shallow[side] = np.where(self.rules[f"{side}_label"] == NONE, ABSENT, SLOT)
        counts = np.bincount(self.nodes["rule"]).tolist()
        return Counter(dict(zip(self.subtrees(fragments)[FIRST_FRAGMENT:], counts, strict=True)))
