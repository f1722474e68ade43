"""Splits a depth-first search among workers, with the same result for any number of threads.

Each worker takes a counted number of steps. Only then do they exchange results and branches, in a
fixed order. Threads decide how soon that happens, and nothing else.
"""

from collections.abc import Callable
from typing import Any, Generic, Protocol, TypeVar

from dadgame.algorithms.branch_and_bound.kernels.plan import (
    Plan,
    Region,
    budget_to_share,
    split_off,
)


class Searcher(Protocol):
    """What a worker of either player's search offers."""

    plan: Plan

    def enter(self, region: Region, parent: Any) -> None:
        """Start on a region, which the worker `parent`, if any, has just split off."""


Worker = TypeVar("Worker", bound=Searcher)


class ParallelSearch(Generic[Worker]):
    """The workers of one search. All but the first are built only once a search runs long."""

    def __init__(self, build: Callable[[int], Worker], most: int) -> None:
        self.workers = [build(0)]
        self.busy: list[Worker] = []
        self._build, self._most = build, most

    def start(self, region: Region) -> None:
        """Drop what is left of the last search, and put one worker on a new one."""
        self.busy = [self.workers[0]]
        self.workers[0].enter(region, None)

    def balance(self) -> None:
        """Give idle workers the largest branches that the busy ones have not begun."""
        for _ in range(min(len(self.busy), self._most - len(self.busy))):
            parent = max(self.busy, key=lambda worker: budget_to_share(worker.plan))
            if (region := split_off(parent.plan)) is None:
                return
            if len(self.busy) == len(self.workers):
                self.workers.append(self._build(len(self.workers)))
            idle = next(worker for worker in self.workers if worker not in self.busy)
            idle.enter(region, parent)
            self.busy.append(idle)
