"""A hidden folder in which output grows until it is whole."""

import os
import shutil
import signal
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_STAGING = ".dep2tag-partial-"


@contextmanager
def staging_in(parent: Path) -> Iterator[Path]:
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
def uninterrupted() -> Iterator[None]:
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM, signal.SIGHUP})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
