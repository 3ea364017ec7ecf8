"""What the caches share: the user's folder for them, and a digest of the code that fills one."""

import hashlib
import os
import pkgutil
import re
from contextlib import suppress
from functools import cache
from pathlib import Path

_IMPORT = re.compile(rb"\n *(?:from (dep2tag[\w.]*) import (\([^)]*\)|.*)|import (dep2tag[\w.]*))")


def user_cache() -> Path | None:
    """None for a user without a home."""
    root = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    return root / "dep2tag" if root.is_absolute() else None


@cache
def code_digest(module: str) -> bytes | None:
    """Of a module's source and of all that it imports from dep2tag, however indirectly.

    None if the source is not there to read, so that nothing can be known to be fresh.
    """
    if not _scanned(module)[0]:
        return None
    sources = (_scanned(name)[0] for name in sorted(reached_from(module)))
    return hashlib.blake2b(b"".join(sources)).digest()


def reached_from(module: str) -> set[str]:
    reached, pending = set(), [module]
    while pending:
        if (name := pending.pop()) not in reached:
            reached.add(name)
            pending += _scanned(name)[1]
    return reached


@cache
def _scanned(module: str) -> tuple[bytes, list[str]]:
    """A module's own digest and imports, both empty if it is none. `ast` would slow every start."""
    path = module.replace(".", "/").removeprefix("dep2tag")
    for file in (f"{path}.py", f"{path}/__init__.py"):
        with suppress(OSError):
            if source := pkgutil.get_data("dep2tag", file.lstrip("/")):
                return hashlib.blake2b(source).digest(), _imports_in(source)
    return b"", []


def _imports_in(source: bytes) -> list[str]:
    modules = []
    for origin, names, whole in _IMPORT.findall(b"\n" + source):
        modules.append(origin or whole)
        modules += [origin + b"." + name for name in re.findall(rb"\b[a-z_]\w*", names)]  # some are modules
    return [module.decode() for module in modules]
