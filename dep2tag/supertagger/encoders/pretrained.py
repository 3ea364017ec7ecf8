"""A pretrained transformer as the encoder. A word is its first and last piece, joined and projected."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import msgspec
import numpy as np
import torch

from dep2tag.learning.archive import Part
from dep2tag.learning.layers import Back
from dep2tag.learning.optimiser import Rates, Rows
from dep2tag.supertagger.encoders.hugging_face import built, configuration_of, tensors_of
from dep2tag.supertagger.encoders.interface import BackToWords, Encoder, Recipe, Words
from dep2tag.supertagger.encoders.pieces import Splitter, Vocabulary
from dep2tag.supertagger.layers import Pass
from dep2tag.supertagger.network import Sizes
from dep2tag.supertagger.tuning import Tuning

_LAYERS_READ = 4  # their mean: the last alone is fitted to guessing words, and holds less syntax


class _Settings(msgspec.Struct):
    configuration: dict[str, Any]
    vocabulary: Vocabulary


class Pretrained(Encoder):
    """For parsing: on one thread of the CPU, so that any number of workers gives the same result."""

    recipe = Recipe(
        Sizes(state=256, template=256, pair=192),
        Rates({"parts": 0.02}, 0.0015, decay=0.01, row_memory=0.99, warm_up=0.08, cool_down=0.92),
        batch=400,
        words_to_see=400_000,
        epochs=(1, 10),
        dropout={1: 0.05, 2: 0.1, 10: 0.2},
        rivals=1024,
        tuning=Tuning(),
    )

    def __init__(self, transformer: Any, splitter: Splitter) -> None:
        self.transformer = transformer.eval()
        self.splitter = splitter

    def shapes(self, sizes: Sizes) -> dict[str, tuple[int, ...]]:
        joined = 2 * self.transformer.config.hidden_size
        return {"projection": (joined, sizes.width), "projection_bias": (sizes.width,)}

    def length(self, words: Words) -> int:
        return sum(len(self.splitter.pieces_of(word)) for word in words)

    def encode(
        self, run: Pass, sentences: Sequence[Words], dropout: float = 0
    ) -> tuple[np.ndarray, BackToWords]:
        joined, back_joined = self._read(sentences, learning=bool(run.slopes))
        dropped, back_dropped = run.dropout(joined, dropout)
        projected, back_projected = run.linear("projection", dropped)
        states, back_states = run.dropout(projected, dropout)

        def back(gradient: np.ndarray) -> dict[str, Rows]:
            back_joined(back_dropped(back_projected(back_states(gradient.reshape(states.shape)))))
            return {}

        return states.reshape(len(sentences), -1, states.shape[1]), back

    def _read(self, sentences: Sequence[Words], learning: bool) -> tuple[np.ndarray, Back]:
        with threads(1), torch.inference_mode():
            return self._joined(sentences).numpy(), lambda gradient: gradient

    def _joined(self, sentences: Sequence[Words]) -> Any:
        """(batch * time, 2 * the transformer's width)"""
        device = self.transformer.device
        pieces, mask, ends = (torch.from_numpy(each).to(device) for each in self.splitter.windows(sentences))
        output = self.transformer(
            input_ids=pieces, attention_mask=mask, output_hidden_states=True, return_dict=True
        )
        states = torch.stack(output.hidden_states[1:][-_LAYERS_READ:]).float().mean(dim=0).flatten(end_dim=1)
        return states.index_select(0, ends.flatten()).reshape(-1, 2 * states.shape[1])

    def to_part(self) -> Part:
        """Weights are kept in 16 bits."""
        settings = _Settings(configuration_of(self.transformer), self.splitter.vocabulary)
        arrays = {
            name: (tensor.half() if isinstance(tensor, torch.nn.Parameter) else tensor).numpy(force=True)
            for name, tensor in tensors_of(self.transformer).items()
        }
        return Part(msgspec.to_builtins(settings), arrays)

    @staticmethod
    def from_part(part: Part) -> "Pretrained":
        settings = part.typed(_Settings)
        with threads(1):
            transformer, splitter = built(settings.configuration, settings.vocabulary, part)
        if "AMD" in torch.cpu.get_capabilities().get("cpu_name", "") and torch.backends.mkldnn.is_available():
            _multiply_with_onednn(transformer)
        return Pretrained(transformer, splitter)


def _multiply_with_onednn(transformer: Any) -> None:
    """Torch's usual library, Intel's MKL, is slow on AMD's processors. The input's layout picks the other."""
    for layer in transformer.modules():
        if type(layer) is torch.nn.Linear:  # a subclass may do what that layout cannot
            layer.register_forward_pre_hook(lambda _, inputs: inputs[0].to_mkldnn())
            layer.register_forward_hook(lambda _, inputs, output: output.to_dense())


@contextmanager
def threads(count: int) -> Iterator[None]:
    before = torch.get_num_threads()
    torch.set_num_threads(count)
    try:
        yield
    finally:
        torch.set_num_threads(before)
