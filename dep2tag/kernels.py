"""Compile numba kernels with a cache, wherever one can be written."""

import os
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_INNER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}

# Numba compiles a kernel anew for each literal or width that it is called with; this cast prevents that.
plain = cast(Callable[[Any], int], np.int64)


def kernel(function: Function) -> Function:
    """`njit`, cached. The cache misses an edit to a callee in another file, so keep callees beside it."""
    return _compiled(function, fastmath=False)


def dense_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered, so that they vectorise. Infinities keep their meaning."""
    return _compiled(function, fastmath={"reassoc", "contract"})


def flat_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so is spared the counting of references to its arrays."""
    return _compiled(function, fastmath=False, _nrt=False)


def flat_dense_kernel(function: Function) -> Function:
    """Both flat and dense."""
    return _compiled(function, fastmath={"reassoc", "contract"}, _nrt=False)


def inner_kernel(function: Function) -> Function:
    """A function that only kernels call. Without an entry from Python, it compiles much sooner."""
    return cast(Function, numba.njit(**_INNER)(function))


def flat_inner_kernel(function: Function) -> Function:
    """A function that only flat kernels call."""
    return cast(Function, numba.njit(**_INNER, _nrt=False)(function))


def _compiled(function: Function, fastmath: bool | set[str], **further: bool) -> Function:
    options = {
        "nogil": True,
        "fastmath": fastmath,
        "error_model": "numpy",
        "no_cfunc_wrapper": True,
        **further,
    }
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(Function, numba.njit(**options)(function))


class _CompileNotice(event.Listener):
    def on_start(self, started: Any) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith("dep2tag")
        # The variable also reaches worker processes, so the notice is given once.
        if ours and not os.environ.get("DEP2TAG_QUIET_COMPILE"):
            os.environ["DEP2TAG_QUIET_COMPILE"] = "1"
            print("Compiling kernels. This takes a while, on the first run only.", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
