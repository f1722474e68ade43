"""Good defenses and attacks by local search. They guide the proofs, and are no part of them."""

import math

import attrs
import numpy as np

from dadgame.algorithms.continuous.arena import Arena
from dadgame.algorithms.continuous.assault import Assault, target_above
from dadgame.algorithms.continuous.climbing import climb
from dadgame.algorithms.continuous.pool import Pool
from dadgame.algorithms.continuous.region import Region
from dadgame.algorithms.continuous.relaxation import nearest_plan
from dadgame.algorithms.continuous.side import Side
from dadgame.algorithms.continuous.surface import Surface
from dadgame.frozen import Floats
from dadgame.runtime.clock import Clock

_TURNS = 60


class Scout:
    """Lets both players climb, and pools the attacks that matter at the relative `gap`."""

    def __init__(self, arena: Arena, surface: Surface, clock: Clock, gap: float) -> None:
        self.defender, self.attacker = (
            Side(arena, arena.defenses, 1),
            Side(arena, arena.attacks, -1),
        )
        self._surface, self._clock, self._gap = surface, clock, gap
        searched = min(2**22 // surface.table.size, 96)
        self.attacks = Pool(arena.attacks.lift(self.even_spread(arena.attacks)), searched)

    def even_spread(self, region: Region) -> Floats:
        """A plan that gives every component about the same share of its cap."""
        spread = attrs.evolve(region, whole=False).settle(region.high)
        return nearest_plan(region, spread, self._clock)

    def seed(self, start: Floats) -> Floats:
        """The better of the local optima near `start` and near a good whole-number plan."""
        region = self.defender.region
        found = [self.polish(start)]
        whole = attrs.evolve(
            region, whole=True, low=np.ceil(region.low), high=np.floor(region.high)
        )
        if not region.whole and whole.holds(rounded := whole.settle(found[0])):
            found.append(self.polish(region.settle(self.polish(rounded, whole))))
        return max(found, key=self.against_pool)

    def polish(self, defense: Floats, region: Region | None = None) -> Floats:
        """Let the players climb in turn, until the attacker finds nothing new."""
        side = attrs.evolve(self.defender, region=region or self.defender.region)
        best, most = defense, -math.inf
        for _ in range(_TURNS):
            rivals = self.attacks.plans[self.attacks.recent()]
            defense, hoped = climb(side, self._surface, defense, rivals, self._clock)
            if (left := self.probe(defense, starts=3).payoff) > most:
                best, most = defense, left
            if hoped <= target_above(most, self._gap / 10, self._surface):
                break
        return best

    def probe(self, defense: Floats, starts: int = 1) -> Assault:
        """Climb from the worst pooled attacks on different components, and pool what is found."""
        assault = Assault(self.attacker, self._surface, defense)
        attacks = self.attacks.plans[self.attacks.recent()]
        payoffs = self.defender.gains(self._surface, defense[None], attacks)[0]
        worst_of_kind: dict[bytes, int] = {}
        for place in np.argsort(payoffs, kind="stable").tolist():
            targets = attacks[place] > 0.02 * attacks[place].max()
            worst_of_kind.setdefault(targets.tobytes(), place)
        for place in list(worst_of_kind.values())[:starts]:
            attack, payoff = assault.improve(attacks[place], self._clock)
            known = target_above(payoff, self._gap / 20, self._surface) >= payoffs[place]
            self.attacks.add(attacks[place] if known else attack)
        return assault

    def against_pool(self, defense: Floats) -> float:
        """What the worst pooled attack leaves."""
        return float(self.attacks.worst(self.defender, self._surface, defense[None])[0][0])

    def beats(self, defense: Floats, payoff: float) -> bool:
        """Does the defense keep more than `payoff`, for all that local search can tell?"""
        return self.against_pool(defense) > payoff and self.probe(defense).payoff > payoff
