"""Tests what an operator's problem declares, on random states."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from dadgame.errors import DadgameError
from dadgame.frozen import Bools, Floats
from dadgame.recourse.base import (
    Batching,
    Operation,
    Outcome,
    OutcomeWithLosses,
    Recourse,
    Screening,
)

_MOST_PROBED = 30
"""Components per sample that are changed one at a time."""


def operator_fault(
    recourse: Recourse, copy: Recourse, samples: int, seed: int
) -> tuple[Floats, str] | None:
    """States at which a promise is broken, and a clause on how. `copy` is solved afresh."""
    operate, count = recourse.operation(), len(recourse.components)
    generator = np.random.default_rng(seed)
    scale, trials = abs(operate(np.ones(count)).payoff), []
    for number in range(samples):
        states = generator.choice([0, 0.5, 1, 1], count)
        if number % 2:  # heavy damage alone would leave little for a bound to get wrong
            states[generator.permutation(count)[4:]] = 1
        if (outcome := _solved(recourse, operate, states)) is None:
            continue
        slack = 1e-8 * max(scale, abs(outcome.payoff))
        trials.append(_SolvedOutcome(copy, states, outcome, slack, generator))
        for fault in trials[-1].faults(operate):
            return states, fault
    if recourse.concurrency == "threads":
        with ThreadPoolExecutor(2) as executor:
            for trial, agrees in zip(
                trials, executor.map(_SolvedOutcome.repeats, trials), strict=True
            ):
                if not agrees:
                    return (
                        trial.states,
                        'gives another payoff in a thread. Set concurrency = "none"',
                    )
    return None


def _solved(recourse: Recourse, operate: Operation, states: Floats) -> Outcome | None:
    try:
        return operate(states.copy())
    except DadgameError:
        if recourse.can_fail:
            return None
        raise


class _SolvedOutcome(NamedTuple):
    """One solved outcome. Each check yields what is wrong, and its remedy."""

    recourse: Recourse
    states: Floats
    outcome: Outcome
    slack: float
    generator: np.random.Generator

    def faults(self, operate: Operation) -> Iterator[str]:
        recourse, (payoff, needs) = self.recourse, self.outcome
        if not math.isfinite(payoff):
            yield f"gives the payoff {payoff}. Return a finite number"
        if not self.repeats():
            yield "gives another payoff when solved afresh. Make it depend on the states alone"
        low, high = recourse.payoff_range
        if not low - self.slack <= payoff <= high + self.slack:
            yield f"gives the payoff {payoff:g}, outside its `payoff_range`. Widen that"
        if not recourse.monotone and (needs is not None or recourse.concave):
            claim = "is `concave`" if recourse.concave else "returns `needs`"
            yield f"{claim}, which only a monotone problem may. Set monotone, or leave it out"
        if recourse.monotone:
            yield from self._in_shape()
        if needs is not None:
            yield from self._in_needs(needs)
        if isinstance(operate, Screening):
            yield from self._in_screening(operate)
        if isinstance(operate, Batching):
            batch = np.array([np.ones_like(self.states), self.states])
            if not abs(operate.payoffs(batch)[1] - payoff) <= self.slack:
                yield "gives another payoff through `payoffs`. Make the two agree"

    def repeats(self) -> bool:
        return abs(self._payoff(self.states) - self.outcome.payoff) <= self.slack

    def _in_shape(self) -> Iterator[str]:
        payoff, names = self.outcome.payoff, self.recourse.components.names
        for component in self._some(self.states < 1):
            state, whole = self.states[component], self._payoff_with(component, 1)
            if whole < payoff - self.slack:
                yield f"does worse once {names[component]!r} is whole. Set monotone to False"
            if self.recourse.concave and state > 0:
                chord = state * whole + (1 - state) * self._payoff_with(component, 0)
                if payoff < chord - self.slack:
                    yield f"is not concave in the state of {names[component]!r}. Set it to False"

    def _in_needs(self, needs: Floats) -> Iterator[str]:
        outcome, least = self.outcome, np.minimum(needs, self.states)
        if self._payoff(least) < outcome.payoff - self.slack:
            yield "does worse at the states that it says it `needs`. Raise them, or leave them out"
        if isinstance(outcome, OutcomeWithLosses):
            used = self._some(least > 0)
            for lost in (used[:1], used[1:3], used):
                left = np.where(np.isin(np.arange(len(least)), lost), 0, least)
                floor = outcome.payoff - outcome.losses[lost].sum()
                if not self._payoff(left, otherwise=math.inf) >= floor - self.slack:
                    yield "loses more than the sum of its `losses`. Raise them, or leave them out"
        if self.recourse.concurrency.startswith("processes"):
            afresh = self.recourse.operation()(self.states.copy()).needs
            if afresh is None or not np.array_equal(afresh, needs):
                yield 'has `needs` that depend on earlier solves. Set concurrency = "none"'

    def _in_screening(self, operate: Screening) -> Iterator[str]:
        components = np.array(self._some(self.states > 0), dtype=np.int64)
        floors = operate.screen(self.states.copy(), components.copy())
        for component, floor in zip(components.tolist(), floors, strict=True):
            if not floor <= self._payoff_with(component, 0) + self.slack:
                name = self.recourse.components.names[component]
                yield f"does worse without {name!r} than its `screen` says. Lower that bound"

    def _some(self, chosen: Bools) -> list[int]:
        return [*map(int, self.generator.permutation(np.flatnonzero(chosen))[:_MOST_PROBED])]

    def _payoff_with(self, component: int, state: float) -> float:
        return self._payoff(np.where(np.arange(len(self.states)) == component, state, self.states))

    def _payoff(self, states: Floats, otherwise: float = -math.inf) -> float:
        outcome = _solved(self.recourse, self.recourse.operation(), states)
        return otherwise if outcome is None else outcome.payoff
