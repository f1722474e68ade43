"""Proven bounds from linear programs, for games with too many outcomes to tabulate.

They are the penalty bound and Jensen's bound on a partition of one cell. They take any size of
game, but they do not meet.
"""

from typing import Any

import numpy as np
from scipy.sparse import block_array, block_diag, csr_array, diags_array, eye_array, vstack

from dadgame import solvers
from dadgame.algorithms.continuous import parameters
from dadgame.algorithms.continuous.problem import ReducedGame
from dadgame.algorithms.continuous.view import ContestView
from dadgame.errors import DadgameError
from dadgame.frozen import Floats
from dadgame.players.region import Region
from dadgame.recourse.linear.scaling import rescale
from dadgame.runtime.clock import Clock, OutOfTime
from dadgame.solvers import Answer, Program, SolverError


class BoxRelaxation:
    """Floors under one defense, and ceilings over all of them."""

    def __init__(self, problem: ReducedGame) -> None:
        form = problem.form
        assert form is not None
        self._problem, self._offset, self._proven = problem, form.offset, form.worth_proven
        self._operator, units, self._unit = rescale(form.program)
        self._exposed = np.flatnonzero(np.isin(form.owner, problem.in_play))
        self._owner = np.searchsorted(problem.in_play, form.owner[self._exposed])
        worth = (form.worth * units / self._unit)[self._exposed]
        shape = len(problem.in_play), len(units)
        self._losses = csr_array((worth, (self._owner, self._exposed)), shape=shape)

    def floor(self, defense: Floats, attacks: Region, clock: Clock) -> tuple[float, Floats]:
        """What the defense guarantees, and the attack that sets this bound.

        The operator commits to one solution, and pays `worth` for all of it that fails. That loss
        is a sum over the components. With prices on the attacker's limits, each term has its own
        worst case. The solution and the prices are chosen together.
        """
        view = ContestView(self._problem, attacks, -1)
        units, heights = _samples(view, defense)
        operator, (samples, count) = self._operator, units.shape
        each = vstack([eye_array(count)] * samples, format="csr")
        rows, limits = attacks.balanced()
        loss = diags_array(1 + heights.ravel()) @ each @ self._losses
        spending = csr_array(units.reshape(-1, 1) * (each @ rows.T))
        answer = _solve(
            clock,
            objective=[operator.objective, -np.ones(count), -limits],
            matrix=[[operator.matrix, None, None], [-loss, each, spending]],
            row_low=[operator.row_low, np.zeros(units.size)],
            row_high=[operator.row_high, np.full(units.size, np.inf)],
            low=[operator.low, np.full(count, -np.inf), np.zeros(len(limits))],
            high=[operator.high, np.full(count + len(limits), np.inf)],
        )
        if answer.status != "optimal":
            raise _failure(attacks, clock)
        mixture = np.abs(answer.duals[-units.size :]).reshape(units.shape)
        attack = view.plain(nearest_plan(attacks, (mixture * units).sum(axis=0), clock))
        floor = self._payoff(answer)
        rounding = 1e-7 * (self._unit + abs(floor))
        if not self._proven and floor > self.at_most(defense, attack, clock) + rounding:
            raise DadgameError(
                "operator.dual_bound is too small: at that price the operator would gain by buying "
                "lost capacity back. Raise it."
            )
        return floor, attack

    def ceiling(self, defenses: Region, attacks: Floats, clock: Clock) -> tuple[float, Floats]:
        """The most that any defense keeps against these attacks, and a point that nears it.

        The payoff is concave in the states, so it is overestimated at their means. Each component
        takes a mixture of sampled units, which overestimates its chance.
        """
        view = ContestView(self._problem, defenses, 1)
        operator, copies = self._operator, len(attacks)
        sampled = [_samples(view, attack) for attack in attacks]
        units = sampled[0][0]
        each = vstack([eye_array(units.shape[1])] * len(units), format="csr").T
        rows, limits = defenses.balanced()
        used = eye_array(len(operator.high), format="csr")[self._exposed]
        full = diags_array(operator.high[self._exposed]) @ each.tocsr()[self._owner]
        left = vstack([full @ diags_array(heights.ravel()) for _, heights in sampled])
        ones, none = np.ones(units.shape[1]), np.zeros(copies + left.shape[0])
        answer = _solve(
            clock,
            objective=[np.zeros(copies * len(operator.high) + units.size), [1]],
            matrix=[
                [block_diag([operator.matrix] * copies), None, None],
                [block_diag([-operator.objective[None]] * copies), None, np.ones((copies, 1))],
                [block_diag([used] * copies), -left, None],
                [None, csr_array(rows @ each * units.ravel()), None],
                [None, each, None],
            ],
            row_low=[*[operator.row_low] * copies, none - np.inf, limits - np.inf, ones],
            row_high=[*[operator.row_high] * copies, none, limits, ones],
            low=[*[operator.low] * copies, np.zeros(units.size), [-np.inf]],
            high=[*[operator.high] * copies, np.ones(units.size), [np.inf]],
        )
        if answer.status != "optimal":
            raise _failure(defenses, clock)
        mixture = answer.primal[-1 - units.size : -1].reshape(units.shape)
        return self._payoff(answer), (mixture * units).sum(axis=0)

    def at_most(self, defense: Floats, attack: Floats, clock: Clock) -> float:
        """Jensen's bound on the payoff of one pair of plans."""
        high = self._operator.high.copy()
        high[self._exposed] *= self._problem.survival(defense, attack)[self._owner]
        return self._payoff(_finished(self._operator._replace(high=high), clock))

    def _payoff(self, answer: Answer) -> float:
        return self._offset + self._unit * answer.value


