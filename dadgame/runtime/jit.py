"""How kernels are compiled, and where the machine code is kept."""

import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache
from numpy.typing import NDArray

from dadgame.runtime import compilation
from dadgame.runtime.records import as_bytes

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

wide = cast(Callable[[Any], int], np.int64)
"""Makes an argument a plain 64-bit integer. Numba compiles a callee anew for each other type, and
for each literal."""

_PACKAGE = Path(__file__).parents[1]


@cache
def cache_folder() -> Path | None:
    """A writable folder of the user's own, named after the source of all kernels.

    Numba notices a change in a kernel's own file, but not in the files of its callees.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted([*_PACKAGE.glob("**/kernels/*.py"), _PACKAGE / "runtime/tolerances.py"]):
        digest.update(source.read_bytes())
    user = os.getuid() if hasattr(os, "getuid") else 0
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    choices = [os.environ.get("DADGAME_CACHE"), Path(home, "dadgame")]
    for base in filter(None, [*choices, Path(tempfile.gettempdir(), f"dadgame-{user}")]):
        folder = Path(base, digest.hexdigest()[:16])
        try:
            Path(base).mkdir(mode=0o700, parents=True, exist_ok=True)
            if Path(base).stat().st_uid != user and base not in choices:
                continue  # anyone can plant code in the shared temporary folder
            folder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


class _Watcher(event.Listener):  # type: ignore[misc]
    """Keeps `compilation` informed. Compiling a kernel first compiles those that it calls."""

    depth = 0

    def on_start(self, happening: Any) -> None:
        if self.depth == 0 and self._is_ours(happening):
            compilation.set_running(True)
        self.depth += 1
        if compilation.notice is not None and self._is_ours(happening):
            notice, compilation.notice = compilation.notice, None
            notice()

    def on_end(self, happening: Any) -> None:
        self.depth -= 1
        if self.depth == 0 and self._is_ours(happening):
            compilation.set_running(False)

    @staticmethod
    def _is_ours(happening: Any) -> bool:
        return bool(happening.data["dispatcher"].py_func.__module__.startswith("dadgame."))


event.register("numba:compile", _Watcher())


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """Compiles again where a file is damaged, and does without the cache where the disk is full."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            with compilation.counting():
                return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise nearly anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(signature, compiled)


def _compile(function: Function, **options: bool | str) -> Function:
    # Kernels allocate nothing, so they can do without reference counts (`_nrt`), which would cost
    # more than the work itself on every call that passes a tuple of arrays.
    decorate = numba.njit(_nrt=False, error_model="numpy", no_cfunc_wrapper=True, **options)
    return cast(Function, decorate(function))


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def part(function: Function) -> Function:
    """Compile a function as part of the kernel that calls it.

    Every kernel is compiled together with all its callees once more, so a deep chain of calls
    would make the first run slow.
    """
    return _compile(function, inline="always")


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It releases the interpreter lock, and is cached."""
    folder, before = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        compiled: Any = _compile(function, nogil=True)
        if folder is not None and not numba.config.DISABLE_JIT:
            compiled._cache = _ForgivingCache(function)
        return cast(Function, compiled)
    finally:
        numba.config.CACHE_DIR = before


def grown(array: Array, *sizes: int) -> Array:
    """The array, or a copy with room to spare if its first axes are shorter than `sizes`."""
    axes = list(zip(sizes, array.shape, strict=False))
    if all(size <= now for size, now in axes):
        return array
    shape = [now if size <= now else max(size, 2 * now) for size, now in axes]
    larger = np.zeros((*shape, *array.shape[len(shape) :]), array.dtype)
    as_bytes(larger)[tuple(map(slice, array.shape))] = as_bytes(array)
    return larger
