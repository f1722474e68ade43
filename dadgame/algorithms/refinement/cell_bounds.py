"""The two linear programs that bound the expected payoff in a cell.

Both let the operator pass a scaled bound at the price `worth`, which changes no optimum, and keeps
them feasible and their duals bounded at any states. Where a solver fails on the numbers, the
payoffs at the extreme states stand in.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import attrs
import numpy as np
from scipy import sparse

from dadgame import solvers
from dadgame.algorithms.refinement import parameters
from dadgame.frozen import Floats, Ints
from dadgame.game import Game, Prospects
from dadgame.recourse.linear_form import LinearForm
from dadgame.runtime.clock import Clock, OutOfTime
from dadgame.solvers import Answer, Program, SolverError
from dadgame.solvers.base import NumericalError


class Plane(NamedTuple):
    """A payoff that is a sum over the components: constant + gains[component, its state]."""

    constant: float
    gains: Floats

    def mean(self, chances: Floats) -> float:
        """The expectation, under chances[component, state]."""
        return self.constant + float(np.vdot(self.gains, chances))

    def by_level(self, chances: Floats) -> Floats:
        """[component, level]: the expected gains, under chances[component, level, state]."""
        return np.asarray(np.einsum("kls,ks->kl", chances, self.gains))


class Layers(NamedTuple):
    """The penalty problem, with each owned variable cut into one layer per state above 0.

    The layers are the last columns. A layer is present when its owner reaches its state.
    """

    program: Program
    columns: Ints
    owner: Ints
    state: Ints
    worth: Floats


def obstacle(game: Game) -> str | None:
    """Why these bounds do not exist for the game, as a clause; None if they do."""
    if game.continuous:
        return "it needs whole units"
    form = game.recourse.linear_form(game.least_state)
    if form is None:
        return (
            "it needs a linear program without integer variables, in which the states scale only "
            "bounds"
        )
    for variable in np.flatnonzero(np.isinf(form.worth) & (form.high > 0)):
        return (
            f"no bound is known on what a unit of {game.components[form.owner[variable]]!r} is "
            "worth to the operator; set operator.dual_bound"
        )
    return None


class CellBounds:
    """Solves both programs warm. Payoffs are in the game's terms, and the programs are scaled."""

    def __init__(self, game: Game, solver: str, clock: Callable[[], Clock]) -> None:
        form = game.recourse.linear_form(game.least_state)
        assert form is not None
        self._clock, self._recourse = clock, game.recourse
        self.states = game.odds.states[game.odds.kind]
        self.offset, self.proven = form.offset, form.worth_proven
        self._form, self.scale = _rescaled(form, solver)
        form = self._form
        self._owned = np.flatnonzero((form.owner >= 0) & (form.high > 0))
        self._owners = form.owner[self._owned]
        self._transposed = form.matrix.T.tocsr()
        self.layers = _layers(form, self._owned, self.states)
        self._penalty = solvers.load(self.layers.program, solver)
        self._elastic = solvers.load(_elastic(form, self._owned), solver)
        self._payoff_at = lru_cache(max(100, 10**6 // (1 + len(self.states))))(self._solve_at)
        full = form.high[self._owned]
        self.most_worth = self.scale * self._per_component(form.worth[self._owned] * full)
        """[component]: the most that losing all of it can cost."""
        self.bottom = self.payoff_at(self.states[:, 0])
        self.top = self.payoff_at(self.states[:, -1])
        size = max(self.scale, abs(self.bottom - self.offset), abs(self.top - self.offset))
        self.margin = parameters.RESOLUTION * size + 1e-15 * abs(self.offset)
        """Payoffs closer than this cannot be told apart by a solver."""

    def upper(self, prospects: Prospects) -> Plane:
        """A Benders cut that meets Jensen's bound, the payoff at the mean states.

        By weak duality any row prices give a cut that holds at all states, so it is built from
        those alone.
        """
        form, owned = self._form, self._owned
        try:
            duals = self._solve_elastic((prospects.states * prospects.chances).sum(axis=1)).duals
        except NumericalError:
            return Plane(self.top, 0 * self.states)
        reduced = form.objective - self._transposed @ duals
        slopes = np.clip(reduced[owned], 0, form.worth[owned])
        reduced[owned] -= slopes
        high = form.high.copy()
        high[owned] *= self.states[self._owners, -1]
        constant = _most(duals, form.row_low, form.row_high) + _most(reduced, form.low, high)
        gains = self._per_component(slopes * form.high[owned])[:, None] * self.states
        return Plane(self.offset + self.scale * constant, self.scale * gains)

    def lower(self, prospects: Prospects) -> Plane:
        """The penalty problem's best solution, which pays `worth` wherever a layer is missing.

        The operator could keep to it in every outcome, so it never beats the optimum.
        """
        program, columns, owner, state, worth = self.layers
        missing = (prospects.chances.cumsum(axis=1) - prospects.chances)[owner, state]
        self._penalty.set_objective(columns, program.objective[columns] - worth * missing)
        try:
            primal = self._optimum(self._penalty).primal
        except NumericalError:
            return Plane(self.bottom, 0 * self.states)
        fines = np.zeros_like(self.states)
        np.add.at(fines, (owner, state), worth * primal[columns])
        gains = fines.cumsum(axis=1) - fines.sum(axis=1, keepdims=True)
        constant = float(program.objective @ primal)
        return Plane(self.offset + self.scale * constant, self.scale * gains)

    def payoff_at(self, states: Floats) -> float:
        """The optimum at one state per component, to within the margin."""
        return self._payoff_at(states.tobytes())

    def _solve_at(self, states: bytes) -> float:
        try:
            return self.offset + self.scale * self._solve_elastic(np.frombuffer(states)).value
        except NumericalError:
            return self._recourse.operation()(np.frombuffer(states)).payoff

    def _solve_elastic(self, states: Floats) -> Answer:
        full, left = self._form.high[self._owned], states[self._owners]
        lost = np.maximum(self.states[self._owners, -1] - left, 0)
        columns = np.append(self._owned, len(self._form.high) + np.arange(len(full)))
        high = np.append(full * left, full * lost)
        self._elastic.set_bounds(columns, np.zeros(len(high)), high)
        return self._optimum(self._elastic)

    def _optimum(self, model: solvers.Model) -> Answer:
        self._clock().check()
        answer = model.solve(self._clock().remaining)
        if answer.status in ("infeasible", "unbounded"):  # presolve errs on amounts near 0
            model.skip_presolve()
            answer = model.solve(self._clock().remaining)
        if answer.status == "time_limit":
            raise OutOfTime
        if answer.status != "optimal":
            raise SolverError(
                f"The operator's problem is {answer.status} with every component at its best. "
                "Check its constraints, and the states that the contests allow."
            )
        return answer

    def _per_component(self, amounts: Floats) -> Floats:
        return np.bincount(self._owners, amounts, len(self.states)).astype(float)


def _most(prices: Floats, low: Floats, high: Floats) -> float:
    """The most that prices @ y reaches within bounds. A price towards no bound is rounding."""
    ends = np.where(prices > 0, high, low)
    return float(prices @ np.where(np.isfinite(ends), ends, 0))


def _rescaled(form: LinearForm, solver: str) -> tuple[LinearForm, float]:
    """The form with amounts and prices of about 1 at most, and the payoff that 1 stands for."""
    worth = np.where(form.high > 0, form.worth, 0)
    price = _power_of_two(np.abs(np.append(form.objective, worth)).max(initial=0))
    required = np.concatenate([form.row_low, -form.row_high, form.low, -form.high])
    amount = _power_of_two(np.append(form.high[form.owner >= 0], required).max(initial=0))

    def in_units_of(amount: float) -> LinearForm:
        limits = ("row_low", "row_high", "low", "high")
        scaled = {name: getattr(form, name) / amount for name in limits}
        return attrs.evolve(form, objective=form.objective / price, worth=worth / price, **scaled)

    with suppress(NumericalError):
        used = solvers.load(in_units_of(amount).program, solver).solve().primal
        amount *= _power_of_two(np.abs(used).max(initial=1))
    return in_units_of(amount), price * amount


def _power_of_two(size: float) -> float:
    """The one just under `size`. Dividing by it rounds nothing."""
    return float(2 ** np.floor(np.log2(size))) if size > 0 else 1.0


def _with_columns(form: LinearForm, variables: Ints) -> Program:
    """The form on copies of its variables."""
    return form.program._replace(
        objective=form.objective[variables],
        matrix=sparse.csr_array(form.matrix[:, variables]),
        low=form.low[variables],
        high=form.high[variables],
    )


def _elastic(form: LinearForm, owned: Ints) -> Program:
    """Each owned variable gets a twin, which uses the lost capacity at the price `worth`."""
    program = _with_columns(form, np.append(np.arange(len(form.high)), owned))
    program.objective[len(form.high) :] -= form.worth[owned]
    return program


def _layers(form: LinearForm, owned: Ints, states: Floats) -> Layers:
    widths = np.diff(states, axis=1, prepend=0)[form.owner[owned]]
    place, state = np.nonzero(widths)
    variables, others = owned[place], np.setdiff1d(np.arange(len(form.high)), owned)
    program = _with_columns(form, np.append(others, variables))
    columns = len(others) + np.arange(len(variables))
    program.high[columns] *= widths[place, state]
    return Layers(program, columns, form.owner[variables], state, form.worth[variables])
