"""Compile numba kernels with a cache, wherever one can be written."""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import cgutils, event
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from dep2tag.caches import code_digest, user_cache

Function = TypeVar("Function", bound=Callable[..., Any])

_INNER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
_SEAL_BYTES = hashlib.sha256().digest_size
# Of these, a dispatcher that only compiles and runs needs the first two.
_CACHE_CALLS = {"load_overload", "save_overload", "cache_path", "enable", "disable", "flush"}

# Numba compiles a kernel anew for each literal or width that it is called with; this cast prevents that.
plain = cast(Callable[[Any], int], np.int64)


def kernel(function: Function) -> Function:
    """`njit`, cached until its module, or any that this imports from dep2tag, is edited."""
    return _compiled(function)


def dense_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered, so that they vectorise. Infinities keep their meaning."""
    return _compiled(function, fastmath={"reassoc", "contract"})


def flat_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so is spared the counting of references to its arrays."""
    return _compiled(function, _nrt=False)


def flat_dense_kernel(function: Function) -> Function:
    """Both flat and dense."""
    return _compiled(function, fastmath={"reassoc", "contract"}, _nrt=False)


def flat_inner_kernel(function: Function) -> Function:
    """A function that only flat kernels call. Without an entry from Python, it compiles much sooner."""
    return cast(Function, numba.njit(**_INNER, _nrt=False)(function))


@intrinsic
def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        flags = [cgutils.int32_t(flag) for flag in (0, 3, 1)]  # to be read, into every cache, as data
        kind = cgutils.ir.FunctionType(cgutils.ir.VoidType(), [address.type, *(flag.type for flag in flags)])
        builder.call(
            builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind), [address, *flags]
        )

    return numba.void(array, numba.int64), generate


# In a kernel: start to fetch an element of a C-ordered array, by its flat index. No index can do harm.
prefetch = cast(Callable[[np.ndarray, Any], None], _prefetch)


def _compiled(function: Function, **options: Any) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    # The digest is taken on import, or an edit during a run would put old code under the new digest.
    code = code_digest(function.__module__)
    if code and not function.__closure__ and _takes_our_cache(compiled):
        compiled._cache = _Cache(function, code)
    return cast(Function, compiled)


def _takes_our_cache(compiled: Any) -> bool:
    """Whether this numba calls its cache as `_Cache` expects."""
    try:
        theirs: Any = type(compiled._cache)
        calls = [theirs.load_overload, theirs.save_overload]
        return theirs.__base__.__abstractmethods__ <= _CACHE_CALLS and all(
            call.__code__.co_argcount == 3 for call in calls
        )
    except AttributeError:
        return False


class _Cache:
    """In place of numba's cache, which misses an edit to any other file and trusts what it reads.

    An entry is one file: a seal over the source and the machine code, then that code. Any failure,
    be it the disk's or a change in numba's internals, only means that the kernel is compiled again.
    """

    cache_path = None

    def __init__(self, function: Callable[..., Any], code: bytes) -> None:
        self._function = function
        self._versions = code + f"{numba.__version__} {np.__version__} {sys.version}".encode()

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            rtsys.initialize(context)  # the rest of numba is slow to import, and only compiling needs it
            for file in self._files(signature, context.codegen()):
                with suppress(OSError):
                    content = file.read_bytes() if file.is_file() else b""
                    if content[:_SEAL_BYTES] == self._seal(packed := content[_SEAL_BYTES:]):
                        return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(packed))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
                return
            packed = numba.core.serialize.dumps(compiled._reduce())
            for file in self._files(signature, compiled.codegen):
                if _stored(file, self._seal(packed) + packed):
                    return

    def _seal(self, packed: bytes) -> bytes:
        return hashlib.sha256(self._versions + packed).digest()

    def _files(self, signature: Any, codegen: Any) -> list[Path]:
        """Where the entry may lie, best first."""
        function, source = self._function, Path(self._function.__code__.co_filename)
        kind = function.__module__, sys.version_info[:2], codegen.magic_tuple(), [*map(_described, signature)]
        variant = hashlib.sha256(ascii(kind).encode()).hexdigest()[:16]
        chosen = os.environ.get("NUMBA_CACHE_DIR")
        folders = [chosen] if chosen else [source.parent / "__pycache__", user_cache()]
        name = f"{source.stem}.{function.__name__}-{variant}.nbc"
        return [Path(folder, name) for folder in folders if folder]


def _described(kind: Any) -> object:
    """A type with its fields, since a named tuple may come from a module that the kernel's never imports."""
    if isinstance(kind, numba.types.BaseNamedTuple):
        return kind.instance_class, kind.fields, [*map(_described, kind)]
    return [*map(_described, kind)] if isinstance(kind, numba.types.BaseTuple) else str(kind)


def _stored(file: Path, content: bytes) -> bool:
    draft = file.with_suffix(f".{os.getpid()}.tmp")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        draft.replace(file)
    except OSError:
        with suppress(OSError):
            draft.unlink()
        return False
    return True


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
