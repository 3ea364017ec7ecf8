"""Save a long run's state beside its output, so that the same command resumes after a kill."""

import glob
import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import msgspec
import numpy as np

from dep2tag.errors import Dep2tagError
from dep2tag.learning.archive import Archive, Part, file_kind, has_signature, read_archive, write_archive
from dep2tag.output import Output, is_sealed
from dep2tag.progress import SILENT, Progress

CHECKPOINT_VERSION = 1

_KIND = "checkpoint"
_STATE = "state"


@dataclass(frozen=True)
class Checkpoint:
    """The saved state of one stage of a run. Without `output`, nothing is saved or found."""

    output: Path | None = None
    key: str = ""
    name: str = ""
    progress: Progress = SILENT

    def stage(self, name: str) -> "Checkpoint":
        """A checkpoint of its own for a stage within this one."""
        return replace(self, name=f"{self.name}-{name}")

    @property
    def path(self) -> Path | None:
        return self.output and self.output.with_name(f"{self.output.name}.{_KIND}{self.name}")

    def save(self, state: Part) -> None:
        if self.path:
            archive = Archive({"key": self.key}, parts={_STATE: state})
            write_archive(
                Output(self.path, progress=self.progress), _KIND, CHECKPOINT_VERSION, archive, compress=False
            )

    def load(self) -> Part | None:
        """The state last saved by a run with the same inputs and options, if there is one."""
        if not self.path or not self.path.is_file():
            return None
        try:
            archive = read_archive(self.path, _KIND, CHECKPOINT_VERSION)
        except Dep2tagError:
            self.progress.note(f"{self.path} cannot be read; starting afresh")
            return None
        if archive.about.get("key") != self.key:
            self.progress.note(f"{self.path} is from other inputs or options; starting afresh")
            return None
        self.progress.note(f"resuming from {self.path}")
        return archive.parts.get(_STATE)


NO_CHECKPOINT = Checkpoint()


@contextmanager
def resumable(output: Path, *inputs: object, progress: Progress = SILENT) -> Iterator[Checkpoint]:
    """A checkpoint keyed by `inputs`. It and its stages are removed when the block ends well."""
    yield Checkpoint(output, digest(*inputs), progress=progress)
    ours = re.compile(rf"{re.escape(output.name)}\.{_KIND}(-[a-z]+)*")  # a user's copy has another name
    for path in output.parent.glob(f"{glob.escape(output.name)}.{_KIND}*"):
        if ours.fullmatch(path.name) and has_signature(path, _KIND) and is_sealed(path, file_kind(_KIND)):
            path.unlink(missing_ok=True)


def digest(*inputs: object) -> str:
    """Of files and folders by their content, arrays, and whatever JSON can hold."""
    return hashlib.sha256(msgspec.json.encode(inputs, enc_hook=_digested, order="deterministic")).hexdigest()


def _digested(value: object) -> object:
    if isinstance(value, np.ndarray):
        return [str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, np.generic):
        return value.item()
    if not isinstance(value, Path):
        raise TypeError(f"cannot digest {type(value).__name__}")
    if value.is_dir():
        return [_digested(file) for file in sorted(value.rglob("*")) if _is_input(file, value)]
    if not value.is_file():
        return str(value)
    try:
        with value.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise Dep2tagError(f"cannot be read: {error.strerror}", str(value)) from None


def _is_input(file: Path, folder: Path) -> bool:
    """The output may lie in an input folder, and its checkpoints must not change the key."""
    hidden = any(name.startswith(".") for name in file.relative_to(folder).parts)
    return file.is_file() and not hidden and not has_signature(file, _KIND)
