"""The container of all learnt weights: a zip of JSON, text and .npy arrays. Reading runs no code."""

import io
import lzma
import math
import os
import zipfile
import zlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tokenize import TokenError
from typing import Any, BinaryIO, TypeVar

import msgspec
import numpy as np

from dep2tag.errors import Dep2tagError, require_version
from dep2tag.output import FileKind, Output

Settings = TypeVar("Settings")

MAX_UNPACKED_BYTES = 4 << 30
_MAX_MANIFEST_BYTES = 16 << 20
_ARRAY_KINDS = "biuf"
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, lzma.LZMAError, msgspec.DecodeError, TokenError, SyntaxError,
    EOFError, KeyError, ValueError, TypeError, OverflowError, RuntimeError, OSError,
)  # fmt: skip


@dataclass
class Part:
    """What one component has learnt: settings that JSON can hold, and arrays of numbers."""

    settings: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    file: str = ""

    def typed(self, kind: type[Settings]) -> Settings:
        """The settings as a `msgspec.Struct` or dataclass, checked."""
        try:
            return msgspec.convert(self.settings, kind)
        except msgspec.ValidationError as error:
            raise self.damaged(str(error)) from None

    def array(self, name: str, dtype: Any, *shape: int | None, within: range | None = None) -> np.ndarray:
        """An array that a kernel can trust. None in `shape` is any length; `within` bounds the values."""
        array = self.arrays.get(name)
        if array is None:
            raise self.damaged(f"the array {name} is missing")
        fits = array.ndim == len(shape) and all(
            wanted in (None, found) for wanted, found in zip(shape, array.shape, strict=True)
        )
        if array.dtype != dtype or not fits:
            raise self.damaged(f"the array {name} has the wrong type or shape")
        if within is not None and array.size and not within.start <= array.min() <= array.max() < within.stop:
            raise self.damaged(f"the array {name} has a value out of range")
        return array

    def damaged(self, cause: str) -> Dep2tagError:
        return Dep2tagError(f"the model is damaged: {cause}", self.file)


@dataclass
class Archive:
    about: dict[str, Any] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    parts: dict[str, Part] = field(default_factory=dict)


class _Versioned(msgspec.Struct):
    version: int


class _Manifest(msgspec.Struct):
    format: str
    version: int
    about: dict[str, Any]
    texts: list[str]
    parts: dict[str, list[str]]  # each part's arrays


def signature(kind: str) -> bytes:
    """The name of the first member, which a zip file shows at its start."""
    return f"dep2tag-{kind}.json".encode()


def file_kind(kind: str) -> FileKind:
    return FileKind(signature(kind))


def has_signature(path: Path, kind: str) -> bool:
    try:
        with path.open("rb") as stream:
            start = stream.read(64)
    except OSError:
        return False
    return start.startswith(b"PK") and signature(kind) in start


def write_archive(output: Output, kind: str, version: int, archive: Archive, compress: bool = True) -> None:
    room = file_kind(kind).seal % 0  # in the zip's comment, where the seal goes
    with output.file(file_kind(kind)) as stream:
        pack(stream, kind, version, archive, compress, room)
        stream.truncate(stream.seek(-len(room), os.SEEK_END))


def pack(
    stream: BinaryIO, kind: str, version: int, archive: Archive, compress: bool, comment: bytes = b""
) -> None:
    """Equal content gives equal bytes: members are sorted and carry no time."""
    arrays = {name: sorted(part.arrays) for name, part in sorted(archive.parts.items())}
    manifest = _Manifest(f"dep2tag {kind}", version, archive.about, sorted(archive.texts), arrays)
    with zipfile.ZipFile(stream, "w") as zipped:

        def add(name: str, content: bytes, compress: bool = compress) -> None:
            member = zipfile.ZipInfo(name)
            member.create_system, member.external_attr = 3, 0o100644 << 16
            zipped.writestr(member, content, zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED)

        zipped.comment = comment
        add(signature(kind).decode(), msgspec.json.format(_json(manifest), indent=1))
        for name in manifest.texts:
            add(name, archive.texts[name].encode())
        for name, array_names in arrays.items():
            add(f"{name}/settings.json", _json(archive.parts[name].settings))
            for array_name in array_names:
                array = archive.parts[name].arrays[array_name]
                # Halved weights hardly shrink, and would take seconds to inflate.
                add(f"{name}/{array_name}.npy", _npy(array), compress and array.dtype != np.float16)


