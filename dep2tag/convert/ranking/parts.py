"""Classes that are made of parts, so that a rare spine learns from the common ones that are like it."""

from collections.abc import Hashable, Iterable, Mapping

import numpy as np

from dep2tag.convert.ranking.families import WholeTrees
from dep2tag.kernels import flat_dense_kernel


class WithParts(WholeTrees):
    """In training, each part has an output too, which is added to those of its classes."""

    def __init__(
        self,
        sizes: list[int],
        targets: np.ndarray,
        starts: np.ndarray,
        parts: Mapping[int, Iterable[Hashable]],
    ) -> None:
        """`parts` is keyed by a class's column."""
        super().__init__(sizes, targets, starts)
        columns: dict[Hashable, set[int]] = {}
        for column, own in parts.items():
            for part in own:
                columns.setdefault(part, set()).add(column)
        shared = [sorted(own) for own in columns.values() if len(own) > 1]
        self._classes = self.outputs
        members = [(part, column) for part, own in enumerate(shared, self._classes) for column in own]
        self._parts, self._owners = np.array(members, np.int64).reshape(-1, 2).T.copy()
        self.outputs += len(shared)

    def summed(self, outputs: np.ndarray) -> np.ndarray:
        """Logits, or the weights that give them, for the classes alone."""
        rows = np.atleast_2d(outputs).copy()
        _add_columns(rows, self._parts, self._owners)
        return rows.reshape(outputs.shape)[..., : self._classes].copy()

    def to_gradient(self, logits: np.ndarray, items: np.ndarray) -> None:
        gradient = self.summed(logits)
        super().to_gradient(gradient, items)
        logits[:, : self._classes], logits[:, self._classes :] = gradient, 0
        _add_columns(logits, self._owners, self._parts)


@flat_dense_kernel
def _add_columns(rows: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> None:
    for row in rows:
        for place in range(len(sources)):
            row[targets[place]] += row[sources[place]]
