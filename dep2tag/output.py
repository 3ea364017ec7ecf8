"""Output that appears whole or not at all, and never costs the user a file.

A file gives way to new output only if its checksum shows it to be as dep2tag wrote it, and it is no input
of the run. Any other file of an earlier output stays, or is moved aside where its name is needed. A name
that is taken by anything else is refused.
"""

import filecmp
import json
import logging
import os
import zlib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import msgspec

from dep2tag.errors import Dep2tagError
from dep2tag.progress import SILENT, Progress
from dep2tag.staging import staging_in, uninterrupted

REPORT = "report.json"
REPORT_VERSION = 1
KEPT = "dep2tag-kept-"  # with a number, the folder that takes what is moved aside
STANDARD_STREAM = Path("-")

# A single file ends in its own checksum, as a comment of its format.
HASH_SEAL = b"# checksum %08x\n"
XML_SEAL = b"<!-- checksum %08x -->\n"
TEX_SEAL = b"%% checksum %08x\n"
NO_SEAL = b""  # for a format without comments; such a file always counts as changed

_REPORT_FORMAT = "dep2tag report"
_SIGNATURE_WINDOW = 512
_CHUNK = 1 << 20


class FileKind(NamedTuple):
    signature: bytes  # stands in the file's first 512 bytes
    seal: bytes = HASH_SEAL


class _Earlier(msgspec.Struct):
    """What a folder's report says of its files. The first release wrote no checksums."""

    format: str = ""
    files: list[str] = []
    checksums: dict[str, str] = {}
    kept: list[str] = []

    @property
    def names(self) -> set[str]:
        listed = [REPORT, *self.files, *self.kept] if self.format else []
        return {name for name in listed if Path(name).name == name and name not in ("", "..")}


@dataclass(frozen=True)
class Output:
    """Where a run writes, with the files and folders that it reads."""

    path: Path
    inputs: Collection[object] = ()  # only paths count
    progress: Progress = SILENT

    def check_file(self, kind: FileKind) -> None:
        """Fail now, not after the work, if the file cannot go here."""
        path = self.path
        with _naming(path):
            _require_reachable(path)
            if path.is_dir():
                raise Dep2tagError("is a folder; the output is a file, so choose another name", str(path))
            if path.is_file():
                with path.open("rb") as existing:
                    start = existing.read(_SIGNATURE_WINDOW)
                if start and kind.signature not in start:
                    raise _foreign(path)
            elif path.exists():
                raise _foreign(path)
            folder = next(parent for parent in path.resolve().parents if parent.exists())
        if not folder.is_dir() or not os.access(folder, os.W_OK):
            raise Dep2tagError(f"cannot be written: {folder} is no folder that can be written", str(path))

    @contextmanager
    def file(self, kind: FileKind) -> Iterator[BinaryIO]:
        """A file that is sealed, and takes its name, when the block ends well."""
        self.check_file(kind)
        target = self.path.resolve()
        with _naming(self.path), staging_in(target.parent) as staging:
            new = staging / target.name
            with new.open("wb") as stream:
                yield stream
            seal = kind.seal and kind.seal % _checksum(new)
            with new.open("ab") as stream:
                stream.write(seal)
            is_at_risk = (
                target.exists()
                and target.stat().st_size > 0
                and (not is_sealed(target, kind) or _identities([target]) & self._read(within_folders=False))
                and not _is_same(target, new)
            )
            with uninterrupted():
                aside = _moved_aside(target.parent, [target.name]) if is_at_risk else None
                os.replace(new, target)
        if aside:
            self._tell([target.name], "moved to", aside)

    def check_folder(self, names: Iterable[str]) -> None:
        """Fail now, not after the work, if one of these names is taken by a file of the user's."""
        with _naming(self.path):
            _require_reachable(self.path)
            if self.path.exists() and not self.path.is_dir():
                raise Dep2tagError(
                    "is a file; the output is a folder, so choose another name", str(self.path)
                )
            for name in sorted({*names, REPORT} - _earlier(self.path).names):
                if os.path.lexists(self.path / name):
                    raise _foreign(self.path / name)

    def holds(self, name: str) -> bool:
        """Whether the folder has this file, and not merely as one kept from the output before its last."""
        return os.path.exists(self.path / name) and name not in _earlier(self.path).kept

    @contextmanager
    def folder(self, names: Iterable[str], report: dict[str, Any]) -> Iterator[Path]:
        """A staging folder whose files move into place when the block ends well.

        `names` are the files to come. `report` is written last, as it stands then.
        """
        self.check_folder(names)
        path = self.path
        with _naming(path), staging_in(path if path.exists() else path.resolve().parent) as staging:
            files = staging / "files"
            files.mkdir()
            yield files
            written = sorted(file.name for file in files.iterdir())
            self.check_folder(written)
            whole = {"format": _REPORT_FORMAT, "version": REPORT_VERSION, **report, "files": written}
            if path.exists():
                self._replace(files, whole)
            else:
                _write_report(files, whole)
                os.replace(files, path.resolve())

    def _replace(self, files: Path, report: dict[str, Any]) -> None:
        path, needed = self.path, [*report["files"], REPORT]
        earlier = _earlier(path)
        present = {name for name in earlier.names if os.path.lexists(path / name)}
        read = self._read(within_folders=True) if present else set()
        at_risk = {
            name for name in present if _identities([path / name]) & read or _is_changed(path / name, earlier)
        }
        staying, in_the_way = sorted(at_risk.difference(needed)), sorted(at_risk.intersection(needed))

        (files / REPORT).write_bytes(_report_text(report))  # as a release without checksums wrote it
        repeated = [name for name in in_the_way if _is_same(path / name, files / name)]
        _write_report(files, report | ({"kept": staying} if staying else {}))
        repeated += [REPORT] * _is_same(path / REPORT, files / REPORT)
        with uninterrupted():
            aside = _moved_aside(path, in_the_way) if set(in_the_way) - set(repeated) else None
            for name in needed:
                os.replace(files / name, path / name)
            for name in present.difference(at_risk, needed):
                (path / name).unlink()
        if aside:
            self._tell(in_the_way, "moved to", aside)
        if newly_staying := [name for name in staying if name not in earlier.kept]:
            self._tell(newly_staying, "left in", path)

    def _read(self, within_folders: bool) -> set[tuple[int, int]]:
        paths = [path for path in self.inputs if isinstance(path, Path)]
        if within_folders:
            paths += [
                Path(folder, name) for path in paths for folder, _, names in os.walk(path) for name in names
            ]
        return _identities(0 if path == STANDARD_STREAM else path for path in paths)

    def _tell(self, names: list[str], how: str, folder: Path) -> None:
        """A caller who listens to no progress must still hear of this."""
        say = logging.getLogger("dep2tag").warning if self.progress is SILENT else self.progress.note
        say(f"Kept {', '.join(names)} (an input of this run, or perhaps edited): {how} {folder}")


