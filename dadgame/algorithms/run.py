"""The record of one solve, which a strategy fills in as it goes."""

import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.results import Bounds, relative_gap
from dadgame.runtime.clock import Clock
from dadgame.uncertainty.summary import Summary

Progress = Callable[[Bounds], None]


@attrs.define(eq=False, repr=False, slots=False)
class Run:
    """The limits of a solve, the best defense so far, and proven bounds on the best payoff.

    A strategy calls `offer` and `cap` until the run is `closed`, and `clock.check()` often. It
    lets `OutOfTime` and `KeyboardInterrupt` pass: the run always holds a result worth returning.
    """

    _game: Game
    clock: Clock
    gap: float
    threads: int = 1
    _progress: Progress | None = None
    start: Units | None = None
    """A feasible defense that the user suggests. A strategy is free to ignore it."""
    floor: float = -math.inf
    """The payoff that `defense` is proven to guarantee."""
    ceiling: float = math.inf
    """No defense guarantees more."""
    defense: Units | None = None
    attack: Units = attrs.Factory(
        lambda run: np.zeros_like(run._game.attacks.most), takes_self=True
    )
    candidate: tuple[Units, Units, float] | None = None
    """The defense that seems best, the worst attack found on it, and what that leaves."""
    summary: Summary | None = None
    """From a strategy that samples: what `defense` is estimated to be worth."""
    estimated_gap: float | None = None
    details: dict[str, Any] = attrs.Factory(dict)
    """The strategy's own counts, as plain JSON data."""
    history: list[Bounds] = attrs.Factory(list)

    def offer(self, defense: Units, attack: Units, guarantee: float) -> None:
        """Keep a defense, with the worst attack known, if its proven payoff is the best so far."""
        same = self.defense is not None and np.array_equal(defense, self.defense)
        if guarantee > self.floor or self.defense is None or (same and guarantee == self.floor):
            self.defense, self.attack, self.floor = defense.copy(), attack.copy(), float(guarantee)
            self._record()

    def propose(self, defense: Units, attack: Units, payoff: float) -> None:
        """Name the most promising defense, of which nothing need be proven."""
        self.candidate = defense, attack, payoff

    def cap(self, ceiling: float) -> None:
        """Record a proof that no defense guarantees more than `ceiling`."""
        if ceiling < self.ceiling:
            self.ceiling = float(ceiling)
            self._record()

    @property
    def closed(self) -> bool:
        """Is the best defense proven optimal, to within the gap?"""
        return self.defense is not None and relative_gap(self.floor, self.ceiling) <= self.gap

    @property
    def bounds(self) -> Bounds:
        """The bracket now, in the operator's own terms."""
        low, high = self.floor, max(self.floor, self.ceiling)
        low, high = (low, high) if self._game.recourse.maximize else (-high, -low)
        return Bounds(self.clock.seconds, low + 0.0, high + 0.0)

    def _record(self) -> None:
        bounds = self.bounds
        if not self.history or self.history[-1][1:] != bounds[1:]:
            self.history.append(bounds)
            if self._progress is not None:
                self._progress(bounds)
