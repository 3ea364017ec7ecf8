"""A ranker as an archive, with a part for each network."""

import io
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from dep2tag.convert.ranking.antecedents import AntecedentModel
from dep2tag.convert.ranking.attachment import AttachmentModel
from dep2tag.convert.ranking.displacement import DisplacementModel, TraceClasses
from dep2tag.convert.ranking.empty_categories import EmptyClasses, EmptyModel
from dep2tag.convert.ranking.function_tags import FunctionTagModel, TagClasses
from dep2tag.convert.ranking.index_nodes import IndexClasses, IndexModel
from dep2tag.convert.ranking.network import Network
from dep2tag.convert.ranking.ranker import Ranker
from dep2tag.convert.ranking.released_ecs import GapClasses, GapModel
from dep2tag.convert.ranking.spines import SpineClasses, SpineModel
from dep2tag.learning.archive import Archive, Part, pack, unpack

_KIND, _VERSION = "ranker", 1


def packed(ranker: Ranker) -> bytes:
    parts = {}
    for name in ("spines", "antecedents", "function_tags"):
        if model := getattr(ranker, name):
            parts[name] = model.network.to_part(getattr(model, "classes", None))
    if ranker.attachment:
        parts.update(moves=ranker.attachment.moves.to_part(), targets=ranker.attachment.targets.to_part())
    if isinstance(model := ranker.empty_categories, EmptyModel):
        parts.update(ec_heads=model.heads.to_part(model.classes), ec_gaps=model.gaps.to_part())
    elif model:
        parts["empty_categories"] = model.network.to_part(model.classes)
    if model := ranker.displacement:
        parts["displaced"] = model.phrases.to_part(model.classes)
        parts.update(trace_heads=model.heads.to_part(), trace_gaps=model.gaps.to_part())
    if ranker.indices:
        parts["index_nodes"] = ranker.indices.nodes.to_part(ranker.indices.classes)
        if ranker.indices.echoes:
            parts["echoes"] = ranker.indices.echoes.to_part()
    stream = io.BytesIO()
    pack(stream, _KIND, _VERSION, Archive(parts=parts), compress=False)
    return stream.getvalue()


def unpacked(content: bytes, path: Path) -> Ranker:
    return _ranker(unpack(io.BytesIO(content), path, _KIND, _VERSION).parts)


def from_version_1(settings: bytes, blobs: list[bytes], path: Path) -> Ranker:
    """RULES of version 1 describe the networks in their settings, and hold each array as raw bytes."""
    description, unread, parts = msgspec.json.decode(settings)["ranker"], blobs[::-1], {}
    for name, network in sorted(description["networks"].items()):
        arrays = {}
        for array in (
            "keys",
            "embeddings",
            "scales",
            "bias",
            "hidden",
            "hidden_bias",
            "output",
            "output_bias",
        ):
            shape = {"embeddings": (-1, network["width"]), "hidden": (network["width"], -1)}
            shape["output"] = shape["hidden"]
            values = np.frombuffer(unread.pop(), {"keys": "<u4", "embeddings": "i1"}.get(array, "<f4"))
            arrays[array] = values.reshape(shape.get(array, -1)).copy()
        parts[name] = Part(
            {"templates": network["templates"], "classes": description.get(name)}, arrays, str(path)
        )
    return _ranker(parts)


def _ranker(parts: dict[str, Part]) -> Ranker:
    networks = {name: Network.from_part(part) for name, part in parts.items()}

    def with_classes(name: str, kind: type) -> tuple[Any, Network]:
        return msgspec.convert(parts[name].settings["classes"], kind), networks[name]

    ranker = Ranker(SpineModel(*with_classes("spines", SpineClasses)))
    if "moves" in parts:
        ranker.attachment = AttachmentModel(networks["moves"], networks["targets"])
    if "empty_categories" in parts:
        ranker.empty_categories = GapModel(*with_classes("empty_categories", GapClasses))
    if "ec_heads" in parts:
        ranker.empty_categories = EmptyModel(*with_classes("ec_heads", EmptyClasses), networks["ec_gaps"])
    if "antecedents" in parts:
        ranker.antecedents = AntecedentModel(networks["antecedents"])
    if "function_tags" in parts:
        ranker.function_tags = FunctionTagModel(*with_classes("function_tags", TagClasses))
    if "displaced" in parts:
        places = networks["trace_heads"], networks["trace_gaps"]
        ranker.displacement = DisplacementModel(*with_classes("displaced", TraceClasses), *places)
    if "index_nodes" in parts:
        ranker.indices = IndexModel(*with_classes("index_nodes", IndexClasses), networks.get("echoes"))
    return ranker
