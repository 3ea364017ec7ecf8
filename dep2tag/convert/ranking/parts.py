"""Classes that are made of parts, so that a rare spine learns from the common ones that are like it."""

from collections.abc import Hashable, Iterable, Mapping

import numpy as np

from dep2tag.convert.ranking.families import WholeTrees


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
        self._membership = np.zeros((len(shared), self._classes), np.float32)
        for row, own in zip(self._membership, shared, strict=True):
            row[own] = 1
        self.outputs += len(shared)

    def summed(self, outputs: np.ndarray) -> np.ndarray:
        """Logits, or the weights that give them, for the classes alone."""
        return outputs[..., : self._classes] + outputs[..., self._classes :] @ self._membership

    def to_gradient(self, logits: np.ndarray, items: np.ndarray) -> None:
        gradient = self.summed(logits)
        super().to_gradient(gradient, items)
        logits[:, : self._classes], logits[:, self._classes :] = gradient, gradient @ self._membership.T
