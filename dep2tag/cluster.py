"""`Workers.map` on a Dask cluster. Batches and results travel as bytes, so workers need no shared disk."""

import logging
import pickle
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar

from dep2tag import __version__
from dep2tag.errors import Dep2tagError
from dep2tag.recursion import deep

try:
    import distributed
except ImportError:
    raise Dep2tagError("--scheduler needs Dask: in a clone, run pip install '.[cluster]'") from None

State = TypeVar("State")
Batch = TypeVar("Batch")
Result = TypeVar("Result")

PATIENCE_SECONDS = 10.0  # for an answer from the scheduler, and for a worker to join
_POLL_SECONDS = 1.0
_BATCHES_AHEAD = 3  # for each worker; it bounds memory
_UNPICKLING = threading.Lock()


def map_on_cluster(
    address: str, function: Callable[[State, Batch], Result], state: State, batches: Iterable[Batch]
) -> Iterator[Result]:
    """`function(state, batch)` for each batch, in order. Dask runs a lost worker's batches again."""
    with _quiet_dask(), ExitStack() as cleanup:
        cluster = _Cluster(address, cleanup)
        cluster.wait_for_a_worker()
        cluster.share(function, state)
        pending: deque[Any] = deque()
        for batch in batches:
            pending.append(cluster.submit(batch))
            while len(pending) > cluster.threads * _BATCHES_AHEAD:
                yield cluster.result(pending.popleft())
        while pending:
            yield cluster.result(pending.popleft())


class _Shared(distributed.WorkerPlugin):
    """The function and its state. The scheduler hands a plugin to each worker once, also to late ones."""

    def __init__(self, pickled: bytes) -> None:
        self.pickled = pickled
        self.version = __version__
        self.loaded: Any = None

    def call(self, batch: bytes) -> Any:
        if self.version != __version__:
            raise Dep2tagError(f"a worker has dep2tag {__version__}; install {self.version} on each")
        # Loading here, not in `setup`, leaves the worker free to answer the scheduler meanwhile.
        with _UNPICKLING:
            if self.loaded is None:
                self.loaded, self.pickled = pickle.loads(self.pickled), b""
        function, state = self.loaded
        return function(state, pickle.loads(batch))


@deep()
def _run(name: str, batch: bytes) -> bytes:
    return pickle.dumps(distributed.get_worker().plugins[name].call(batch))


class _Cluster:
    """A connection on which no wait is endless."""

    def __init__(self, address: str, cleanup: ExitStack) -> None:
        self.address = address
        self.name = f"dep2tag-{uuid.uuid4().hex}"
        self.cleanup = cleanup
        self.threads = 0
        self.counted_at = 0.0
        self.answers = True
        self.client = self._ask(
            lambda: distributed.Client(address, timeout=PATIENCE_SECONDS, set_as_default=False)
        )
        cleanup.callback(self._close)

    def wait_for_a_worker(self) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (threads := self._ask(lambda: sum(self.client.nthreads().values()))):
            if time.monotonic() > deadline:
                raise Dep2tagError(
                    f"the scheduler at {self.address} has no workers; "
                    f"start some with `dask worker {self.address}`"
                )
            time.sleep(_POLL_SECONDS / 4)
        self.threads, self.counted_at = threads, time.monotonic()

    def share(self, function: Callable[[State, Batch], Result], state: State) -> None:
        plugin = _Shared(pickle.dumps((function, state)))
        # A large state may take long to arrive, so the wait lasts as long as the scheduler answers.
        sending = _in_background(lambda: self.client.register_plugin(plugin, name=self.name))
        try:
            self._awaited(sending)
        except ImportError as error:
            raise Dep2tagError(f"a worker lacks dep2tag ({error}); install it on each") from None
        except OSError:  # a worker died just then; the scheduler has still served the others
            self.wait_for_a_worker()

    def submit(self, batch: object) -> Any:
        pickled = pickle.dumps(batch)
        try:
            return self.client.submit(_run, self.name, pickled, key=f"dep2tag-{uuid.uuid4().hex}")
        except distributed.client.ClosedClientError:
            raise self._silent() from None

    def result(self, future: Any) -> Any:
        if time.monotonic() - self.counted_at > _POLL_SECONDS:
            self.wait_for_a_worker()
        try:
            return pickle.loads(self._awaited(_in_background(future.result)))
        except distributed.KilledWorker:
            raise Dep2tagError("one batch killed several workers, perhaps for lack of memory") from None
        except (CancelledError, OSError, distributed.client.ClosedClientError):
            raise self._silent() from None

    def _awaited(self, running: Future[Result]) -> Result:
        while True:
            with suppress(TimeoutError):
                running.exception(_POLL_SECONDS)
                break
            self.wait_for_a_worker()
        return running.result()

    def _ask(self, question: Callable[[], Result]) -> Result:
        try:
            return _in_background(question).result(PATIENCE_SECONDS)
        except ValueError:
            raise Dep2tagError(
                f"{self.address} is not a scheduler's address, as tcp://HOST:PORT is"
            ) from None
        except Exception:  # Dask has many ways to say that the connection failed
            raise self._silent() from None

    def _silent(self) -> Dep2tagError:
        self.answers = False
        return Dep2tagError(
            f"the scheduler at {self.address} does not answer; check the address and that it is running"
        )

    def _close(self) -> None:
        if self.answers:
            with suppress(Exception):
                _in_background(lambda: self.client.unregister_worker_plugin(self.name)).result(
                    PATIENCE_SECONDS
                )
        with suppress(Exception):
            self.client.close(timeout=2 * _POLL_SECONDS)


def _in_background(call: Callable[[], Result]) -> Future[Result]:
    """Dask's own timeouts miss a peer that connects and stays silent. A daemon thread can be left behind."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs tracebacks for failures that we name in one line."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
