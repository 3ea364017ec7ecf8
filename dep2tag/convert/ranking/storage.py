"""A ranker as JSON and raw little-endian arrays. The feature templates travel with their weights."""

import msgspec
import numpy as np

from dep2tag.convert.ranking.antecedents import AntecedentModel
from dep2tag.convert.ranking.attachment import AttachmentModel
from dep2tag.convert.ranking.empty_categories import EmptyClasses, EmptyModel
from dep2tag.convert.ranking.features import Templates
from dep2tag.convert.ranking.function_tags import FunctionTagModel, TagClasses
from dep2tag.convert.ranking.network import Network
from dep2tag.convert.ranking.ranker import Ranker
from dep2tag.convert.ranking.spines import SpineClasses, SpineModel

_TYPES = ("<u4", "i1", "<f4", "<f4", "<f4", "<f4", "<f4", "<f4")


class _Shape(msgspec.Struct):
    templates: str
    width: int


class _Description(msgspec.Struct):
    networks: dict[str, _Shape]
    spines: SpineClasses
    empty_categories: EmptyClasses | None
    function_tags: TagClasses | None


def packed(ranker: Ranker) -> tuple[bytes, list[bytes]]:
    networks = {"spines": ranker.spines.network}
    if ranker.attachment:
        networks.update(moves=ranker.attachment.moves, targets=ranker.attachment.targets)
    for name in ("empty_categories", "antecedents", "function_tags"):
        if model := getattr(ranker, name):
            networks[name] = model.network
    description = _Description(
        {name: _Shape(network.templates.text, len(network.layers[0])) for name, network in networks.items()},
        ranker.spines.classes,
        ranker.empty_categories.classes if ranker.empty_categories else None,
        ranker.function_tags.classes if ranker.function_tags else None,
    )
    blobs = [
        array.astype(kind).tobytes()
        for _, network in sorted(networks.items())
        for array, kind in zip(
            [network.keys, network.embeddings, network.scales, *network.layers], _TYPES, strict=True
        )
    ]
    return msgspec.json.encode(description, order="deterministic"), blobs


def unpacked(text: bytes, blobs: list[bytes]) -> Ranker:
    description = msgspec.json.decode(text, type=_Description)
    networks = {
        name: _network(shape, blobs[number * len(_TYPES) : (number + 1) * len(_TYPES)])
        for number, (name, shape) in enumerate(sorted(description.networks.items()))
    }
    ranker = Ranker(SpineModel(description.spines, networks["spines"]))
    if "moves" in networks:
        ranker.attachment = AttachmentModel(networks["moves"], networks["targets"])
    if description.empty_categories:
        ranker.empty_categories = EmptyModel(description.empty_categories, networks["empty_categories"])
    if "antecedents" in networks:
        ranker.antecedents = AntecedentModel(networks["antecedents"])
    if description.function_tags:
        ranker.function_tags = FunctionTagModel(description.function_tags, networks["function_tags"])
    return ranker


def _network(shape: _Shape, blobs: list[bytes]) -> Network:
    keys, embeddings, scales, bias, hidden, hidden_bias, output, output_bias = (
        np.frombuffer(blob, kind).copy() for blob, kind in zip(blobs, _TYPES, strict=True)
    )
    width = shape.width
    layers = [
        bias.reshape(width),
        hidden.reshape(width, width),
        hidden_bias.reshape(width),
        output.reshape(width, len(output_bias)),
        output_bias,
    ]
    embeddings = embeddings.reshape(len(keys), width)
    return Network(Templates(shape.templates), keys, embeddings, scales.reshape(len(keys)), layers)
