"""Best-first branch and bound over boxes of one player's plans, a batch at a time."""

import heapq
import math

import numpy as np

from dadgame.algorithms.continuous import parameters
from dadgame.algorithms.continuous.boxes import BoxBounds, bound_by_lines, halves
from dadgame.algorithms.continuous.envelope import bound_by_envelopes
from dadgame.algorithms.continuous.view import PlayerView
from dadgame.frozen import Floats, Ints


class BoxTree:
    """Proves how much a player can gain at most against the worst rival in a growing pool.

    Each box remembers `slots` rivals, and swaps in whichever does most against its best point.
    """

    def __init__(self, view: PlayerView, pool: "RivalPool", slots: int = 1) -> None:
        self.boxes = 0
        self.bound = math.inf
        """No plan gains more."""
        self._view, self._pool = view, pool
        self._closed = -math.inf
        self._open: list[tuple[float, bytes]] = []
        region, problem, polynomial = view.region, view.problem, view.polynomial
        sampling = len(region.low) * view.samples * (2 if problem.compiled else 10)
        work = slots * (polynomial.table.size + sampling + int(problem.parts.max()) ** 3 // 8)
        self._bound = bound_by_lines
        if view.sign < 0 and not region.whole:
            self._bound = bound_by_envelopes
            work = 2 * (polynomial.table.size + 4 * parameters.ENVELOPE_SEGMENTS * len(region.low))
        self._batch = min(max(parameters.BATCH_WORK // work, 1), parameters.MAX_BATCH)
        rivals = np.resize(pool.recent(), (1, slots))
        self._push(np.array([math.inf]), region.low[None], region.high[None], rivals)

    def has_box_above(self, cutoff: float) -> bool:
        """Is there an open box that might gain more than `cutoff`?"""
        return bool(self._open) and -self._open[0][0] > max(cutoff, self._closed)

    def step(self, cutoff: float) -> tuple[Floats, Floats]:
        """Split the most promising boxes. Return plans met there, and their gains, best first."""
        inherited, low, high, rivals = self._pop(cutoff)
        plans = self._pool.plans[rivals]
        found = self._bound(self._view, low, high, plans, cutoff)
        found = found._replace(bound=np.minimum(found.bound, inherited))
        alive = found.bound > cutoff
        self._close(found.bound[~alive].max(initial=-math.inf))
        if ((found.low > low) | (found.high < high))[alive].any():
            self._close(cutoff)
        found = BoxBounds(*(array[alive] for array in found))
        plans, gains = self._branch(found, inherited[alive], rivals[alive])
        if len(self._open) > parameters.MAX_OPEN:
            self._open.sort()
            self._close(-self._open[parameters.MAX_OPEN // 2][0])
            del self._open[parameters.MAX_OPEN // 2 :]
        self.bound = max(self._closed, -self._open[0][0] if self._open else -math.inf)
        order = np.argsort(-gains, kind="stable")
        order = order[self._view.region.holds(plans[order])]
        return plans[order], gains[order]

    def _branch(self, found: BoxBounds, inherited: Floats, rivals: Ints) -> tuple[Floats, Floats]:
        """Queue what is left of the boxes, and return a point of each with its gain."""
        view, region = self._view, self._view.region
        if not len(rivals):
            return found.point, found.gain
        points = region.lift(found.point)
        gain, rival = self._pool.worst(view, points)
        fresh = np.flatnonzero(gain < found.gain - self._view.polynomial.resolution)
        rivals[fresh, found.weights[fresh].argmin(axis=1)] = rival[fresh]
        # Where the new rival takes off most of the excess, it is worth a try before a cut.
        again = (found.gain - gain > 0.5 * (found.bound - gain)) & (found.bound < inherited)
        self._push(found.bound[again], found.low[again], found.high[again], rivals[again])
        spent = (found.high - found.low <= 1e-10 * region.high).all(axis=1)
        if not region.whole:  # a single whole plan comes back until it has met its worst rival
            self._close(found.bound[spent & ~again].max(initial=-math.inf))
        cut = ~again if region.whole else ~again & ~spent
        low, high = halves(view, BoxBounds(*(array[cut] for array in found)))
        self._push(np.tile(found.bound[cut], 2), low, high, np.tile(rivals[cut], (2, 1)))
        plans = region.lift(region.settle(found.point))
        if region.whole:
            gain, _ = self._pool.worst(view, plans)
        return plans, gain

    def _close(self, bound: float) -> None:
        self._closed = max(self._closed, float(bound))

    def _push(self, bounds: Floats, low: Floats, high: Floats, rivals: Ints) -> None:
        low, high, possible = self._view.region.tighten(low, high)
        rows = np.hstack([low, high, rivals])[possible]
        for bound, row in zip(bounds[possible].tolist(), rows, strict=True):
            heapq.heappush(self._open, (-bound, row.tobytes()))

    def _pop(self, cutoff: float) -> tuple[Floats, Floats, Floats, Ints]:
        taken: list[tuple[float, bytes]] = []
        while len(taken) < self._batch and self.has_box_above(cutoff):
            taken.append(heapq.heappop(self._open))
        self.boxes += len(taken)
        rows = np.frombuffer(b"".join(row for _, row in taken)).reshape(len(taken), -1)
        size = len(self._view.region.low)
        low, high, rivals = np.split(rows, [size, 2 * size], axis=1)
        return -np.array([key for key, _ in taken]), low, high, rivals.astype(np.int64)


class RivalPool:
    """The other player's plans so far. Only the few last added or found worst are searched."""

    def __init__(self, plan: Floats, searched: int = 1) -> None:
        self._searched = searched
        self.plans = plan[None].copy()
        self._used = np.zeros(1, dtype=np.int64)

    def add(self, plan: Floats) -> None:
        """Add a plan, or refresh it if it is known."""
        if not (self.plans == plan).all(axis=1).any():
            self.plans, self._used = np.vstack([self.plans, plan]), np.append(self._used, 0)
        self._used[(self.plans == plan).all(axis=1)] = self._used.max() + 1

    def recent(self) -> Ints:
        """The places of the plans that are searched, the latest first."""
        return np.argsort(-self._used, kind="stable")[: self._searched]

    def worst(self, view: PlayerView, points: Floats) -> tuple[Floats, Ints]:
        """The least that each point gains against a recent plan, and that plan's place."""
        recent = self.recent()
        gains = view.gains(points, self.plans[recent])
        worst = recent[gains.argmin(axis=1)]
        self._used[worst] = self._used.max() + 1
        return gains.min(axis=1), worst
