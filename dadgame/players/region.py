"""One player's plans as a polytope, over the components that are in play."""

from functools import cached_property

import attrs
import numpy as np

from dadgame import solvers
from dadgame.frozen import Bools, Floats, Ints, Units
from dadgame.players.space import AllocationSpace
from dadgame.runtime.tolerances import FEASIBILITY

TINY = 1e-12
"""The share of a cap that stands for "any amount above zero". Limits allow more for rounding."""


def upper_rows(space: AllocationSpace) -> tuple[Floats, Floats, Floats]:
    """The budget and the side constraints as rows @ units ≤ limits, and each one's slack."""
    limits = np.concatenate([space.row_high, -space.row_low])
    used = np.isfinite(limits)
    return np.vstack([space.rows, -space.rows])[used], limits[used], np.tile(space.slack, 2)[used]


@attrs.frozen(eq=False, slots=False)
class Region:
    """All points with low ≤ point ≤ high and rows @ point ≤ limits, whole numbers if `whole`.

    Components that are not `in_play` stay at their least units. Methods take points along the
    last axis.
    """

    space: AllocationSpace
    in_play: Ints
    whole: bool
    low: Floats
    high: Floats
    rows: Floats
    limits: Floats
    slack: Floats

    @classmethod
    def of(cls, space: AllocationSpace, in_play: Ints) -> "Region":
        """The player's plans, with the ranges that the rows imply."""
        rows, limits, slack = upper_rows(space)
        limits = limits - np.delete(rows, in_play, axis=1) @ np.delete(space.least, in_play)
        low, high = space.least[in_play].astype(float), space.most[in_play].astype(float)
        whole = not space.continuous
        region = cls(space, in_play, whole, low, high, rows[:, in_play], limits, slack)
        lows, highs, possible = region.tighten(low, high)
        if not possible:
            raise space.no_plan()
        if not whole:
            # A range that only rounding leaves open must not pass for room to attack in.
            *exact, possible = attrs.evolve(region, slack=0 * slack).tighten(low, high)
            lows, highs = exact if possible else (lows, highs)
            lows = np.where(lows - low > FEASIBILITY * high, lows, low)
            shut = (highs - lows <= FEASIBILITY * high) | region._shut_out()
            highs = np.where(shut, lows, highs)
        return attrs.evolve(region, low=lows, high=highs)

    def _shut_out(self) -> Bools:
        """The components that get nothing in any plan, which may take several rows to show."""
        shut: Bools = (self.low == 0) & (self.high > 0) & (not self.space.packing)
        if not shut.any():
            return shut
        from scipy.sparse import csr_array

        rows, limits = self.balanced()
        units = np.where(self.high > 0, self.high, 1)
        shares = self.low / units, self.high / units
        program = solvers.Program(
            shut.astype(float), csr_array(rows * units), limits - np.inf, limits, *shares
        )
        while (answer := solvers.load(program).solve()).status == "optimal":
            if not (served := shut & (answer.primal > FEASIBILITY)).any():
                return shut
            shut &= ~served
            program = program._replace(objective=shut.astype(float))
        raise self.space.no_plan()

    def balanced(self) -> tuple[Floats, Floats]:
        """The rows and their reach for a solver, scaled so that no component uses more than 1."""
        sizes = np.abs(self.rows * self.high).max(axis=1)
        sizes[sizes == 0] = 1
        return self.rows / sizes[:, None], self.reach / sizes

    @cached_property
    def reach(self) -> Floats:
        """The limits with room for rounding. Bounds hold for all points within these."""
        return self.limits + self.slack * (1 if self.whole else 1e-3)

    def tighten(self, low: Floats, high: Floats) -> tuple[Floats, Floats, Bools]:
        """Shrink boxes to what each row allows, and say which may still hold a plan."""
        possible = np.ones(low.shape[:-1], dtype=bool)
        for row, limit in zip(self.rows, self.reach, strict=True):
            spare = limit - np.minimum(row * low, row * high).sum(axis=-1)
            possible &= spare >= 0
            step = spare[..., None] / np.where(row == 0, 1, np.abs(row))
            step = np.floor(step) if self.whole else step
            low, high = (
                np.where(row < 0, np.maximum(low, high - step), low),
                np.where(row > 0, np.minimum(high, low + step), high),
            )
        return low, high, possible & (low <= high).all(axis=-1)

    def holds(self, points: Floats) -> Bools:
        """Which points are plans?"""
        limits = self.limits + self.slack * (1 if self.whole else 0.5)
        inside = ((points >= self.low) & (points <= self.high)).all(axis=-1)
        return np.asarray(inside & (points @ self.rows.T <= limits).all(axis=-1))

    def settle(self, points: Floats) -> Floats:
        """Nearby points that are likely to be plans: rounded down, or drawn back within limits."""
        points = np.clip(points, self.low, self.high)
        if self.whole:
            return np.floor(points + 1e-6)
        extra = np.where(points - self.low > FEASIBILITY * self.high, points - self.low, 0)
        if self.space.packing:
            spent, left = extra @ self.rows.T, np.maximum(self.limits - self.rows @ self.low, 0)
            share = np.divide(left, spent, out=np.ones_like(spent), where=spent > left)
            extra = extra * share.min(axis=-1, keepdims=True)
        return np.asarray(np.minimum(self.low + extra, self.high))

    def lift(self, points: Floats) -> Floats:
        """Give a tiny amount where there is none, which gains all of a contest's jump at zero."""
        return points if self.whole else np.maximum(points, TINY * self.high)

    def units(self, point: Floats) -> Units:
        """A point as a plan over all of the game's components."""
        units = self.space.least.copy()
        units[self.in_play] = point
        return units
