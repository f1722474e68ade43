"""The game as one player sees it, so that one search serves both."""

import attrs
import numpy as np

from dadgame.algorithms.continuous.arena import Arena
from dadgame.algorithms.continuous.region import Region
from dadgame.algorithms.continuous.surface import Surface
from dadgame.frozen import Floats

_ROUNDING = 1e-11


@attrs.frozen(eq=False)
class Side:
    """A player who moves in `region`, against fixed plans of the other one, the *rivals*.

    `sign` is 1 for the defender and −1 for the attacker. The player maximizes a *gain*, which is
    sign × payoff, and it rises with each component's *edge*, which is sign × survival.
    """

    arena: Arena
    region: Region
    sign: int

    def edge(self, points: Floats, rivals: Floats) -> Floats:
        """It never falls with the player's own units."""
        if self.sign > 0:
            return self.arena.survival(points, rivals)
        return -self.arena.survival(rivals, points)

    def gains(self, surface: Surface, points: Floats, rivals: Floats) -> Floats:
        """[point, rival]"""
        pieces = -(-len(points) * len(rivals) * surface.table.size // 2**20)  # to stay in the cache
        payoffs = [
            surface.payoff(self.sign * self.edge(some[:, None], rivals))
            for some in np.array_split(points, min(pieces, len(points)))
        ]
        return self.sign * np.concatenate(payoffs)

    def plain(self, plan: Floats) -> Floats:
        """The plan with a tiny amount in place of none only where a contest jumps at zero."""
        other = self.arena.attacks if self.sign > 0 else self.arena.defenses
        rivals = np.array([other.lift(other.low), other.high])
        none, tiny = self.region.low, self.region.lift(self.region.low)
        jumps = (self.edge(tiny, rivals) - self.edge(none, rivals)).max(axis=0) > 1e-9
        return np.where(plan > tiny, plan, np.where(jumps, tiny, none))

    @property
    def samples(self) -> int:
        """How many stretches a range is cut into. A curve that is only monotone needs more."""
        return 8 if self.arena.s_shaped.all() else 48

    def peaks(self, low: Floats, high: Floats, rivals: Floats, steps: int) -> tuple[Floats, Floats]:
        """[sample, ..., component]: units and heights, whose broken line is above the edge.

        From one sample to the next, a monotone edge stays under its value at the next. An S-shaped
        one stays under its chord where it is convex, and under the following chord, drawn
        backwards, where it is concave.
        """
        shares = (np.arange(steps + 2) / steps).reshape(-1, *[1] * low.ndim)
        if self.region.whole:
            starts = low + np.ceil(shares[:-1] * (high - low + 1) - 1e-9)
            units = np.minimum(starts, high)
            ends = np.concatenate([np.clip(starts[1:] - 1, units[:-1], high), units[-1:]])
            return units, self._rising(self.edge(ends, rivals))
        units = low + shares * (high - low)
        if not self.arena.compiled:  # a user's formula may end at the cap
            units = np.minimum(units, self.region.high)
        edges = self._rising(self.edge(self.region.lift(units), rivals))
        backwards = np.maximum(edges[:-2], 2 * edges[1:-1] - edges[2:])
        heights = np.where(self.arena.s_shaped, backwards, edges[1:-1])
        if not self.arena.compiled:
            self._check_s_shape(edges[:-1])
        return units[:-1], np.concatenate([heights, edges[-2:-1]])

    def line(self, low: Floats, high: Floats, rivals: Floats) -> tuple[Floats, Floats]:
        """The ends of a line above each edge, from low to high, that stays a chance throughout."""
        units, heights = self.peaks(low, high, rivals, self.samples)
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

    def _rising(self, edges: Floats) -> Floats:
        if not self.arena.compiled:
            for *_, place in np.argwhere(np.diff(edges, axis=0) < -_ROUNDING)[:1]:
                raise self.arena.misshapen(place, "monotone")
        return edges

    def _check_s_shape(self, edges: Floats) -> None:
        bends = np.diff(edges, 2, axis=0)
        convex_again = np.logical_or.accumulate(bends < -_ROUNDING) & (bends > _ROUNDING)
        for *_, place in np.argwhere(convex_again & self.arena.s_shaped)[:1]:
            raise self.arena.misshapen(place, "s-shaped")
