"""The `Operation` of a linear or integer program whose upper bounds the states scale."""

import attrs
import numpy as np

from dadgame import solvers
from dadgame.errors import DadgameError
from dadgame.frozen import Bools, Floats, Ints
from dadgame.recourse.base import Components, Outcome, OutcomeWithLosses
from dadgame.recourse.linear.scaling import Scaled
from dadgame.solvers import Answer, Program

ANY_POSITIVE = 1e-300
"""The `needs` of what works at any state above 0."""
MAX_THREADED_ENTRIES = 1_000_000
"""Each thread holds its own copy of the program, which a larger one cannot afford."""


@attrs.frozen(eq=False)
class ProgramModel:
    """A program, and how it depends on the components."""

    scaled: Scaled
    offset: float
    components: Components
    owner: Ints
    worth: Floats
    """Per variable, the proven loss from giving up one of the user's units, or ∞."""
    remedy: str
    """What the user should do if the program is infeasible."""
    unlimited: Bools | None = None
    """The variables that keep their whole bound at any state above 0."""


class ProgramOperation:
    """Solves a program at given states, starting from the basis of the last solve."""

    def __init__(self, model: ProgramModel) -> None:
        program, units, self._value_unit = model.scaled
        self._model, self._program, self._solver = model, program, solvers.load(program)
        self._columns = columns = np.flatnonzero((model.owner >= 0) & (program.high > 0))
        self._owners, self._full = model.owner[columns], program.high[columns]
        self._high = np.full(len(columns), np.nan)
        worth = (model.worth * units)[columns]
        self._worth = worth if np.isfinite(worth).all() else None
        self._unlimited = None if model.unlimited is None else model.unlimited[columns]

    def solve(self, states: Floats) -> Answer:
        """The solver's answer, in the scaled program's units."""
        shares, program = states[self._owners], self._program
        if self._unlimited is not None:
            shares = np.where(self._unlimited, shares > 0, shares)
        high = self._full * shares
        if program.integer is not None:  # 0.29 × 100 is a little under 29
            high = np.where(program.integer[self._columns], np.floor(high * (1 + 1e-14)), high)
        changed = (high != self._high).nonzero()[0]
        self._solver.set_bounds(self._columns[changed], np.zeros(len(changed)), high[changed])
        self._high = high
        answer = self._solver.solve()
        return _rounded(answer, program) if answer.status == "optimal" else answer

    def __call__(self, states: Floats) -> Outcome:
        return self.solution(states)[0]

    def solution(self, states: Floats) -> tuple[Outcome, Floats]:
        """The outcome, and the variables in the scaled program's units."""
        answer = self.solve(states)
        if answer.status == "unbounded":
            raise DadgameError(
                "The linear program is unbounded. Bound the variables that can grow for ever, "
                "and check whether it should maximize or minimize."
            )
        if answer.status != "optimal":
            damage = self._model.components.damage(states)
            raise DadgameError(
                f"The linear program is infeasible with {damage}. {self._model.remedy}"
            )
        payoff = self._model.offset + answer.value * self._value_unit
        used = np.maximum(answer.primal[self._columns], 0)
        shares, needs = used / self._full, np.zeros(len(states))
        if self._unlimited is not None:
            shares = np.where(self._unlimited, ANY_POSITIVE * (used > 0), shares)
        np.maximum.at(needs, self._owners, shares)
        np.minimum(needs, states, out=needs)
        if self._worth is None:
            return Outcome(payoff, needs), answer.primal
        losses = np.bincount(self._owners, self._worth * used, len(states))
        return OutcomeWithLosses(payoff, needs, np.where(needs > 0, losses, 0.0)), answer.primal


def _rounded(answer: Answer, program: Program) -> Answer:
    """Whole numbers without the solver's noise, which would count as a use of their components."""
    if program.integer is None:
        return answer
    primal = np.where(program.integer, answer.primal.round(), answer.primal)
    return answer._replace(value=float(program.objective @ primal), primal=primal)
