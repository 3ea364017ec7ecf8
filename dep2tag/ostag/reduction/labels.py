"""The labels that the coarse and the fine pass share, and how a fine symbol relates to one of them."""

from enum import IntEnum
from functools import cached_property

import numpy as np

from dep2tag.ostag.probabilities.layout import Layout
from dep2tag.ostag.probabilities.lexicon import Emitters
from dep2tag.trees.shapes import plain_symbol
from dep2tag.trees.template import Kind


class Extent(IntEnum):
    """What an item's span says about the derived tree's nodes with some label."""

    FREE = 0  # nothing
    NODE = 1  # one has just this span
    LEFT_PART = 2  # one starts here
    RIGHT_PART = 3  # one ends here
    LEFT_TREE = 4  # one starts here, and another makes up the rest of it
    RIGHT_TREE = 5


class Labels:
    """First a label for the words of each tag, then one for each symbol. A role is an extent and a label."""

    def __init__(self, layout: Layout, emitters: Emitters) -> None:
        examples = {
            (node.category, node.refinement): node
            for template in layout.templates.values()
            for node in template.nodes.values()
            if node.kind <= Kind.FOOT
        }
        self.categories = {plain_symbol(node): node.category for node in examples.values()}
        self.numbers = {
            name: number for number, name in enumerate(sorted(self.categories), len(emitters.tags))
        }
        self.of_symbol = {node.symbol: self.numbers[plain_symbol(node)] for node in examples.values()}
        self.of_tag = {tag: number for number, tag in enumerate(emitters.tags)}
        self.count = len(emitters.tags) + len(self.numbers)
        self.roles = len(Extent) * self.count
        self._refined = {name for name, category in self.categories.items() if name != category}
        self._category_of = {self.numbers[name]: category for name, category in self.categories.items()}
        self._category_numbers = {
            category: number
            for number, category in enumerate(sorted(set(self.categories.values())), self.count)
        }

    def role(self, extent: Extent, symbol: str) -> int:
        return extent * self.count + self.of_symbol[symbol]

    def tree_marks(self, labels: list[tuple[str, bool] | None]) -> np.ndarray:
        """The codes of a given tree's labels, negative if unknown: as symbols if it spells a refinement."""
        is_refined = any(label and label[0] in self._refined for label in labels)
        numbers = self.numbers if is_refined else self._category_numbers
        return np.array(
            [2 * numbers.get(label[0], -1) + label[1] if label else -1 for label in labels], np.int64
        )

    @cached_property
    def roles_below(self) -> np.ndarray:
        """The roles that fit some children of a derived tree's node, and in the next row all of them.

        The first row is that of the label's code without its flag. The last two are for unknown labels.
        """
        shape = (self.count + len(self._category_numbers) + 1, 2, len(Extent), self.count)
        fits = np.zeros(shape, np.float32)
        fits[:, :, Extent.FREE, 0] = fits[:, :, Extent.NODE, : len(self.of_tag)] = 1
        for number, category in self._category_of.items():
            for row in (number, self._category_numbers[category]):
                fits[row, 0, Extent.LEFT_TREE :, number] = fits[row, 1, Extent.NODE, number] = 1
        return fits.reshape(-1, self.roles)

    def marks(self, symbol: str, added: bool) -> tuple[int, int]:
        """The two codes that a template's node answers to."""
        number = self.of_symbol[symbol]
        return 2 * number + added, 2 * self._category_numbers[self._category_of[number]] + added
