"""Best-first branch and bound over boxes of one player's plans, a batch at a time."""

import heapq
import math

import numpy as np

from dadgame.algorithms.continuous.boxes import Assessment, assess, halves
from dadgame.algorithms.continuous.envelope import STEPS, assess_closely
from dadgame.algorithms.continuous.pool import Pool
from dadgame.algorithms.continuous.side import Side
from dadgame.algorithms.continuous.surface import Surface
from dadgame.frozen import Floats, Ints

MAX_OPEN = 1_500_000
"""Past this many boxes the less promising half is given up, and its bound stays for good."""

_BATCH_WORK = 500_000  # array entries, few enough to look at the clock many times a second


class Tree:
    """Proves how much a player can gain at most against the worst rival in a growing pool.

    Each box remembers `slots` rivals, and swaps in whichever does most against its best point.
    """

    def __init__(self, side: Side, surface: Surface, pool: Pool, slots: int = 1) -> None:
        self.boxes = 0
        self.bound = math.inf
        """No plan gains more."""
        self._side, self._surface, self._pool = side, surface, pool
        self._closed = -math.inf
        self._open: list[tuple[float, bytes]] = []
        region, arena = side.region, side.arena
        sampling = len(region.low) * side.samples * (2 if arena.compiled else 10)
        work = slots * (surface.table.size + sampling + int(arena.parts.max()) ** 3 // 8)
        self._assess = assess
        if side.sign < 0 and not region.whole:
            self._assess = assess_closely
            work = 2 * (surface.table.size + 4 * STEPS * len(region.low))
        self._batch = min(max(_BATCH_WORK // work, 1), 512)
        rivals = np.resize(pool.recent(), (1, slots))
        self._push(np.array([math.inf]), region.low[None], region.high[None], rivals)

    def promising(self, target: float) -> bool:
        """Is there an open box that might gain more than `target`?"""
        return bool(self._open) and -self._open[0][0] > max(target, self._closed)

    def step(self, target: float) -> tuple[Floats, Floats]:
        """Split the most promising boxes. Return plans met there, and their gains, best first."""
        inherited, low, high, rivals = self._pop(target)
        plans = self._pool.plans[rivals]
        found = self._assess(self._side, self._surface, low, high, plans, target)
        found = found._replace(bound=np.minimum(found.bound, inherited))
        alive = found.bound > target
        self._close(found.bound[~alive].max(initial=-math.inf))
        if ((found.low > low) | (found.high < high))[alive].any():
            self._close(target)
        found = Assessment(*(array[alive] for array in found))
        plans, gains = self._branch(found, inherited[alive], rivals[alive])
        if len(self._open) > MAX_OPEN:
            self._open.sort()
            self._close(-self._open[MAX_OPEN // 2][0])
            del self._open[MAX_OPEN // 2 :]
        self.bound = max(self._closed, -self._open[0][0] if self._open else -math.inf)
        order = np.argsort(-gains, kind="stable")
        order = order[self._side.region.holds(plans[order])]
        return plans[order], gains[order]

    def _branch(self, found: Assessment, inherited: Floats, rivals: Ints) -> tuple[Floats, Floats]:
        """Queue what is left of the boxes, and return a point of each with its gain."""
        side, region = self._side, self._side.region
        if not len(rivals):
            return found.point, found.gain
        points = region.lift(found.point)
        gain, rival = self._pool.worst(side, self._surface, points)
        fresh = np.flatnonzero(gain < found.gain - self._surface.resolution)
        rivals[fresh, found.weights[fresh].argmin(axis=1)] = rival[fresh]
        # Where the new rival takes off most of the excess, it is worth a try before a cut.
        again = (found.gain - gain > 0.5 * (found.bound - gain)) & (found.bound < inherited)
        self._push(found.bound[again], found.low[again], found.high[again], rivals[again])
        spent = (found.high - found.low <= 1e-10 * region.high).all(axis=1)
        if not region.whole:  # a single whole plan comes back until it has met its worst rival
            self._close(found.bound[spent & ~again].max(initial=-math.inf))
        cut = ~again if region.whole else ~again & ~spent
        low, high = halves(side, Assessment(*(array[cut] for array in found)))
        self._push(np.tile(found.bound[cut], 2), low, high, np.tile(rivals[cut], (2, 1)))
        plans = region.lift(region.settle(found.point))
        if region.whole:
            gain, _ = self._pool.worst(side, self._surface, plans)
        return plans, gain

    def _close(self, bound: float) -> None:
        self._closed = max(self._closed, float(bound))

    def _push(self, bounds: Floats, low: Floats, high: Floats, rivals: Ints) -> None:
        low, high, possible = self._side.region.tighten(low, high)
        rows = np.hstack([low, high, rivals])[possible]
        for bound, row in zip(bounds[possible].tolist(), rows, strict=True):
            heapq.heappush(self._open, (-bound, row.tobytes()))

    def _pop(self, target: float) -> tuple[Floats, Floats, Floats, Ints]:
        taken: list[tuple[float, bytes]] = []
        while len(taken) < self._batch and self.promising(target):
            taken.append(heapq.heappop(self._open))
        self.boxes += len(taken)
        rows = np.frombuffer(b"".join(row for _, row in taken)).reshape(len(taken), -1)
        size = len(self._side.region.low)
        low, high, rivals = np.split(rows, [size, 2 * size], axis=1)
        return -np.array([key for key, _ in taken]), low, high, rivals.astype(np.int64)
