"""Output that appears whole or not at all, and never replaces a file that dep2tag did not write."""

import json
import os
import shutil
import signal
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from dep2tag.errors import Dep2tagError

REPORT = "report.json"
REPORT_VERSION = 1
_SIGNATURE_WINDOW = 512
_STAGING = ".dep2tag-partial-"


def check_output_file(path: Path, signature: bytes) -> None:
    """Refuse a path that holds anything but an earlier file with `signature` near its start."""
    if path.is_dir():
        raise Dep2tagError("is a folder; the output is a file, so choose another name", str(path))
    if path.is_file():
        with _naming(path), path.open("rb") as existing:
            start = existing.read(_SIGNATURE_WINDOW)
        if start and signature not in start:
            raise _foreign(path)
    elif path.exists():
        raise _foreign(path)


@contextmanager
def output_file(path: Path, signature: bytes) -> Iterator[BinaryIO]:
    """A file that takes its name when the block ends well. Write `signature` in its first 512 bytes."""
    check_output_file(path, signature)
    target = path.resolve()
    with _naming(path), _staging(target.parent) as staging:
        with (staging / target.name).open("wb") as stream:
            yield stream
        os.replace(staging / target.name, target)


def check_output_folder(path: Path, names: list[str]) -> None:
    """Refuse a folder in which one of these names is taken by a file of the user's."""
    if path.exists() and not path.is_dir():
        raise Dep2tagError("is a file; the output is a folder, so choose another name", str(path))
    _refuse_foreign(path, [*names, REPORT], _written_earlier(path))


@contextmanager
def output_folder(path: Path, names: list[str], report: dict[str, Any]) -> Iterator[Path]:
    """A staging folder whose files move to `path` when the block ends well.

    `names` are the files to come, checked before any work is done. `report` is written last, as it
    stands then. It lists the files, which is how a later run knows them from the user's own.
    """
    check_output_folder(path, names)
    earlier = _written_earlier(path)
    with _naming(path), _staging(path if path.exists() else path.resolve().parent) as staging:
        files = staging / "files"
        files.mkdir()
        yield files
        written = sorted(file.name for file in files.iterdir())
        _refuse_foreign(path, written, earlier)
        whole = {"format": "dep2tag report", "version": REPORT_VERSION, **report, "files": written}
        (files / REPORT).write_bytes(json.dumps(whole, ensure_ascii=False, indent=1).encode(errors="replace"))
        if not path.exists():
            os.replace(files, path.resolve())
            return
        with _uninterrupted():
            for name in [*written, REPORT]:
                os.replace(files / name, path / name)
            for name in earlier - {*written, REPORT}:
                (path / name).unlink(missing_ok=True)


def _written_earlier(folder: Path) -> set[str]:
    try:
        report = json.loads((folder / REPORT).read_bytes())
        if report["format"] == "dep2tag report":
            return {REPORT, *(name for name in report["files"] if (folder / name).name == name)}
    except (OSError, ValueError, LookupError, TypeError):
        pass
    return set()


def _refuse_foreign(folder: Path, names: list[str], earlier: set[str]) -> None:
    for name in names:
        if name not in earlier and os.path.lexists(folder / name):
            raise _foreign(folder / name)


def _foreign(path: Path) -> Dep2tagError:
    return Dep2tagError("exists and is not an earlier output of this kind; choose another name", str(path))


@contextmanager
def _staging(parent: Path) -> Iterator[Path]:
    parent.mkdir(parents=True, exist_ok=True)
    staging = Path(tempfile.mkdtemp(prefix=_STAGING, dir=parent))
    try:
        with _locked(staging):
            _remove_abandoned(parent)
            yield staging
    finally:
        shutil.rmtree(staging, ignore_errors=True)


@contextmanager
def _locked(folder: Path) -> Iterator[bool]:
    """Whether the lock was had. It ends with its process, however that ends."""
    with ExitStack() as stack:
        try:
            import fcntl

            stack.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_ours = True
        except (ImportError, OSError):
            is_ours = False
        yield is_ours


def _remove_abandoned(parent: Path) -> None:
    """What a killed run left. An empty folder may be one that a new run is about to lock."""
    for staging in parent.glob(f"{_STAGING}*"):
        with suppress(OSError):
            if any(staging.iterdir()):
                with _locked(staging) as is_abandoned:
                    if is_abandoned:
                        shutil.rmtree(staging)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Dep2tagError(f"cannot be written: {error.strerror or error}", str(path)) from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM, signal.SIGHUP})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
