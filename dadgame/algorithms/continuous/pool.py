"""The other player's plans that have been met so far."""

import numpy as np

from dadgame.algorithms.continuous.side import Side
from dadgame.algorithms.continuous.surface import Surface
from dadgame.frozen import Floats, Ints


class Pool:
    """Keeps every plan, and searches the few that were added or found worst most lately."""

    def __init__(self, plan: Floats, searched: int = 1) -> None:
        self._searched = searched
        self.plans = plan[None].copy()
        self._used = np.zeros(1, dtype=np.int64)

    def add(self, plan: Floats) -> None:
        """Add a plan, or refresh it if it is known."""
        known = (self.plans == plan).all(axis=1)
        if known.any():
            self._used[known] = self._used.max() + 1
        else:
            self.plans = np.vstack([self.plans, plan])
            self._used = np.append(self._used, self._used.max() + 1)

    def recent(self) -> Ints:
        """The places of the plans that are searched, the latest first."""
        return np.argsort(-self._used, kind="stable")[: self._searched]

    def worst(self, side: Side, surface: Surface, points: Floats) -> tuple[Floats, Ints]:
        """The least that each point gains against a recent plan, and that plan's place."""
        recent = self.recent()
        gains = side.gains(surface, points, self.plans[recent])
        worst = recent[gains.argmin(axis=1)]
        self._used[worst] = self._used.max() + 1
        return gains.min(axis=1), worst
