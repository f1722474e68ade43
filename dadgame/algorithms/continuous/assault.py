"""The search for the worst attack on one defense."""

import math

import numpy as np

from dadgame.algorithms.continuous.climbing import climb
from dadgame.algorithms.continuous.pool import Pool
from dadgame.algorithms.continuous.side import Side
from dadgame.algorithms.continuous.surface import Surface
from dadgame.algorithms.continuous.tree import Tree
from dadgame.frozen import Floats
from dadgame.results import relative_gap
from dadgame.runtime.clock import Clock

FINEST_GAP = 1e-10


def target_above(gain: float, gap: float, surface: Surface) -> float:
    """The most that a bound may be for `gain` to be within the relative gap of it."""
    if gain == -math.inf:
        return gain
    return gain + max(0.999 * max(gap, FINEST_GAP) * abs(gain), surface.resolution)


class Assault:
    """Holds the best attack so far and a proven floor, whenever it is stopped."""

    def __init__(self, side: Side, surface: Surface, defense: Floats) -> None:
        self.attack = side.region.low
        self.payoff = math.inf
        self._gap = 1.0
        self.exhausted = False
        """Did the proof end short of its gap?"""
        self._side, self._surface, self._defense = side, surface, defense[None]
        self._tree = Tree(side, surface, Pool(defense))

    @property
    def floor(self) -> float:
        """No attack leaves less."""
        floor = max(-self._tree.bound, float(self._surface.table.min()))
        if blur := self._surface.blur(self.payoff, self._gap):
            return max(min(floor, self.payoff) - blur, float(self._surface.table.min()))
        return self.payoff if floor >= self.payoff - self._surface.resolution else floor

    @property
    def boxes(self) -> int:
        """How many boxes have been bounded."""
        return self._tree.boxes

    def consider(self, attacks: Floats) -> None:
        """Keep the worst of these attacks, if it is the best so far."""
        payoffs = -self._side.gains(self._surface, attacks, self._defense)[:, 0]
        if payoffs.min() < self.payoff:
            self.attack, self.payoff = attacks[payoffs.argmin()], float(payoffs.min())

    def improve(self, attack: Floats, clock: Clock) -> tuple[Floats, float]:
        """Climb from an attack to a local optimum, and keep that if it is the best so far."""
        attack, gain = climb(self._side, self._surface, attack, self._defense, clock)
        self.consider(attack[None])
        return attack, -gain

    def prove(self, gap: float, clock: Clock, enough: float = -math.inf) -> None:
        """Search until the floor is within the gap, or an attack leaves no more than `enough`."""
        self._gap = gap
        while self.payoff > enough:
            target = target_above(-self.payoff, gap, self._surface)
            if not self._tree.promising(target):
                self.exhausted = self._tree.bound > target or relative_gap(
                    self.floor, self.payoff
                ) > max(gap, FINEST_GAP)
                break
            clock.check()
            attacks, gains = self._tree.step(target)
            if len(gains) and -gains[0] < self.payoff:
                self.improve(attacks[0], clock)
        if self.payoff == math.inf:
            raise self._side.region.empty()

    def plain_attack(self, floor: float) -> tuple[Floats, float]:
        """The attack and its payoff, less the tiny amounts that barely matter to the gap."""
        attack, payoff, region = self.attack, self.payoff, self._side.region
        for place in np.flatnonzero((attack > region.low) & (attack == region.lift(region.low))):
            without = np.where(np.arange(len(attack)) == place, region.low, attack)
            left = -self._side.gains(self._surface, without[None], self._defense).item()
            if left <= self.payoff + 5e-4 * min(self.payoff - floor, abs(self.payoff) * 1e-3):
                attack, payoff = without, left
        return attack, payoff
