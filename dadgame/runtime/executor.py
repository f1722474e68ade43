"""Runs kernels on threads, and stops them when the clock or Ctrl-C says so."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np

from dadgame.runtime.clock import Clock, OutOfTime

Item = TypeVar("Item")
Result = TypeVar("Result")


class Executor:
    """The threads of one computation, and the flag that its kernels poll."""

    def __init__(self, threads: int = 1) -> None:
        self.threads, self.clock = threads, Clock()
        self.stop = np.zeros(1, dtype=np.int64)
        self.on_exit: list[Callable[[], None]] = []
        """Called whenever a task ends."""
        self._pool: ThreadPoolExecutor | None = None

    def run(self, task: Callable[[], object], clock: Clock, in_place: bool = False) -> None:
        """Run a task in another thread, since neither the clock nor Ctrl-C reaches a kernel.

        A task that calls a user's code stays `in_place`, as that code may be tied to this thread.
        So may one whose kernels are all quick. Either must call `check` often.
        """
        clock.check()
        self.stop[0], self.clock = 0, clock if in_place else Clock()
        with ThreadPoolExecutor(self.threads) as self._pool, ThreadPoolExecutor(1) as background:
            try:
                if in_place:
                    task()
                    return
                future = background.submit(task)
                while not wait([future], min(clock.remaining, 0.05)).done:
                    clock.check()
            finally:
                self.stop[0] = 1
                for clean_up in self.on_exit:
                    clean_up()
        future.result()

    def check(self) -> None:
        """Unwind the task if it was told to stop. What a stopped kernel found is incomplete."""
        if self.stop[0]:
            raise OutOfTime
        self.clock.check()

    def map(self, job: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """Do a job on each item, side by side."""
        if self._pool is None or self.threads == 1 or len(items) == 1:
            results = [job(item) for item in items]
        else:
            results = list(self._pool.map(job, items))
        self.check()
        return results
