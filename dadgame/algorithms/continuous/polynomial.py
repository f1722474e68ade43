"""The expected payoff as a polynomial in the components' chances of surviving.

The operator's payoffs at all joint states are its coefficients in the Bernstein basis.
"""

from functools import cache, cached_property
from math import comb, prod

import attrs
import numpy as np

from dadgame.algorithms.continuous import parameters
from dadgame.algorithms.continuous.problem import ReducedGame
from dadgame.errors import DadgameError, UnsupportedGameError
from dadgame.frozen import Floats
from dadgame.runtime.clock import Clock
from dadgame.runtime.tolerances import DEFAULT_GAP, ROUNDING, TIE


@attrs.frozen(eq=False, slots=False)
class Polynomial:
    """`table` has one axis per component in play, indexed by the parts that survive."""

    table: Floats

    @classmethod
    def tabulate(cls, problem: ReducedGame, clock: Clock) -> "Polynomial":
        """Solve from the top down. A solution settles all lower states at which it still works.

        States that no attack can bring about are raised to the lowest payoff among the others.
        That changes no plan's value, and keeps a huge penalty there from setting the resolution.
        """
        recourse, parts = problem.game.recourse, problem.parts
        operate, states = recourse.operation(), np.ones(len(recourse.components))
        table, reachable = np.full(parts + 1, np.nan), problem.reachable()
        for entry in reversed(range(table.size)):
            if not np.isnan(table.flat[entry]):
                continue
            clock.check()
            left = np.array(np.unravel_index(entry, table.shape))
            states[problem.in_play] = np.where(problem.at_risk, left / parts, 1)
            try:
                payoff, needs = operate(states.copy())
            except DadgameError:
                if reachable.flat[entry]:
                    raise
                payoff, needs = -np.inf, None
            least = left
            if needs is not None and recourse.monotone:
                least = np.minimum(np.ceil(needs[problem.in_play] * parts).astype(int), left)
            table[tuple(map(slice, least * problem.at_risk, left + 1))] = payoff
        polynomial = cls(table := table.clip(min=table[reachable].min()))
        for place in range(0 if recourse.monotone else table.ndim):
            size = np.abs(np.delete(table, 0, axis=place))
            if (np.diff(table, axis=place) < -TIE * size - polynomial.resolution).any():
                name = recourse.components.names[problem.in_play[place]]
                raise UnsupportedGameError(
                    f"The operator can gain from losing {name!r}, and bounds at fractional units "
                    "hold only if a loss never helps. Set continuous = false."
                )
        return polynomial

    @cached_property
    def resolution(self) -> float:
        """Payoffs that are closer than this differ by rounding only."""
        return float(ROUNDING * np.abs(self.table).max())

    def margin(self, payoff: float, gap: float) -> float:
        """By how much a bound must give way to rounding: 0 where that is small beside the gap.

        Near 0 no gap is wide enough, so there it is compared with the smallest other payoff.
        """
        if abs(payoff) <= self.resolution:
            payoff, gap = np.abs(self.table).min(where=self.table != 0, initial=np.inf), DEFAULT_GAP
        allowed = max(gap, 100 * parameters.FINEST_GAP) * abs(payoff)
        return self.resolution if self.resolution > allowed / 100 else 0.0

    @cached_property
    def positions(self) -> Floats:
        """[component, entry]: where each entry of a control `net` lies in its box, from 0 to 1."""
        shape = self.table.shape
        return np.array(np.indices(shape).reshape(len(shape), -1) / (np.array(shape) - 1)[:, None])

    def priced_positions(self, prices: Floats) -> Floats:
        """[box, entry]: prices @ positions, from two small products and one sum."""
        half = self.table.ndim // 2
        block = prod(self.table.shape[half:])
        outer = prices[:, :half] @ self.positions[:half, ::block]
        inner = prices[:, half:] @ self.positions[half:, :block]
        return np.asarray(outer[:, :, None] + inner[:, None, :]).reshape(len(prices), -1)

    def payoff(self, survival: Floats) -> Floats:
        """The expected payoff, for chances along the last axis."""
        chances = survival.reshape(-1, self.table.ndim)
        first, *others = self._weights(chances)
        rest = first @ self.table.reshape(first.shape[1], -1)
        for weights in others:
            rest = np.einsum("bs,bsr->br", weights, rest.reshape(*weights.shape, -1))
        return np.asarray(rest.reshape(survival.shape[:-1]))

    def gradient(self, survival: Floats) -> tuple[Floats, Floats]:
        """`payoff`, and its slope in each chance."""
        chances = survival.reshape(-1, self.table.ndim)
        weights, count = self._weights(chances), len(chances)
        rest, stages = np.broadcast_to(self.table.ravel(), (count, self.table.size)), []
        for own in weights:
            stages.append(rest.reshape(*own.shape, -1))
            rest = np.einsum("bs,bsr->br", own, stages[-1])
        slopes, later = np.empty_like(chances), np.ones((count, 1))
        for place in reversed(range(len(weights))):
            given = np.einsum("bsr,br->bs", stages[place], later)
            steps, parts = given[:, 1:] - given[:, :-1], given.shape[1] - 1
            if parts > 1:
                steps = parts * steps * _binomial(parts - 1, chances[:, place])
            slopes[:, place] = steps.sum(axis=1)
            if place:
                later = (weights[place][:, :, None] * later[:, None, :]).reshape(count, -1)
        return rest.reshape(survival.shape[:-1]), slopes.reshape(survival.shape)

    def net(self, start: Floats, end: Floats) -> Floats:
        """[..., entry]: the coefficients over a box in which each chance runs from start to end.

        At any point of the box the payoff is a weighted mean of these, and the point is the same
        mean of their `positions`. With two states they are the payoffs at the box's corners.
        """
        starts, ends = start.reshape(-1, self.table.ndim), end.reshape(-1, self.table.ndim)
        net = self.table.reshape(1, -1)
        for place, size in enumerate(self.table.shape):
            change = _change_of_basis(size - 1, starts[:, place], ends[:, place])
            net = net.reshape(len(net), size, -1).swapaxes(1, 2) @ change
        return net.reshape(*start.shape[:-1], -1)

    def _weights(self, chances: Floats) -> list[Floats]:
        two_states = np.stack([1 - chances.T, chances.T], axis=-1)
        return [
            two_states[place] if size == 2 else _binomial(size - 1, chances[:, place])
            for place, size in enumerate(self.table.shape)
        ]


@cache
def _ways(parts: int) -> Floats:
    return np.array([comb(parts, left) for left in range(parts + 1)], dtype=float)


def _binomial(parts: int, survival: Floats) -> Floats:
    """[point, left]: the chance that so many parts are left."""
    left, chance = np.arange(parts + 1), survival[:, None]
    return np.asarray(_ways(parts) * chance**left * (1 - chance) ** (parts - left))


def _change_of_basis(parts: int, start: Floats, end: Floats) -> Floats:
    """[box, left, i]: the chance that so many parts are left, if i have the chance `end`."""
    chances = np.zeros((len(start), parts + 1, parts + 1))
    chances[:, 0] = 1
    for part in range(parts):
        survival = np.where(part < np.arange(parts + 1), end[:, None], start[:, None])[:, None]
        survived = chances[:, :-1] * survival
        chances *= 1 - survival
        chances[:, 1:] += survived
    return chances