def is_sealed(file: Path, kind: FileKind) -> bool:
    """Whether a single file is as dep2tag wrote it."""
    if not kind.seal:
        return False
    body = file.stat().st_size - len(kind.seal % 0)
    with file.open("rb") as stream:
        stream.seek(max(body, 0))
        return body >= 0 and stream.read() == kind.seal % _checksum(file, body)


def _checksum(file: Path, length: int | None = None) -> int:
    checksum, left = 0, file.stat().st_size if length is None else length
    with file.open("rb") as stream:
        while chunk := stream.read(min(left, _CHUNK)):
            checksum, left = zlib.crc32(chunk, checksum), left - len(chunk)
    return checksum


def _report_text(report: dict[str, Any]) -> bytes:
    return json.dumps(report, ensure_ascii=False, indent=1).encode(errors="replace")


def _write_report(folder: Path, report: dict[str, Any]) -> None:
    """The report's own checksum is that of its text with zeros in that checksum's place."""
    checksums = {name: f"{_checksum(folder / name):08x}" for name in report["files"]}
    blank = _report_text(report | {"checksums": checksums | {REPORT: "0" * 8}})
    checksums[REPORT] = f"{zlib.crc32(blank):08x}"
    (folder / REPORT).write_bytes(_report_text(report | {"checksums": checksums}))


def _earlier(folder: Path) -> _Earlier:
    with suppress(OSError, ValueError, msgspec.DecodeError):
        earlier = msgspec.json.decode((folder / REPORT).read_text("utf-8-sig"), type=_Earlier)
        if earlier.format == _REPORT_FORMAT:
            return earlier
    return _Earlier()


def _is_changed(file: Path, earlier: _Earlier) -> bool:
    """Where that cannot be told, it is taken to be."""
    stated = earlier.checksums.get(file.name)
    if not stated or file.is_symlink() or not file.is_file() or not os.access(file, os.R_OK):
        return True
    if file.name == REPORT:
        before, _, after = file.read_bytes().rpartition(stated.encode())
        return stated != f"{zlib.crc32(before + b'0' * 8 + after):08x}"
    return stated != f"{_checksum(file):08x}"


def _is_same(old: Path, new: Path) -> bool:
    filecmp.clear_cache()
    with suppress(OSError):
        return not old.is_symlink() and filecmp.cmp(old, new, shallow=False)
    return False


def _identities(files: Iterable[Path | int]) -> set[tuple[int, int]]:
    """A file is one file under all its names and links, and as standard input."""
    found = set()
    for file in files:
        with suppress(OSError):
            status = os.stat(file)
            found.add((status.st_dev, status.st_ino))
    return found


def _moved_aside(folder: Path, names: list[str]) -> Path:
    for number in count(1):
        with suppress(FileExistsError):
            (aside := folder / f"{KEPT}{number}").mkdir()
            break
    for name in names:
        os.rename(folder / name, aside / name)
    return aside


def _require_reachable(path: Path) -> None:
    """A loop of symbolic links fails here, with its cause."""
    with suppress(FileNotFoundError, NotADirectoryError):
        path.stat()


def _foreign(path: Path) -> Dep2tagError:
    return Dep2tagError("exists and is not an earlier output of this kind; choose another name", str(path))


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Dep2tagError(f"cannot be written: {error.strerror or error}", str(path)) from None
