"""Answers the compiled search's requests for outcomes, through the operator's own `Operation`."""

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.cache import (
    ESTIMATED,
    SCREENED,
    SCREENING,
    SOLVED,
    Cache,
)
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.oracle import Oracle
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.frozen import Floats
from dadgame.recourse.base import OutcomeWithLosses
from dadgame.runtime.jit import Array, grown
from dadgame.uncertainty.batch import BatchSolver


class OperatorCalls:
    """Writes into a cache only what the operator's declared properties make true."""

    def __init__(self, problem: Problem, oracle: Oracle) -> None:
        recourse, odds = problem.game.recourse, problem.game.odds
        self._oracle, self._executor, self._monotone = oracle, problem.executor, recourse.monotone
        self._solver = BatchSolver(recourse, problem.executor.threads)
        problem.executor.on_exit.append(self._solver.close)
        oracle.status.screens = self._solver.screens
        self._states, self._everyone = odds.states[odds.kind], np.arange(len(odds.kind))
        self._bottoms = self._states[self._everyone, oracle.parts["bottom"]]
        self._can_fail = recourse.can_fail
        """If so, losses are ignored: they could prune the attack that leaves no solution."""
        self.has_losses = True
        """Has every solution so far come with its losses?"""
        self.most_used = 0
        """The most components that any solution so far has used."""

    def answer(self, cache: Cache) -> Cache:
        """Answer all requests. Return the cache, which may have had to grow."""
        oracle = self._oracle
        requests = oracle.requests[: oracle.status.requests]
        numbers, screen = oracle.requested[: len(requests)], requests["screen"]
        states = self._states[self._everyone, numbers]
        if screen.any():
            self._screen(cache, requests["place"][screen], states[screen])
            requests["place"][screen] = -1  # done, even if the solves below are interrupted
        if not screen.all():
            fallen = (numbers[~screen] < oracle.parts["top"]).sum(axis=1)
            cache = self._solve(cache, requests["place"][~screen], states[~screen], fallen)
        oracle.status.requests = 0
        return cache

    def _solve(self, cache: Cache, places: Array, states: Floats, fallen: Array) -> Cache:
        outcomes = self._solver.solve(list(states), self._executor.clock)
        needs, losses = states, np.full(states.shape, np.inf)
        unknown = np.full(states.shape[1], np.inf)
        if self._monotone:
            needs = np.minimum(
                [unknown if one.needs is None else one.needs for one in outcomes], needs
            )
        if self._monotone and not self._can_fail:
            losses = np.array(
                [one.losses if isinstance(one, OutcomeWithLosses) else unknown for one in outcomes]
            )
        used = (
            (needs > self._bottoms) & (losses > 0) & (fallen < self._oracle.status.largest)[:, None]
        )
        self.has_losses &= bool(np.isfinite(losses[used]).all())
        counts, first = used.sum(axis=1), cache.usage.uses
        self.most_used, last = max(self.most_used, int(counts.max())), first + counts.sum()
        cache = cache._replace(uses=grown(cache.uses, last + len(self._states)))
        uses, cache.usage.uses = cache.uses[first:last], last
        uses["component"], uses["status"] = used.nonzero()[1], ESTIMATED
        uses["loss"] = uses["drop"] = _rounded_up(losses[used])
        entries = cache.entries
        entries["payoff"][places] = [outcome.payoff for outcome in outcomes]
        entries["first"][places], entries["count"][places] = (
            first + counts.cumsum() - counts,
            counts,
        )
        entries["status"][places] = SOLVED
        return cache

    def _screen(self, cache: Cache, places: Array, states: Floats) -> None:
        """A floor at state 0 holds at a higher bottom state only if the operator is monotone."""
        entries, states = cache.entries[places[places >= 0]], states[places >= 0]
        counts = entries["count"].astype(np.int64)
        rows = np.repeat(np.arange(len(entries)), counts)
        uses = np.arange(len(rows)) + (entries["first"] + counts - counts.cumsum())[rows]
        asked = cache.uses["status"][uses] == SCREENING
        rows, uses = rows[asked], uses[asked]
        components = cache.uses["component"][uses].astype(np.int64)
        ends = np.searchsorted(rows, np.arange(len(entries) + 1)).tolist()
        requests = [(one, components[ends[row] : ends[row + 1]]) for row, one in enumerate(states)]
        floors = np.concatenate([[], *self._solver.screen(requests, self._executor.clock)])
        holds = self._monotone | (self._bottoms[components] == 0)
        drops = np.where(holds, entries["payoff"][rows] - floors, np.inf)
        cache.uses["drop"][uses] = np.fmin(cache.uses["drop"][uses], _rounded_up(drops))
        cache.uses["status"][uses] = SCREENED


def _rounded_up(amounts: Floats) -> Array:
    with np.errstate(over="ignore"):
        single = amounts.astype(np.float32)
    return np.where(single < amounts, np.nextafter(single, np.float32(np.inf)), single)
