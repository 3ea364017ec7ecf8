"""Files that the user may edit too, written so that neither a crash nor that edit loses anything."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from dep2tag.errors import Dep2tagError
from dep2tag.staging import staging_in

LOCK = ".lock"
_PATIENCE = 1  # seconds; a killed server's workers take a moment to let go


class KeptFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._stamp: object = None

    @property
    def has_changed(self) -> bool:
        """By another hand, since it was last read or written."""
        return self._stamp != self._stamp_now()

    def read(self) -> str:
        """A missing file is empty."""
        self._stamp = self._stamp_now()
        try:
            return self.path.read_text("utf-8-sig") if self._stamp else ""
        except UnicodeDecodeError:
            raise Dep2tagError("is not UTF-8", str(self.path)) from None
        except OSError as error:
            raise Dep2tagError(f"cannot be read: {error.strerror}", str(self.path)) from None

    def write(self, text: str) -> None:
        """The old text or the new is there at any moment, and the new is on the disk on return."""
        target = self.path.resolve()
        try:
            with staging_in(target.parent) as staging:
                with (staging / target.name).open("wb") as stream:
                    stream.write(text.encode())
                    stream.flush()
                    os.fsync(stream.fileno())
                os.replace(staging / target.name, target)
        except OSError as error:
            raise Dep2tagError(f"cannot be written: {error.strerror}", str(self.path)) from None
        _sync_folder(target.parent)
        self._stamp = self._stamp_now()

    def _stamp_now(self) -> object:
        with suppress(FileNotFoundError):
            status = self.path.stat()
            return status.st_ino, status.st_size, status.st_mtime_ns
        return None


@contextmanager
def held_alone(folder: Path) -> Iterator[None]:
    """Make the folder if need be, and keep other servers out. The lock ends with its process."""
    lock = FileLock(folder / LOCK)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(_PATIENCE)
    except Timeout:
        raise Dep2tagError(
            "another `annotate` is working here; use its page, or stop it", str(folder)
        ) from None
    except OSError as error:
        raise Dep2tagError(f"cannot be a project's folder: {error.strerror}", str(folder)) from None
    try:
        yield
    finally:
        lock.release()


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # not every system can
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
