"""The game as one player sees it, so that one search serves both."""

import attrs
import numpy as np

from dadgame.algorithms.continuous import parameters
from dadgame.algorithms.continuous.polynomial import Polynomial
from dadgame.algorithms.continuous.problem import ReducedGame
from dadgame.frozen import Floats
from dadgame.players.region import Region
from dadgame.runtime.tolerances import TIE


@attrs.frozen(eq=False)
class ContestView:
    """A player who moves in `region`, against fixed plans of the other one, the *rivals*.

    `sign` is 1 for the defender and −1 for the attacker. The player maximizes a *gain*, which is
    sign × payoff, and it rises with each component's *signed survival*, sign × survival.
    """

    problem: ReducedGame
    region: Region
    sign: int

    def signed_survival(self, points: Floats, rivals: Floats) -> Floats:
        """It never falls with the player's own units."""
        if self.sign > 0:
            return self.problem.survival(points, rivals)
        return -self.problem.survival(rivals, points)

    def plain(self, plan: Floats) -> Floats:
        """The plan with a tiny amount in place of none only where a contest jumps at zero."""
        other = self.problem.attacks if self.sign > 0 else self.problem.defenses
        rivals = np.array([other.lift(other.low), other.high])
        none, tiny = self.region.low, self.region.lift(self.region.low)
        jumps = self.signed_survival(tiny, rivals) - self.signed_survival(none, rivals) > 1e-9
        return np.where(plan > tiny, plan, np.where(jumps.any(axis=0), tiny, none))

    @property
    def samples(self) -> int:
        """How many segments a range is cut into. A curve that is only monotone needs more."""
        s_shaped = self.problem.s_shaped.all()
        return parameters.SEGMENTS_S_SHAPED if s_shaped else parameters.SEGMENTS_MONOTONE

    def overestimate(
        self, low: Floats, high: Floats, rivals: Floats, steps: int
    ) -> tuple[Floats, Floats]:
        """[sample, ..., component]: the corners of a piecewise-linear overestimate.

        From one sample to the next, a monotone curve stays under its value at the next. An S-shaped
        one stays under its chord where it is convex, and under the following chord, drawn
        backwards, where it is concave.
        """
        shares = (np.arange(steps + 2) / steps).reshape(-1, *[1] * low.ndim)
        if self.region.whole:
            starts = low + np.ceil(shares[:-1] * (high - low + 1) - 1e-9)
            units = np.minimum(starts, high)
            ends = np.concatenate([np.clip(starts[1:] - 1, units[:-1], high), units[-1:]])
            return units, self._sampled(ends, rivals)
        units = low + shares * (high - low)
        if not self.problem.compiled:  # a user's formula may end at the cap
            units = np.minimum(units, self.region.high)
        signed = self._sampled(self.region.lift(units), rivals)
        backwards = np.maximum(signed[:-2], 2 * signed[1:-1] - signed[2:])
        heights = np.where(self.problem.s_shaped, backwards, signed[1:-1])
        return units[:-1], np.concatenate([heights, signed[-2:-1]])

    def line(self, low: Floats, high: Floats, rivals: Floats) -> tuple[Floats, Floats]:
        """The ends of a line above each signed survival, which stays a chance throughout."""
        units, heights = self.overestimate(low, high, rivals, self.samples)
        shares = (units - low) / np.where(high > low, high - low, 1)
        shares, middle = np.clip(shares, 0, 1), len(units) // 2
        run = np.maximum(shares[middle + 1] - shares[middle - 1], 1e-9)
        chord, tangent = heights[-1] - heights[0], (heights[middle + 1] - heights[middle - 1]) / run
        ends = []
        for slope in (chord, tangent):
            end = np.minimum((heights + slope * (1 - shares)).max(axis=0), max(self.sign, 0))
            needed = end - (end - heights) / np.maximum(1 - shares, 1e-9)
            ends.append((np.where(shares < 1 - 1e-9, needed, heights[0]).max(axis=0), end))
        lower = sum(ends[1]) < sum(ends[0])
        return np.where(lower, ends[1][0], ends[0][0]), np.where(lower, ends[1][1], ends[0][1])

    def _sampled(self, units: Floats, rivals: Floats) -> Floats:
        """The signed survival at rising units, where a user's formula must show its shape."""
        problem, signed = self.problem, self.signed_survival(units, rivals)
        if not problem.compiled:
            problem.check_shape("monotone", np.diff(signed, axis=0) < -TIE)
            if not self.region.whole:
                curvature = np.diff(signed[:-1], 2, axis=0)
                convex_again = np.logical_or.accumulate(curvature < -TIE) & (curvature > TIE)
                problem.check_shape("s-shaped", convex_again & problem.s_shaped)
        return signed


@attrs.frozen(eq=False)
class PlayerView(ContestView):
    """The same in a game whose payoffs are tabulated."""

    polynomial: Polynomial

    def gains(self, points: Floats, rivals: Floats) -> Floats:
        """[point, rival]"""
        entries = len(points) * len(rivals) * self.polynomial.table.size
        pieces = -(-entries // 2**20)  # to stay in the cache
        payoffs = [
            self.polynomial.payoff(self.sign * self.signed_survival(some[:, None], rivals))
            for some in np.array_split(points, min(pieces, len(points)))
        ]
        return self.sign * np.concatenate(payoffs)

    def cutoff(self, gain: float, gap: float) -> float:
        """The most that a bound may be for `gain` to be within the relative gap of it."""
        if gain == -np.inf:
            return gain
        allowed = 0.999 * max(gap, parameters.FINEST_GAP) * abs(gain)
        margin = self.polynomial.margin(gain, gap)
        return gain + max(allowed - margin, self.polynomial.resolution + 2 * margin)
