"""Batches give the same answers however they are spread, and leave nothing running."""

import os
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import dadgame as dg
from dadgame.runtime.cancellation import Cancellation, Cancelled
from dadgame.runtime.clock import Clock, OutOfTime
from dadgame.uncertainty import batch
from dadgame.uncertainty.batch import BatchSolver

NAMES = list("abcdef")
OUTCOMES = list(np.random.default_rng(0).choice([0.0, 1.0], (40, 6)))
WEIGHT = 1


@pytest.fixture(autouse=True)
def everything_is_dear(monkeypatch):
    for name in ("_DEAR_OUTCOME", "_DEAR_BATCH", "_PROCESSES_AFTER"):
        monkeypatch.setattr(batch, name, 0)
    threads = threading.active_count()
    yield
    assert threading.active_count() <= threads


def started(function, **options):
    """A solver whose processes are either ready or have failed."""
    solver = BatchSolver(dg.BlackBox(function, NAMES, maximize=True, **options), threads=2)
    solver.solve(OUTCOMES[:1])
    while not (solver._pool.ready or solver._pool.failed):
        time.sleep(0.01)
    return solver


def payoffs(solver, clock=None):
    return [outcome.payoff for outcome in solver.solve(OUTCOMES, clock)]


def test_a_lambda_runs_in_processes_with_its_module_as_it_is_now(monkeypatch):
    monkeypatch.setitem(globals(), "WEIGHT", 7)
    with started(lambda states: WEIGHT * sum(states.values())) as solver:
        processes = solver._pool._processes
        assert payoffs(solver) == [7 * states.sum() for states in OUTCOMES]
        assert not solver._pool.failed
    assert [process.poll() is None for process in processes] == [False, False]


def test_a_function_that_writes_a_file_or_keeps_count_stays_in_this_process(tmp_path):
    calls = []

    def counting(states):
        calls.append(states)
        return 1

    def writing(states):
        with open(tmp_path / "log", "a") as log:
            print(os.getpid(), file=log)
        return 1

    for function in (counting, writing):
        with started(function) as solver:
            assert payoffs(solver) == [1] * 40
    assert len(calls) == 41
    assert (tmp_path / "log").read_text().split() == [str(os.getpid())] * 41
    with started(writing, parallel=True) as solver:
        payoffs(solver)
    assert len(set((tmp_path / "log").read_text().split())) == 3


def test_what_cannot_be_copied_stays_in_this_process():
    lock = threading.Lock()
    with started(lambda states: lock.locked() + states["a"]) as solver:
        assert payoffs(solver) == [states[0] for states in OUTCOMES]


def test_an_error_in_a_process_is_raised_with_its_cause():
    damaged = next(states for states in OUTCOMES if states.sum() == 1)
    assert damaged is not OUTCOMES[0]
    solver = started(lambda states: 1 / (sum(states.values()) - 1))
    with pytest.raises(dg.DadgameError, match="ZeroDivisionError") as caught:
        payoffs(solver)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_a_time_limit_ends_processes_in_the_middle_of_a_call():
    first = OUTCOMES[0].tolist()
    solver = started(lambda states: [*states.values()] == first or time.sleep(600))
    processes = solver._pool._processes
    with pytest.raises(OutOfTime):
        payoffs(solver, Clock(0.1))
    assert all(process.poll() is not None for process in processes)


def test_cancelling_ends_a_batch_after_the_outcome_in_hand():
    flag, calls = Cancellation(), []
    box = dg.BlackBox(lambda _: calls.append(flag.cancel()) or 1, NAMES, maximize=True)
    with flag.scope(), pytest.raises(Cancelled):
        payoffs(BatchSolver(box), Clock())
    assert len(calls) == 1


def test_tied_solutions_are_the_same_on_any_number_of_threads():
    tied = dg.LinearProgram(
        np.ones(6), [np.ones(6)], at_most=2, upper=1, maximize=True,
        components=dict(zip(NAMES, range(6), strict=True)),
    )  # fmt: skip
    found = []
    for threads in (1, 3):
        with BatchSolver(tied, threads) as solver:
            answers = solver.solve(OUTCOMES) + solver.solve(OUTCOMES[::-3]) + solver.solve([])
            assert (solver._executor is not None) == (threads > 1)
        found.append([(answer.payoff, answer.needs.tolist()) for answer in answers])
    assert found[0] == found[1]


def test_a_script_without_a_main_guard_runs_once(tmp_path):
    script = """
import time, numpy, dadgame
from dadgame.uncertainty import batch
print("started")
batch._PROCESSES_AFTER = 0
box = dadgame.BlackBox(lambda states: time.sleep(0.002) or 5, ["a"], maximize=True)
solver = batch.BatchSolver(box, 2)
while not (solver._executor or (solver._pool and solver._pool.failed)):
    answers = solver.solve([numpy.ones(1)] * 4)
print(answers[-1].payoff, solver._pool.failed)
"""
    (tmp_path / "study.py").write_text(script)
    ran = subprocess.run([sys.executable, tmp_path / "study.py"], capture_output=True, text=True)
    assert (ran.stdout, ran.stderr) == ("started\n5.0 False\n", "")
