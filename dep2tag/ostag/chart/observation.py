"""What EM learns from: words, words with some brackets, or a whole tree."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dep2tag.errors import Dep2tagError
from dep2tag.ostag.probabilities.clues import child_clues, empty_clues
from dep2tag.trees.phrase import Tree


class Outline(NamedTuple):
    """A tree as the sequences of a lattice. A unit is a word, an EC, or a node with its label and a flag.

    The flag tells an added node in a derived tree, and a preterminal in a flattened one.
    """

    cells: int
    widths: np.ndarray
    below: np.ndarray
    clues: np.ndarray
    labels: list[tuple[str, bool] | None]
    leaves: list[tuple[int, str, str]]  # the unit, its text, and its parent's label


@dataclass(frozen=True)
class Observation:
    """`brackets` are spans, from 0 and without their end, that no node may cross.

    A `tree` is flattened, unless it is `derived`: then the added nodes stand in it too.
    """

    words: Sequence[str] = ()
    brackets: Sequence[tuple[int, int]] = ()
    tree: Tree | None = None
    derived: bool = False

    @cached_property
    def outline(self) -> Outline:
        assert self.tree is not None
        outliner = _Outliner(self.derived)
        root = self.tree if self.derived else self.tree.flattened()
        outliner.add(Tree("", [Tree(root.category, root.children)]), empty_clues(root))
        widths, below = np.array(outliner.widths, np.int64), np.array(outliner.below, np.int64)
        return Outline(
            outliner.cells,
            widths,
            below,
            np.array(outliner.clues, np.int64),
            outliner.labels,
            outliner.leaves,
        )

    def crossing(self) -> np.ndarray:
        """Whether each span crosses a bracket, by start and end."""
        size = len(self.words)
        crosses = np.zeros((size + 1, size + 1), np.bool_)
        for start, end in self.brackets:
            if not 0 <= start <= end <= size:
                raise Dep2tagError(f"the bracket from {start} to {end} is not within the {size} words")
            crosses[:start, start + 1 : end] = crosses[start + 1 : end, end + 1 :] = True
        return crosses


class _Outliner:
    def __init__(self, derived: bool) -> None:
        self.derived = derived
        self.widths: list[int] = []
        self.below: list[int] = []
        self.clues: list[int] = []
        self.labels: list[tuple[str, bool] | None] = []
        self.leaves: list[tuple[int, str, str]] = []
        self.cells = 0

    def add(self, node: Tree, inherited: int) -> int:
        """Add the sequences below a node and then its own, and give the cell of all its children."""
        clues = child_clues(node, inherited)
        tops = [
            -1 if isinstance(child, str) or child.is_empty_leaf else self.add(child, own)
            for child, own in zip(node.children, clues, strict=True)
        ]
        for child in node.children:
            if isinstance(child, str):
                self.leaves.append((len(self.labels), child, node.category))
                self.labels.append(None)
            elif child.is_empty_leaf:
                self.leaves.append((len(self.labels), str(child.children[0]), child.category))
                self.labels.append(None)
            else:
                self.labels.append((child.category, child.added if self.derived else child.is_preterminal))
        self.below += tops
        self.clues += clues
        self.widths.append(len(tops))
        self.cells += len(tops) * (len(tops) + 1) // 2
        return self.cells - 1
