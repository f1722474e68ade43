"""What the rest of the package knows of compilation, without importing the compiler."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

notice: Callable[[], None] | None = None
"""Called once, before the first kernel is compiled rather than loaded from the cache."""

_stopwatch: tuple[float, float | None] = 0.0, None


def seconds() -> float:
    """The time that this process has spent compiling kernels, which no time limit counts."""
    total, since = _stopwatch
    return total if since is None else total + time.perf_counter() - since


def set_running(running: bool) -> None:
    """Start or stop counting."""
    global _stopwatch
    _stopwatch = seconds(), time.perf_counter() if running else None


@contextmanager
def counting() -> Iterator[None]:
    """Count a block as compilation, such as loading kernels or waiting for them."""
    nested = _stopwatch[1] is not None
    set_running(True)
    try:
        yield
    finally:
        set_running(nested)
