"""A pretrained encoder in training: its upper layers learn from the scorers' gradient, with AdamW."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import torch

from dep2tag.errors import Dep2tagError
from dep2tag.learning.layers import Back
from dep2tag.supertagger.encoders.hugging_face import PREFIX, fetched, first_line
from dep2tag.supertagger.encoders.interface import Words
from dep2tag.supertagger.encoders.pieces import Splitter
from dep2tag.supertagger.encoders.pretrained import Pretrained, threads

_RATE = 8e-5
_LONGEST_GRADIENT = 5.0
_FROZEN_SHARE = 1 / 3  # of the layers, from below; the embeddings are frozen too


class FineTuned(Pretrained):
    """The transformer's own dropout stays off, so torch draws no random number."""

    def __init__(self, transformer: Any, splitter: Splitter, thread_count: int) -> None:
        super().__init__(transformer, splitter)
        self._threads = thread_count
        self._halved = has_bfloat16(transformer.device)
        _freeze_the_bottom(transformer)
        self._learnt = {
            PREFIX + name: weights
            for name, weights in transformer.named_parameters()
            if weights.requires_grad
        }
        self._optimiser = torch.optim.AdamW(
            self._learnt.values(), _RATE, betas=(0.9, 0.98), weight_decay=0.01, fused=True
        )
        self._state = dict(self._learnt)
        for (
            name,
            weights,
        ) in self._learnt.items():  # AdamW would make these at its first step: too late to resume
            moments = {key: torch.zeros_like(weights) for key in ("exp_avg", "exp_avg_sq")}
            self._optimiser.state[weights] = own = moments | {"step": weights.new_zeros(())}
            self._state |= {f"{name}.{key}": tensor for key, tensor in own.items()}

    @classmethod
    def named(cls, name: str, device: str, thread_count: int) -> "FineTuned":
        """From a folder, or else from the Hugging Face Hub or its cache."""
        try:
            torch.zeros(1, device=device).cpu()
        except Exception as error:  # each backend has its own kind
            raise Dep2tagError(f"--device {device} cannot be used: {first_line(error)}") from None
        with threads(thread_count):
            transformer, splitter = fetched(name)
            return cls(transformer.to(device), splitter, thread_count)

    def _read(self, sentences: Sequence[Words], learning: bool) -> tuple[np.ndarray, Back]:
        device = self.transformer.device
        precision = torch.autocast(device.type, torch.bfloat16, enabled=self._halved)
        with threads(self._threads), torch.set_grad_enabled(learning), precision:
            joined = self._joined(sentences)

        def back(gradient: np.ndarray) -> np.ndarray:
            with threads(self._threads):
                joined.backward(torch.from_numpy(gradient).to(device))
            return gradient

        return joined.numpy(force=True), back

    def step(self, pace: float) -> None:
        self._optimiser.param_groups[0]["lr"] = _RATE * pace
        with threads(self._threads):
            torch.nn.utils.clip_grad_norm_(self._learnt.values(), _LONGEST_GRADIENT)
            self._optimiser.step()
            self._optimiser.zero_grad()

    def learnt(self) -> dict[str, np.ndarray]:
        return {name: tensor.numpy(force=True) for name, tensor in self._learnt.items()}

    def state(self) -> dict[str, np.ndarray]:
        return {name: tensor.numpy(force=True) for name, tensor in self._state.items()}

    def restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        for name in self._state.keys() & arrays.keys():
            self._state[name].detach().copy_(torch.from_numpy(arrays[name]))


def has_bfloat16(device: Any) -> bool:
    """In hardware. Emulated, it is many times slower than float32."""
    if device.type == "cuda":
        return torch.cuda.is_bf16_supported(including_emulation=False)
    abilities = torch.cpu.get_capabilities() if device.type == "cpu" else {}
    return any(abilities.get(name) for name in ("avx512_bf16", "amx_bf16"))


def _freeze_the_bottom(transformer: Any) -> None:
    """Where the layers are not a plain stack, as when they share weights, only the embeddings are frozen."""
    depth = transformer.config.num_hidden_layers
    transformer.get_input_embeddings().requires_grad_(False)
    for stack in transformer.modules():
        if isinstance(stack, torch.nn.ModuleList) and len(stack) == depth:
            transformer.requires_grad_(False)
            stack[int(depth * _FROZEN_SHARE) :].requires_grad_(True)
            return