def _json(value: object) -> bytes:
    return msgspec.json.encode(value, order="deterministic", enc_hook=_plain)


def _plain(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"JSON cannot hold {type(value).__name__}")


def _npy(array: np.ndarray) -> bytes:
    if array.dtype.kind not in _ARRAY_KINDS:
        raise TypeError(f"only arrays of numbers are stored, not {array.dtype}")
    stream = io.BytesIO()
    np.lib.format.write_array(stream, np.asarray(array, order="C"), (1, 0), allow_pickle=False)
    return stream.getvalue()


def read_archive(path: Path, kind: str, newest: int, skip: Collection[str] = ()) -> Archive:
    """Read and check every member, but for the parts in `skip`."""
    try:
        stream = path.open("rb")
    except OSError as error:
        raise Dep2tagError(f"cannot be read: {error.strerror}", str(path)) from None
    with stream:
        return unpack(stream, path, kind, newest, skip)


def unpack(stream: BinaryIO, path: Path, kind: str, newest: int, skip: Collection[str] = ()) -> Archive:
    with _reporting_damage(path, kind), zipfile.ZipFile(stream) as zipped:
        manifest_name = signature(kind).decode()
        unpacked = sum(member.file_size for member in zipped.infolist())
        if unpacked > MAX_UNPACKED_BYTES or zipped.getinfo(manifest_name).file_size > _MAX_MANIFEST_BYTES:
            raise Dep2tagError(f"unpacks to more than a {kind} may hold; it is damaged", str(path))
        text = _member(zipped, manifest_name)
        require_version(msgspec.json.decode(text, type=_Versioned).version, newest, kind, str(path))
        manifest = msgspec.json.decode(text, type=_Manifest)
        texts = {name: _member(zipped, name).decode() for name in manifest.texts}
        wanted = {name: arrays for name, arrays in manifest.parts.items() if name not in skip}
        return Archive(manifest.about, texts, _read_parts(zipped, wanted, str(path)))


def _member(zipped: zipfile.ZipFile, name: str) -> bytes:
    with zipped.open(name) as stream:
        return stream.read(zipped.getinfo(name).file_size + 1)  # never inflate past the stated size


def _read_parts(zipped: zipfile.ZipFile, wanted: Mapping[str, list[str]], file: str) -> dict[str, Part]:
    return {
        name: Part(
            msgspec.json.decode(_member(zipped, f"{name}/settings.json"), type=dict[str, Any]),
            {array: _array(_member(zipped, f"{name}/{array}.npy")) for array in arrays},
            file,
        )
        for name, arrays in wanted.items()
    }


def _array(content: bytes) -> np.ndarray:
    stream = io.BytesIO(content)
    np.lib.format.read_magic(stream)
    shape, column_major, dtype = np.lib.format.read_array_header_1_0(stream)
    size = math.prod(shape) * dtype.itemsize
    if column_major or dtype.kind not in _ARRAY_KINDS or size != len(content) - stream.tell():
        raise ValueError("not a plain array of numbers")
    # The copy is writable, as trained arrays are, so numba compiles each kernel once for both.
    return np.frombuffer(content, dtype, offset=stream.tell()).reshape(shape).copy()


@contextmanager
def _reporting_damage(path: Path, kind: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        if has_signature(path, kind):
            reason = f"the {kind} is cut off or damaged; copy it again, or make it anew"
        else:
            reason = f"is not a dep2tag {kind}, or its start is damaged"
        raise Dep2tagError(reason, str(path)) from None
