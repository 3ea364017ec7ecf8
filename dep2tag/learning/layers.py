"""Dense layers. Each gives its result and the function that takes a gradient back."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

Back = Callable[[np.ndarray], np.ndarray]


class Pass(NamedTuple):
    """One run through the network. In training, `noise` draws the dropout and `slopes` take gradients."""

    weights: dict[str, np.ndarray]
    slopes: dict[str, np.ndarray] = {}
    noise: np.random.Generator | None = None

    def linear(self, name: str, inputs: np.ndarray) -> tuple[np.ndarray, Back]:
        matrix = self.weights[name]
        outputs = inputs @ matrix
        outputs += self.weights[f"{name}_bias"]

        def back(gradient: np.ndarray) -> np.ndarray:
            np.matmul(inputs.T, gradient, out=self.slopes[name])
            np.sum(gradient, axis=0, out=self.slopes[f"{name}_bias"])
            return gradient @ matrix.T

        return outputs, back

    def dropout(self, inputs: np.ndarray, rate: float) -> tuple[np.ndarray, Back]:
        if self.noise is None or not rate:
            return inputs, lambda gradient: gradient
        draws = self.noise.bit_generator.random_raw(inputs.size // 8 + 1).view(np.uint8)[: inputs.size]
        dropped = round(256 * rate)
        mask = (draws >= dropped).reshape(inputs.shape) * np.float32(256 / (256 - dropped))
        return inputs * mask, lambda gradient: gradient * mask

    def hidden(self, name: str, inputs: np.ndarray) -> tuple[np.ndarray, Back]:
        """A linear layer and a rectifier."""
        outputs, back = self.linear(name, inputs)
        np.maximum(outputs, 0, out=outputs)
        return outputs, lambda gradient: back(gradient * (outputs > 0))
