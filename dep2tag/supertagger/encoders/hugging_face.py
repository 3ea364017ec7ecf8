"""Get a transformer and its vocabulary: by name for training, or out of a model file for parsing.

Neither way runs code that came with the weights. The libraries raise errors of every kind, so all are caught.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any

import numpy as np
import torch
from transformers import AutoConfig, AutoModel, AutoTokenizer
from transformers.utils import logging

from dep2tag.errors import Dep2tagError
from dep2tag.learning.archive import Part
from dep2tag.supertagger.encoders.pieces import Splitter, Vocabulary

PREFIX = "transformer."  # of its arrays' names

_WIDEST_WINDOW = 512
_NOT_KEPT = ("_", "auto_map", "transformers_version")  # where it came from, and code to fetch


def fetched(name: str) -> tuple[Any, Splitter]:
    try:
        with _quietly():
            return _fetched(name)
    except Exception as error:
        raise Dep2tagError(f"--encoder {name} cannot be loaded: {first_line(error)}") from None


def _fetched(name: str) -> tuple[Any, Splitter]:
    configuration = AutoConfig.from_pretrained(name, trust_remote_code=False)
    tokeniser = AutoTokenizer.from_pretrained(name, trust_remote_code=False)
    start, end = tokeniser.cls_token_id, tokeniser.sep_token_id
    if configuration.is_encoder_decoder or start is None or end is None:
        raise ValueError("it is not an encoder of BERT's kind, such as roberta-base")
    if not hasattr(tokeniser, "backend_tokenizer") or len(tokeniser) <= len(tokeniser.all_special_ids):
        raise ValueError("it has no tokenizer.json, nor files from which one can be made")
    transformer, report = AutoModel.from_pretrained(
        name, config=configuration, trust_remote_code=False, dtype=torch.float32, output_loading_info=True
    )
    _drop_pooler(transformer)
    if missing := set(report["missing_keys"]) & dict(transformer.named_parameters()).keys():
        raise ValueError(f"its weights lack {min(missing)}")
    padding, unknown = (
        end if each is None else each for each in (tokeniser.pad_token_id, tokeniser.unk_token_id)
    )
    window = min(tokeniser.model_max_length, _widest_window(transformer))
    vocabulary = Vocabulary(tokeniser.backend_tokenizer.to_str(), start, end, padding, unknown, window)
    return transformer, _splitter(vocabulary, transformer)


def configuration_of(transformer: Any) -> dict[str, Any]:
    return _plain(json.loads(transformer.config.to_json_string(use_diff=False)))


def tensors_of(transformer: Any) -> dict[str, Any]:
    named = chain(transformer.named_parameters(), transformer.named_buffers())
    return {PREFIX + name: tensor for name, tensor in named}


def built(configuration: dict[str, Any], vocabulary: Vocabulary, part: Part) -> tuple[Any, Splitter]:
    """It is laid out with no memory behind it, and then each tensor is put in."""
    try:
        with _quietly(), torch.device("meta"):
            layout = AutoConfig.for_model(**_plain(configuration))
            transformer = AutoModel.from_config(layout, trust_remote_code=False, attn_implementation=None)
        _drop_pooler(transformer)
        splitter = _splitter(vocabulary, transformer)
    except Exception as error:
        reason = f"the model is damaged, or needs a newer transformers: {first_line(error)}"
        raise Dep2tagError(reason, part.file) from None
    for name, empty in tensors_of(transformer).items():
        owner, _, own_name = name.removeprefix(PREFIX).rpartition(".")
        setattr(transformer.get_submodule(owner), own_name, _filled(empty, name, part))
    return transformer, splitter


def _filled(empty: Any, name: str, part: Part) -> Any:
    if not isinstance(empty, torch.nn.Parameter):
        return torch.from_numpy(
            part.array(name, empty.new_empty(0, device="cpu").numpy().dtype, *empty.shape)
        )
    weights = torch.from_numpy(part.array(name, np.float16, *empty.shape)).float()
    if not weights.sum().isfinite():
        raise part.damaged("a weight of the encoder is out of range")
    return torch.nn.Parameter(weights, requires_grad=False)


def _splitter(vocabulary: Vocabulary, transformer: Any) -> Splitter:
    splitter = Splitter(vocabulary)
    if splitter.highest_piece() >= transformer.get_input_embeddings().num_embeddings:
        raise ValueError("its vocabulary has more pieces than its weights")
    if vocabulary.window > _widest_window(transformer):
        raise ValueError("its window is wider than its weights allow")
    return splitter


def _widest_window(transformer: Any) -> int:
    """RoBERTa's kind keeps two positions for itself."""
    positions = getattr(transformer.config, "max_position_embeddings", None)
    return min(positions - 2, _WIDEST_WINDOW) if positions else _WIDEST_WINDOW


def _plain(configuration: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in configuration.items() if not key.startswith(_NOT_KEPT)}


def _drop_pooler(transformer: Any) -> None:
    """It sums up a sentence, which no scorer needs; and where the weights lack it, it is random."""
    if hasattr(transformer, "pooler"):
        transformer.pooler = None


def first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0][:300] or type(error).__name__


@contextmanager
def _quietly() -> Iterator[None]:
    """Without the table of weights that only pretraining used."""
    verbosity, has_bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    logging.disable_progress_bar()
    try:
        yield
    finally:
        logging.set_verbosity(verbosity)
        if has_bars:
            logging.enable_progress_bar()
