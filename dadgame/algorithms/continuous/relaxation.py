"""Proven bounds from linear programs, for games with too many outcomes to tabulate.

They are the penalty bound and Jensen's bound on a partition of one cell. They take any size of
game, but they do not meet.
"""

from typing import Any

import numpy as np
from scipy.sparse import block_array, block_diag, csr_array, diags_array, eye_array, vstack

from dadgame import solvers
from dadgame.algorithms.continuous.arena import Arena
from dadgame.algorithms.continuous.region import Region
from dadgame.algorithms.continuous.side import Side
from dadgame.errors import DadgameError
from dadgame.frozen import Floats
from dadgame.recourse.linear.scaling import rescale
from dadgame.runtime.clock import Clock, OutOfTime
from dadgame.solvers import Answer, Program, SolverError

_BREAKS = np.array([0, 4.0**-5, 4.0**-3, 1 / 16, 1 / 4, 1])
"""Shares of a range. They crowd towards 0, where an error would count once for every component."""


class Relaxation:
    """Floors under one defense, and ceilings over all of them."""

    def __init__(self, arena: Arena) -> None:
        form = arena.form
        assert form is not None
        self._arena, self._offset, self._proven = arena, form.offset, form.worth_proven
        self._operator, units, self._unit = rescale(
            Program(form.objective, form.matrix, form.row_low, form.row_high, form.low, form.high)
        )
        self._exposed = np.flatnonzero(np.isin(form.owner, arena.in_play))
        self._owner = np.searchsorted(arena.in_play, form.owner[self._exposed])
        worth = (form.worth * units / self._unit)[self._exposed]
        shape = len(arena.in_play), len(units)
        self._losses = csr_array((worth, (self._owner, self._exposed)), shape=shape)

    def floor(self, defense: Floats, attacks: Region, clock: Clock) -> tuple[float, Floats]:
        """What the defense guarantees, and the attack that this bound fears most.

        The operator commits to one solution, and pays `worth` for all of it that fails. That loss
        is a sum over the components. With prices on the attacker's limits, each term has its own
        worst case. The solution and the prices are chosen together.
        """
        side = Side(self._arena, attacks, -1)
        units, heights = _samples(side, defense)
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
            raise attacks.empty()
        feared = (np.abs(answer.duals[-units.size :]).reshape(units.shape) * units).sum(axis=0)
        floor, attack = self._payoff(answer), side.plain(nearest_plan(attacks, feared, clock))
        rounding = 1e-7 * (self._unit + abs(floor))
        if not self._proven and floor > self.at_most(defense, attack, clock) + rounding:
            raise DadgameError(
                "operator.dual_bound is too small: at that price the operator would gain by buying "
                "lost capacity back. Raise it."
            )
        return floor, attack

    def ceiling(self, defenses: Region, attacks: Floats, clock: Clock) -> tuple[float, Floats]:
        """The most that any defense keeps against these attacks, and a point that nears it.

        The operator's payoff is concave in the states, so their means flatter it. Each component
        takes a mixture of sampled units, which flatters the contest.
        """
        side, operator, copies = Side(self._arena, defenses, 1), self._operator, len(attacks)
        sampled = [_samples(side, attack) for attack in attacks]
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
            raise defenses.empty()
        mixture = answer.primal[-1 - units.size : -1].reshape(units.shape)
        return self._payoff(answer), (mixture * units).sum(axis=0)

    def at_most(self, defense: Floats, attack: Floats, clock: Clock) -> float:
        """Jensen's bound on the payoff of one pair of plans."""
        high = self._operator.high.copy()
        high[self._exposed] *= self._arena.survival(defense, attack)[self._owner]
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
        raise region.empty()
    if not region.holds(plan := region.settle(answer.primal[:count])):
        raise SolverError(f"{region.space.role}.constraints leave too little room. Loosen them.")
    return plan


def _samples(side: Side, rival: Floats) -> tuple[Floats, Floats]:
    """[sample, component]: units and heights, whose broken line is above the player's edge."""
    region = side.region
    breaks = region.low + _BREAKS[:, None] * (region.high - region.low)
    breaks = np.floor(breaks) if region.whole else breaks
    units, heights = side.peaks(breaks[:-1], breaks[1:], rival, side.samples // 2)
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
