"""Start a network from another's weights, although it has more features and other classes."""

from collections.abc import Hashable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from dep2tag.convert.ranking.encoding import Forest
from dep2tag.convert.ranking.network import Network
from dep2tag.learning.softmax import Classes, Task, log_softmax

Names = Sequence[Sequence[Hashable]]  # for each softmax, what its classes stand for
_MOST_EXAMPLES = 20  # of a new class, that are asked which old class it is like


class Parent(NamedTuple):
    """The names are left out where the outputs always mean the same."""

    network: Network
    old_names: Names = ()
    new_names: Names = ()

    @property
    def lacks_classes(self) -> bool:
        return any({*new} - {*old} for old, new in zip(self.old_names, self.new_names, strict=True))

    def dense(self, forest: Forest, examples: np.ndarray, task: Task) -> dict[str, np.ndarray]:
        """A new class starts as the old one that its examples are taken for, with its share of that one.

        So a class that has only been renamed keeps its scores, and a rare new one starts low.
        """
        dense = dict(self.network.dense)
        if not isinstance(task, Classes) or not self.old_names:
            return dense
        columns, shifts, low = [], [], 0
        all_logits = cache(lambda: self.network.scores(forest, examples))
        for old, new, targets in zip(self.old_names, self.new_names, task.targets.T, strict=True):
            numbers = {name: number for number, name in enumerate(old)}
            sources = np.array([numbers.get(name, -1) for name in new], np.int64)
            is_new = sources < 0
            for number in np.flatnonzero(is_new):
                logits = all_logits()[np.flatnonzero(targets == number)[:_MOST_EXAMPLES]]
                sources[number] = log_softmax(logits[:, low : low + len(old)]).sum(axis=0).argmax()
            counts = np.bincount(targets[targets >= 0], minlength=len(new)) + 0.01
            shares = counts / np.bincount(sources, counts)[sources]
            columns += (low + sources).tolist()
            shifts += (np.log(shares) * is_new).tolist()
            low += len(old)
        dense["output"] = dense["output"][:, columns]
        dense["output_bias"] = dense["output_bias"][columns] + np.array(shifts, np.float32)
        return dense
