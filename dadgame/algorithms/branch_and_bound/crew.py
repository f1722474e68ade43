"""Shares a depth-first search among threads, with the same result for any number of them.

A search is split over a fixed number of *lanes*. Each does a counted amount of work, and only
then do they compare notes, in a fixed order. Threads decide how soon that happens, and no more.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Generic, Protocol, TypeVar

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.plan import (
    Plan,
    Region,
    budget_to_share,
    split_off,
)
from dadgame.runtime.clock import Clock, OutOfTime

LANES = 8
Item = TypeVar("Item")
Result = TypeVar("Result")


class Shop:
    """The threads of one computation, and the flag that stops its kernels."""

    def __init__(self, threads: int = 1) -> None:
        self.stop = np.zeros(1, dtype=np.int64)
        self._threads = min(threads, LANES)
        self._pool: ThreadPoolExecutor | None = None

    def supervise(self, task: Callable[[], object], clock: Clock) -> None:
        """Run a task in another thread, since neither the clock nor Ctrl-C reaches a kernel."""
        clock.check()
        self.stop[0] = 0
        with ThreadPoolExecutor(self._threads) as self._pool, ThreadPoolExecutor(1) as foreman:
            try:
                future = foreman.submit(task)
                while not wait([future], min(clock.remaining, 0.1)).done:
                    clock.check()
            finally:
                self.stop[0] = 1
        future.result()

    def check(self) -> None:
        """Unwind the task if it was told to stop. What a stopped kernel found is incomplete."""
        if self.stop[0]:
            raise OutOfTime

    def map(self, job: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """Do a job on each item, side by side."""
        if self._pool is None or self._threads == 1 or len(items) == 1:
            results = [job(item) for item in items]
        else:
            results = list(self._pool.map(job, items))
        self.check()
        return results


class Searcher(Protocol):
    """One lane."""

    plan: Plan

    def enter(self, region: Region, parent: "Searcher | None") -> None:
        """Start on a region, which `parent` has just split off."""


Lane = TypeVar("Lane", bound=Searcher)


class Crew(Generic[Lane]):
    """The lanes of one search. Further ones are only built once a search runs long."""

    def __init__(self, build: Callable[[], Lane]) -> None:
        self.lanes = [build()]
        self.busy: list[Lane] = []
        self._build = build

    def start(self, region: Region) -> None:
        """Drop what is left of the last search, and put one lane on a new one."""
        self.busy = [self.lanes[0]]
        self.lanes[0].enter(region, None)

    def share_out(self) -> None:
        """Give idle lanes the largest branches that the busy ones have not begun."""
        for _ in range(min(len(self.busy), LANES - len(self.busy))):
            parent = max(self.busy, key=lambda lane: budget_to_share(lane.plan))
            if (region := split_off(parent.plan)) is None:
                return
            if len(self.busy) == len(self.lanes):
                self.lanes.append(self._build())
            idle = next(lane for lane in self.lanes if lane not in self.busy)
            idle.enter(region, parent)
            self.busy.append(idle)