def nearest_plan(region: Region, point: Floats, clock: Clock) -> Floats:
    """A plan that differs little from the point, in the sum of distances."""
    plan = region.settle(point)
    if region.holds(plan) and (not region.whole or np.allclose(plan, point)):
        return plan
    count, same = len(point), eye_array(len(point))
    rows, limits = region.balanced()
    # Falling short costs more than passing, so that what is left of the budget gets spent.
    answer = _solve(
        clock,
        objective=[np.zeros(count), -np.ones(count), np.full(count, -0.01)],
        matrix=[[csr_array(rows), None, None], [same, same, -same]],
        row_low=[limits - np.inf, point],
        row_high=[limits, point],
        low=[region.low, np.zeros(2 * count)],
        high=[region.high, np.full(2 * count, np.inf)],
        whole=count * region.whole,
    )
    if answer.status != "optimal":
        raise region.space.no_plan()
    if not region.holds(plan := region.settle(answer.primal[:count])):
        raise SolverError(f"{region.space.role}.constraints leave too little room. Loosen them.")
    return plan


def _failure(region: Region, clock: Clock) -> SolverError:
    """Why a bound has no optimum: the numbers, unless this raises because there is no plan."""
    nearest_plan(region, region.low, clock)
    return SolverError("The prices or amounts are too far apart for a solver. Lower the largest.")


def _samples(view: ContestView, rival: Floats) -> tuple[Floats, Floats]:
    """[sample, component]: the corners of an overestimate of the signed survival."""
    region, shares = view.region, np.array(parameters.RELAXATION_BREAKS)[:, None]
    breaks = region.low + shares * (region.high - region.low)
    breaks = np.floor(breaks) if region.whole else breaks
    units, heights = view.overestimate(breaks[:-1], breaks[1:], rival, view.samples // 2)
    return units.reshape(-1, len(rival)), heights.reshape(-1, len(rival))


def _solve(clock: Clock, matrix: list[list[Any]], whole: int = 0, **vectors: list[Any]) -> Answer:
    """Solve a program that is given in blocks. Its first `whole` variables are integers."""
    joined = {name: np.concatenate(blocks, dtype=float) for name, blocks in vectors.items()}
    integer = np.arange(len(joined["low"])) < whole
    program = Program(matrix=block_array(matrix, format="csr"), integer=integer, offset=0, **joined)
    return _finished(program, clock)


def _finished(program: Program, clock: Clock) -> Answer:
    clock.check()
    answer = solvers.load(program).solve(clock.remaining, gap=0.1 * program.mixed)
    if answer.status == "time_limit":
        raise OutOfTime
    return answer
