"""An object that lives in a process of its own, so that its work never holds up the page."""

import multiprocessing
import os
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

from dep2tag.errors import Dep2tagError
from dep2tag.recursion import deep
from dep2tag.workers import START_METHOD, follow_parent

Tenant = TypeVar("Tenant")
Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")

CONTEXT: Any = multiprocessing.get_context(START_METHOD)


class Resident(Generic[Tenant]):
    """Make it before any thread starts, since it may fork. One thread calls it."""

    def __init__(self, tenant: Tenant, niceness: int = 0) -> None:
        self._pipe, theirs = CONTEXT.Pipe()
        self._process = CONTEXT.Process(target=_serve, args=(tenant, theirs, niceness))
        self._process.start()
        theirs.close()

    def call(
        self,
        method: Callable[Concatenate[Tenant, Arguments], Result],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Result:
        try:
            self._pipe.send((method, arguments, keywords))
            result = self._pipe.recv()
        except (EOFError, OSError):
            raise Dep2tagError(
                "a background process has ended, perhaps for lack of memory; start `annotate` again"
            ) from None
        if isinstance(result, Dep2tagError):
            raise result
        return result

    def close(self) -> None:
        self._process.terminate()
        self._process.join()


def _serve(tenant: object, pipe: Connection, niceness: int) -> None:
    follow_parent()
    if hasattr(os, "nice"):
        os.nice(niceness)
    try:
        while True:
            method, arguments, keywords = pipe.recv()
            try:
                with deep():
                    pipe.send(method(tenant, *arguments, **keywords))
            except Dep2tagError as error:
                pipe.send(error)
    except (EOFError, BrokenPipeError):
        return
