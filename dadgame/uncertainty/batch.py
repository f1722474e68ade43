"""Solves the operator's problem for many outcomes at a time, on several cores where that pays."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import Any

from dadgame.frozen import Floats, Ints
from dadgame.recourse.base import Outcome, Recourse, Screening
from dadgame.runtime.cancellation import Cancellation, Cancelled
from dadgame.runtime.clock import Clock
from dadgame.runtime.processes import ProcessPool
from dadgame.uncertainty.memory import outcome_table

_OPERATIONS = 8
"""A batch is cut into this many chunks, each for an operation of its own. Warm starts, and with
them the choice among tied solutions, are thus the same on any number of threads."""
_DEAR_OUTCOME, _DEAR_BATCH = 2e-4, 2e-3
"""Seconds. Handing over anything quicker costs more than it saves."""
_PROCESSES_AFTER = 0.5
"""Seconds spent on dear outcomes before processes are started, which takes about as long."""
_POLL = 0.05


class BatchSolver:
    """Answers in the order asked. The same requests get the same answers on any `threads`.

    A `clock` ends a batch early, by raising. `close` ends all workers, and a later batch starts
    new ones. It is for use by one thread.
    """

    def __init__(self, recourse: Recourse, threads: int = 1) -> None:
        self._recourse, self._threads = recourse, threads
        self._concurrency = recourse.concurrency
        self._table = outcome_table(recourse) if recourse.flow_graph() is None else None
        self._operations: dict[int, Any] = {0: recourse.operation()}
        self.screens = isinstance(self._operations[0], Screening)
        """Can `screen` be called?"""
        self._seconds_each = {"__call__": 0.0, "screen": 0.0}
        self._dear_seconds = 0.0
        self._executor: ThreadPoolExecutor | None = None
        self._pool: ProcessPool | None = None
        self._clock, self._abandoned = Clock(), False

    def solve(self, outcomes: Sequence[Floats], clock: Clock | None = None) -> list[Outcome]:
        """The optimum at each set of states."""

        def afresh(new: Sequence[Floats]) -> list[Outcome]:
            return self._answer("__call__", [(states,) for states in new], clock)

        return afresh(outcomes) if self._table is None else self._table.outcomes(outcomes, afresh)

    def screen(
        self, requests: Sequence[tuple[Floats, Ints]], clock: Clock | None = None
    ) -> list[Floats]:
        """`Screening.screen` for each request."""
        return self._answer("screen", requests, clock)

    def close(self) -> None:
        """End the workers."""
        if self._pool is not None:
            self._pool.close()
        if self._executor is not None:
            self._executor.shutdown(cancel_futures=True)
        self._executor = None
        self._pool = self._pool if self._pool is not None and self._pool.failed else None

    def __enter__(self) -> "BatchSolver":
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def _answer(
        self, method: str, requests: Sequence[tuple[Any, ...]], clock: Clock | None
    ) -> list[Any]:
        self._clock, self._abandoned = clock or Clock(), False
        threaded = self._concurrency == "threads"
        size = math.ceil(len(requests) / (_OPERATIONS if threaded else 4 * self._threads)) or 1
        chunks = [requests[start : start + size] for start in range(0, len(requests), size)]
        answers: list[Any] = []
        try:
            # Under this flag, a solver gives up even in the middle of an outcome.
            with Cancellation(self._must_stop).scope():
                for place, chunk in enumerate(chunks):
                    if self._worth_spreading(method, len(requests) - len(answers)):
                        answers += self._spread(method, chunks, place)
                        break
                    answers += self._answer_here(method, chunk, place if threaded else 0)
        except BaseException as error:
            self._abandoned = True
            self.close()
            if isinstance(error, Cancelled):
                self._clock.check()
            raise
        return answers

    def _must_stop(self) -> bool:
        return self._abandoned or self._clock.expired

    def _answer_here(self, method: str, chunk: Sequence[tuple[Any, ...]], place: int) -> list[Any]:
        if place not in self._operations:
            self._operations[place] = self._recourse.operation()
        answer, answers = getattr(self._operations[place], method), []
        start = time.perf_counter()
        for request in chunk:
            answers.append(answer(*request))
            if self._must_stop():  # checked afterwards, since the flag may have cut it short
                raise Cancelled
        seconds = time.perf_counter() - start
        self._seconds_each[method] = seconds / len(chunk)
        if self._seconds_each[method] >= _DEAR_OUTCOME:
            self._dear_seconds += seconds
            self._maybe_start_processes(method, chunk, answers)
        return answers

    def _maybe_start_processes(
        self, method: str, chunk: Sequence[tuple[Any, ...]], answers: list[Any]
    ) -> None:
        concurrency = self._concurrency
        wanted = concurrency in ("processes", "processes if pure") and self._threads > 1
        due = self._dear_seconds >= _PROCESSES_AFTER and method == "__call__"
        if wanted and due and self._pool is None:
            known = chunk[-1], answers[-1].payoff
            make = partial(_checked_operation, self._recourse, *known)
            self._pool = ProcessPool(make, self._threads, chunk[0], concurrency != "processes")

    def _worth_spreading(self, method: str, left: int) -> bool:
        each = self._seconds_each[method]
        if self._threads < 2 or left < 2 or each < _DEAR_OUTCOME or each * left < _DEAR_BATCH:
            return False
        if self._concurrency == "threads":
            return True
        return method == "__call__" and self._pool is not None and self._pool.ready

    def _spread(self, method: str, chunks: list[Any], first: int) -> list[Any]:
        """Answer the chunks from `first` on. What a process fails at is done again here."""
        if self._executor is None:
            self._executor = ThreadPoolExecutor(self._threads, "dadgame-outcomes")
        places = range(first, len(chunks))
        futures = [self._executor.submit(self._work, method, chunks[at], at) for at in places]
        answers: list[Any] = []
        for place, future in zip(places, futures, strict=True):
            while not wait([future], _POLL).done:
                if self._must_stop():
                    raise Cancelled
            answers += future.result() or self._answer_here(method, chunks[place], 0)
        return answers

    def _work(self, method: str, chunk: Sequence[tuple[Any, ...]], place: int) -> list[Any] | None:
        if self._pool is not None:
            return self._pool.call(chunk)
        with Cancellation(self._must_stop).scope():
            return self._answer_here(method, chunk, place)


def _checked_operation(recourse: Recourse, request: tuple[Any, ...], payoff: float) -> Any:
    """A copy of the operator counts only if it repeats an answer of the original."""
    operate = recourse.operation()
    if operate(*request).payoff != payoff:
        raise ValueError("The copy gives another answer.")
    return operate
