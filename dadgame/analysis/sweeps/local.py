"""Answer a sweep's points in this process, or in worker processes on this machine.

The workers are not a standard pool, which can neither stop a running point nor say which point a
dead worker held.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait

from dadgame.analysis.sweeps.carryover import Carryover
from dadgame.analysis.sweeps.question import Answer, PointQuestion, failure
from dadgame.errors import DadgameError
from dadgame.io.scenario import Scenario

Work = Iterator[tuple[int, Scenario]]
"""Numbered points."""
Answers = Generator[tuple[int, Answer], None, None]
"""Their answers, as they finish. Closing it stops the work."""


def answer_here(question: PointQuestion, work: Work) -> Answers:
    """One point after another."""
    carryover = Carryover()
    for number, scenario in work:
        yield number, question.answer(scenario, carryover)


def answer_in_processes(question: PointQuestion, work: Work, jobs: int) -> Answers:
    """`jobs` points at a time. A point that kills its worker fails, and a new worker goes on."""
    workers: list[_WorkerProcess] = []
    try:
        while len(workers) < jobs:
            workers.append(_WorkerProcess(question))
        while workers:
            ready = wait([worker.pipe for worker in workers])
            for worker in [worker for worker in workers if worker.pipe in ready]:
                if (done := worker.collect()) is not None:
                    yield done
                if worker.dead:
                    workers.append(_WorkerProcess(question))
                if worker.dead or not worker.assign(work):
                    worker.stop()
                    workers.remove(worker)
    finally:
        for worker in workers:
            worker.stop()


class _WorkerProcess:
    def __init__(self, question: PointQuestion) -> None:
        # A forked child would hang in a solver whose threads did not come with it.
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.dead = False
        self._point: int | None = None
        self._process = context.Process(target=_serve, args=(question, theirs), daemon=True)
        with _holding_ctrl_c(), theirs:
            self._process.start()

    def collect(self) -> tuple[int, Answer] | None:
        """The answer to the point in hand, or None from a worker that has only just started."""
        try:
            answer = self.pipe.recv()
        except (EOFError, OSError):
            self.dead = True
            self._process.join()
            died = f"died with exit code {self._process.exitcode}"
            if self._point is None:
                raise DadgameError(
                    f"A worker process {died} as it started. In a script, call sweep under "
                    '`if __name__ == "__main__":`, or use one job.'
                ) from None
            advice = "If memory ran out, use fewer jobs."
            answer = failure(DadgameError(f"The worker process {died}. {advice}"))
        return None if self._point is None else (self._point, answer)

    def assign(self, work: Work) -> bool:
        """Hand over the next point, if there is one."""
        self._point, scenario = next(work, (None, None))
        if scenario is not None:
            with suppress(OSError):  # `collect` reports a dead worker
                self.pipe.send(scenario)
        return scenario is not None

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


@contextmanager
def _holding_ctrl_c() -> Iterator[None]:
    """A child inherits the hold, so Ctrl-C during its start prints no traceback."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # its start would lift the hold
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(question: PointQuestion, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C stops
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    sys.stdout = sys.stderr  # what a plug-in prints must not mix with the parent's results
    with suppress(EOFError, OSError):
        pipe.send(None)
        carryover = Carryover()
        while True:
            pipe.send(question.answer(pipe.recv(), carryover))


def _exit_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)
