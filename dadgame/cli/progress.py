"""What standard error shows while a command works."""

import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from typing import TYPE_CHECKING

from dadgame.cli.terminal import amount, console, note, percent

if TYPE_CHECKING:
    from dadgame.results import Bounds

QUIET_SECONDS = 0.5
"""Work that ends sooner shows no progress."""


class _StatusLine:
    """The task, its time so far, and its latest bounds."""

    def __init__(self, task: str) -> None:
        self._task = task
        self._start = time.perf_counter()
        self._bounds: Bounds | None = None

    def update(self, bounds: "Bounds") -> None:
        self._bounds = bounds

    def __rich__(self) -> str:
        seconds, bounds = time.perf_counter() - self._start, self._bounds
        if seconds < QUIET_SECONDS:
            return ""
        parts = [f"{self._task}: {seconds:.0f} s"]
        if bounds is not None:
            from dadgame.results import relative_gap

            parts.append(f"bounds {amount(bounds.lower)} to {amount(bounds.upper)}")
            if (gap := relative_gap(bounds.lower, bounds.upper)) < math.inf:
                parts.append(f"gap {percent(gap)}")
        return f"{', '.join(parts)}. Ctrl-C stops."


def announce_compilation() -> None:
    """Have the library say so on standard error before it compiles its kernels."""
    from dadgame.runtime import compilation

    compilation.notice = lambda: note(
        "First run: compiling the kernels, which takes about half a minute. They are kept."
    )


@contextmanager
def working(task: str = "Solving") -> Iterator[Callable[["Bounds"], None]]:
    """Show a live status line on a terminal, and yield the `progress` callback that feeds it.

    Whatever else is printed meanwhile goes to standard error.
    """
    line = _StatusLine(task)
    with ExitStack() as stack:
        if sys.stderr.isatty():
            from rich.live import Live

            stack.enter_context(Live(line, console=console(stderr=True), transient=True))
        stack.enter_context(output_to_stderr())
        yield line.update


@contextmanager
def output_to_stderr() -> Iterator[None]:
    """Keep standard output for the result, also from compiled code: Gurobi prints on Ctrl-C."""
    with ExitStack() as stack:
        with suppress(OSError, ValueError):  # either stream may be closed
            sys.stdout.flush()
            stack.callback(_restore_output, os.dup(1))
            os.dup2(2, 1)
        stack.enter_context(redirect_stdout(sys.stderr))
        yield


def _restore_output(descriptor: int) -> None:
    if sys.platform != "win32":
        import ctypes

        ctypes.CDLL(None).fflush(None)
    os.dup2(descriptor, 1)
    os.close(descriptor)


@contextmanager
def finishing() -> Iterator[None]:
    """Put off a first Ctrl-C until what was found has been saved. A second one stops at once."""
    main = threading.current_thread() is threading.main_thread()
    if not main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def put_off(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        note("Saving what was found. Press Ctrl-C again to give that up.")

    signal.signal(signal.SIGINT, put_off)
    try:
        yield
    finally:
        pressed = signal.signal(signal.SIGINT, signal.default_int_handler) is not put_off
    if pressed:
        raise KeyboardInterrupt
