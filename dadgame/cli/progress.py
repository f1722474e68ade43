"""What standard error shows while a command works."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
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

    Whatever a plug-in prints meanwhile goes to standard error.
    """
    line = _StatusLine(task)
    with ExitStack() as stack:
        if sys.stderr.isatty():
            from rich.live import Live

            stack.enter_context(Live(line, console=console(stderr=True), transient=True))
        stack.enter_context(redirect_stdout(sys.stderr))
        yield line.update
