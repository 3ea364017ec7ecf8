"""Room for tree walks to recurse, and a rest for the cycle collector, only while dep2tag's own code runs.

A Python function that calls another takes no C stack. A walk must not recurse through a generator,
`map`, `str`, `hash` or an encoder: those do take it, and fail far sooner than this limit.
"""

import gc
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from dep2tag.errors import Dep2tagError
from dep2tag.limits import RECURSION_LIMIT

Item = TypeVar("Item")

_SELDOM = 100_000, 20, 100  # trees have no cycles, and looking for some takes a third of a run

_lock = threading.RLock()
_holders = 0
_hosts_limit = 0
_hosts_thresholds = gc.get_threshold()

if hasattr(os, "register_at_fork"):  # or a worker could inherit a lock that another thread holds
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


@contextmanager
def deep() -> Iterator[None]:
    """A block, or as `@deep()` a function. The last to leave restores the process's settings."""
    global _holders, _hosts_limit, _hosts_thresholds
    with _lock:
        if not _holders:
            _hosts_limit, _hosts_thresholds = sys.getrecursionlimit(), gc.get_threshold()
            sys.setrecursionlimit(max(_hosts_limit, RECURSION_LIMIT))
            if 0 < _hosts_thresholds[0] < _SELDOM[0]:
                gc.set_threshold(*_SELDOM)
        _holders += 1
    try:
        yield
    except RecursionError:
        raise Dep2tagError("a tree or other input is nested too deeply to be worked on") from None
    finally:
        with _lock, suppress(RecursionError):  # a caller that is itself past the old limit keeps the new
            _holders -= 1
            if not _holders and gc.get_threshold()[0] == _SELDOM[0]:
                gc.set_threshold(*_hosts_thresholds)
            if not _holders and sys.getrecursionlimit() == RECURSION_LIMIT:
                sys.setrecursionlimit(_hosts_limit)


def deeply(items: Iterator[Item]) -> Iterator[Item]:
    """`deep` while each item is made, and not while the caller has it."""
    step = deep()(next)
    with suppress(StopIteration):
        while True:
            yield step(items)
