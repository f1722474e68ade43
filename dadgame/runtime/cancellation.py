"""Stops a computation from another thread, as Ctrl-C would."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Cancelled(KeyboardInterrupt):
    """Unwinds a cancelled computation. Whatever survives Ctrl-C survives this too."""


class Cancellation:
    """A flag that any thread may raise, and that every `Clock` made in its `scope` obeys.

    `poll` reads a flag that is kept elsewhere, such as in another process. It is called often.
    """

    def __init__(self, poll: Callable[[], bool] | None = None) -> None:
        self._event, self._poll = threading.Event(), poll

    def cancel(self) -> None:
        """Ask the computation to stop. It returns its best result so far, as "interrupted"."""
        self._event.set()

    @property
    def cancelled(self) -> bool:
        """Has the computation been asked to stop?"""
        return self._event.is_set() or (self._poll is not None and self._poll())

    @contextmanager
    def scope(self) -> Iterator[None]:
        """Make this flag govern all that the calling thread starts inside the block."""
        token = current.set(self)
        try:
            yield
        finally:
            current.reset(token)


current: ContextVar[Cancellation | None] = ContextVar("cancellation", default=None)
