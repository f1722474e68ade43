"""Doubts: input that is valid, but may not mean what its author meant."""

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any

Listener = Callable[[str], object]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_SHOWN = 4


class DadgameWarning(UserWarning):
    """The input was accepted, but may have been misread. The message names the remedy."""


def doubt(text: str) -> None:
    """Tell the listener, or else warn at the user's line that led here."""
    if (listener := _listener.get()) is not None:
        listener(text)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "dadgame":
        frame, level = frame.f_back, level + 1
    warnings.warn(text, DadgameWarning, stacklevel=level)


@contextmanager
def doubts_to(listener: Listener) -> Iterator[None]:
    """Hand each distinct doubt that is raised inside to `listener`, in place of a warning."""
    heard: set[str] = set()

    def once(text: str) -> None:
        if text not in heard:
            heard.add(text)
            listener(text)

    token = _listener.set(once)
    try:
        yield
    finally:
        _listener.reset(token)


def some(names: Sequence[Any] | Any) -> str:
    """The first name, with a few of the others in brackets."""
    first, *others = (f"{name!r:.80}" for name in names[:_SHOWN])
    if len(names) > _SHOWN:
        others.append(f"{len(names) - _SHOWN:,} more")
    return f"{first} (also {', '.join(others)})" if others else first


def counted(number: int, noun: str) -> str:
    """As in "1 arc" and "1,200 arcs"."""
    return f"{number:,} {noun}{'s' * (number != 1)}"
