"""One time limit, and one Ctrl-C, for an analysis that solves and scores many times."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal, TypeVar

import attrs

from dadgame.algorithms.best_response import Response
from dadgame.results import Evaluation, Solution
from dadgame.runtime.clock import Clock, OutOfTime, status_of, stop_if

Completion = Literal["complete", "time_limit", "stalled", "interrupted"]
Staged = TypeVar("Staged", Solution, Evaluation)


class Stages:
    """Shares the time left among the stages of an analysis, and records what cut them short."""

    def __init__(self, time_limit: float | None) -> None:
        self.clock = Clock(time_limit)
        self.status: Completion = "complete"

    def limit(self, share: float = 1.0) -> float | None:
        """A share of the time left, of which there is none after Ctrl-C."""
        if self.status == "interrupted":
            return 0.0
        return None if self.clock.limit == math.inf else share * self.clock.remaining

    def needed(self, work: Callable[[float | None], Staged], share: float = 1.0) -> Staged:
        """Run a stage that takes a time limit and must give a result, however loose its bounds."""
        try:
            result = work(self.limit(share))
        except KeyboardInterrupt:
            self.status = "interrupted"
            result = work(0.0)
        self.note(result.status)
        if (self.status, result.status) == ("interrupted", "time_limit"):
            return attrs.evolve(result, status="interrupted")  # it was Ctrl-C that took its time
        return result

    @contextmanager
    def optional(self, share: float = 1.0) -> Iterator[Clock]:
        """Run a stage that is abandoned when its clock runs out or on Ctrl-C."""
        try:
            yield Clock(self.limit(share))
        except (OutOfTime, KeyboardInterrupt) as stop:
            self.note(status_of(stop))

    def note(self, status: str) -> None:
        """Record how a stage ended."""
        if status == "interrupted":
            self.status = "interrupted"
        elif status == "time_limit" and self.status == "complete":
            self.status = "time_limit"
        elif status == "stalled" and self.status == "complete":
            self.status = "stalled"


def finished(response: Response) -> Response:
    """A response that is proven best."""
    stop_if(response.stopped)
    return response
