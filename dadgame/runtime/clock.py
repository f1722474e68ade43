"""Time limits."""

import math
import time
from typing import Literal

from dadgame.errors import number
from dadgame.runtime import cancellation, compilation

Stopped = Literal["time_limit", "stalled", "interrupted"]
"""Why a computation ended early."""

EXTRA_SECONDS = 10.0
"""What the figures shown beside a result, such as the undefended value, get after a quick solve."""


class OutOfTime(Exception):
    """Unwinds a computation whose time limit has passed. It never reaches the user."""

    status: Literal["time_limit", "stalled"] = "time_limit"


class Stalled(OutOfTime):
    """Ends a computation that has time left, but whose bounds can move no further."""

    status = "stalled"


def status_of(stop: OutOfTime | KeyboardInterrupt) -> Stopped:
    """The status of a computation that this exception has ended."""
    return stop.status if isinstance(stop, OutOfTime) else "interrupted"


def stop_if(status: str | None) -> None:
    """The reverse of `status_of`: end this computation too, if a part of it was cut short."""
    if status == "interrupted":
        raise KeyboardInterrupt
    if status == "time_limit":
        raise OutOfTime
    if status == "stalled":
        raise Stalled


def _now() -> float:
    return time.perf_counter() - compilation.seconds()


class Clock:
    """Counts the seconds since it was made, towards an optional limit. Compiling is free."""

    def __init__(self, limit: float | None = None) -> None:
        unlimited = limit is None or limit == math.inf
        self.limit = math.inf if unlimited else number(limit, "time_limit")
        self._start, self._cancellation = _now(), cancellation.current.get()

    @property
    def seconds(self) -> float:
        """The time used."""
        return _now() - self._start

    @property
    def remaining(self) -> float:
        """The time left, which may be infinite."""
        return max(self.limit - self.seconds, 0.0)

    @property
    def expired(self) -> bool:
        """Would `check` raise?"""
        cancelled = self._cancellation is not None and self._cancellation.cancelled
        return cancelled or self.seconds >= self.limit

    def check(self) -> None:
        """Raise `OutOfTime` once the limit has passed, and `Cancelled` once asked to stop."""
        if self._cancellation is not None and self._cancellation.cancelled:
            raise cancellation.Cancelled
        if self.seconds >= self.limit:
            raise OutOfTime
