"""Run one function over batches, in order: in this process, in local workers, or on a cluster."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, TypeVar

from dep2tag.errors import Dep2tagError
from dep2tag.recursion import deep

State = TypeVar("State")
Batch = TypeVar("Batch")
Result = TypeVar("Result")

_BATCHES_AHEAD = 3  # for each worker; it bounds memory
_MOST_ON_WINDOWS = 61  # it waits on no more processes at once
# A fork shares the loaded model and kernels; it is only safe on Linux.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_worker_state: Any = None


@dataclass(frozen=True)
class Workers:
    """`jobs` of None means every core. With `scheduler`, the work goes to that Dask cluster."""

    jobs: int | None = None
    scheduler: str | None = None

    @property
    def count(self) -> int:
        return self.jobs or _cores()

    def map(
        self, function: Callable[[State, Batch], Result], state: State, batches: Iterable[Batch]
    ) -> Iterator[Result]:
        """`function(state, batch)` for each batch. `state` goes to each worker once.

        The first batch runs here, so that kernels are compiled before any worker starts. Keep it small.
        """
        if self.scheduler:
            from dep2tag.cluster import map_on_cluster

            yield from map_on_cluster(self.scheduler, function, state, batches)
            return
        jobs = self.count
        if sys.platform == "win32":
            jobs = min(jobs, _MOST_ON_WINDOWS)
        rest = iter(batches)
        for batch in rest if jobs == 1 else islice(rest, 1):
            yield function(state, batch)
        for second in rest:
            yield from _map_in_pool(jobs, function, state, chain([second], rest))


def batched(items: Iterable[Batch], size: int, first: int = 0) -> Iterator[list[Batch]]:
    """Lists of `size` items, after one of `first` items if that is given."""
    rest = iter(items)
    batch = list(islice(rest, first or size))
    while batch:
        yield batch
        batch = list(islice(rest, size))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _map_in_pool(
    jobs: int, function: Callable[[State, Batch], Result], state: State, batches: Iterable[Batch]
) -> Iterator[Result]:
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context(START_METHOD), _start_worker, (state,))
    pending: deque[Future[Result]] = deque()
    try:
        for batch in batches:
            pending.append(pool.submit(_run, function, batch))
            if len(pending) > jobs * _BATCHES_AHEAD:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except BrokenProcessPool:
        raise Dep2tagError("a worker process was killed, perhaps for lack of memory; try --jobs 1") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(state: Any) -> None:
    global _worker_state
    _worker_state = state
    follow_parent()


def follow_parent() -> None:
    """Make a new process end with its parent, however that ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


@deep()
def _run(function: Callable[[Any, Batch], Result], batch: Batch) -> Result:
    return function(_worker_state, batch)
