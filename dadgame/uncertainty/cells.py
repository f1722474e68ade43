"""Cuts the outcomes into cells until one solution of the operator's is optimal in each."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from dadgame.frozen import Bools, Floats
from dadgame.recourse.base import Outcome

Solved = TypeVar("Solved", bound=Outcome)


class Box(NamedTuple, Generic[Solved]):
    """A cell: the outcomes in which each uncertain component is from `low` to `high`."""

    low: Floats
    high: Floats
    outcome: Solved | None = None
    """The optimum at `high`, once it is known."""


class Halves(NamedTuple, Generic[Solved]):
    """A cell cut in two at one component, whose states are numbered first < cut < end."""

    component: int
    first: int
    cut: int
    end: int
    lower: Box[Solved]
    upper: Box[Solved]

    def shares(self, chances: Floats) -> tuple[float, float]:
        """The chance of each half given the cell, under chances[component, state]."""
        own = chances[self.component].tolist()
        lower, upper = sum(own[self.first : self.cut]), sum(own[self.cut : self.end])
        return lower / (lower + upper), upper / (lower + upper)


def extremes(states: Floats, possible: Bools) -> tuple[Floats, Floats]:
    """The lowest and the highest possible state of each component."""
    worst = states.min(axis=1, where=possible, initial=1)
    return worst, states.max(axis=1, where=possible, initial=0)


class Splitter(Generic[Solved]):
    """The cells of the outcomes that are `possible`, whatever their chances.

    A cell is solved with its components at their best. If that solution also works with them at
    their worst, it is optimal throughout. Otherwise the cell splits on a component that the
    solution needs, and the half in which it still works keeps it.
    """

    def __init__(
        self, operate: Callable[[Floats], Solved], states: Floats, possible: Bools
    ) -> None:
        worst, self._best = extremes(states, possible)
        self.uncertain = np.flatnonzero(worst < self._best)
        self.root: Box[Solved] = Box(worst[self.uncertain], self._best[self.uncertain])
        self._operate, self._states, self._possible = operate, states, possible
        self._levels: dict[int, tuple[list[float], list[int]]] = {}

    def completed(self, states: Floats) -> Floats:
        """The states of all components, from those of the uncertain ones."""
        everything = self._best.copy()
        everything[self.uncertain] = states
        return everything

    def solve(self, cell: Box[Solved]) -> Solved:
        """The optimum at the cell's best states."""
        return self._operate(self.completed(cell.high)) if cell.outcome is None else cell.outcome

    def split(
        self, cell: Box[Solved], outcome: Solved, priority: Floats | float = 1.0
    ) -> Halves[Solved] | None:
        """The halves at the component that `outcome` leans on most; None if it holds throughout.

        `priority` weighs the uncertain components, and must be positive.
        """
        low, high, _ = cell
        needs = high if outcome.needs is None else np.minimum(outcome.needs[self.uncertain], high)
        if (needs <= low).all():
            return None
        place = int(np.argmax((needs > low) * np.maximum(needs - low, 1e-9) * priority))
        component = int(self.uncertain[place])
        if component not in self._levels:
            numbers = np.flatnonzero(self._possible[component])
            self._levels[component] = self._states[component, numbers].tolist(), numbers.tolist()
        states, numbered = self._levels[component]
        first, cut, last = (bisect_left(states, ends[place]) for ends in (low, needs, high))
        below, above = high.copy(), low.copy()
        below[place], above[place] = states[cut - 1], states[cut]
        lower: Box[Solved] = Box(low, below)
        upper = Box(above, high, outcome)
        return Halves(component, numbered[first], numbered[cut], numbered[last] + 1, lower, upper)
