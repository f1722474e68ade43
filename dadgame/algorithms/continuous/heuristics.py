"""Good defenses and attacks by local search. They guide the proofs, and are no part of them."""

import math

import attrs
import numpy as np

from dadgame.algorithms.continuous import parameters
from dadgame.algorithms.continuous.attacker import AttackerSearch
from dadgame.algorithms.continuous.local_search import local_optimum
from dadgame.algorithms.continuous.relaxation import nearest_plan
from dadgame.algorithms.continuous.tree import RivalPool
from dadgame.algorithms.continuous.view import PlayerView
from dadgame.frozen import Floats
from dadgame.players.region import Region
from dadgame.runtime.clock import Clock


class Heuristics:
    """Local search for both players, which pools the attacks that matter at the relative `gap`."""

    def __init__(self, defender: PlayerView, clock: Clock, gap: float) -> None:
        self._clock, self._gap, attacks = clock, gap, defender.problem.attacks
        self.defender, self.attacker = defender, attrs.evolve(defender, region=attacks, sign=-1)
        searched = min(2**22 // defender.polynomial.table.size, parameters.RIVALS_SEARCHED)
        self.attacks = RivalPool(attacks.lift(self.even_spread(attacks)), searched)

    def even_spread(self, region: Region) -> Floats:
        """A plan that gives every component about the same share of its cap."""
        spread = attrs.evolve(region, whole=False).settle(region.high)
        return nearest_plan(region, spread, self._clock)

    def seed(self, start: Floats) -> Floats:
        """The better of the local optima near `start` and near a good whole-number plan."""
        region = self.defender.region
        found = [self.polish(start)]
        low, high = np.ceil(region.low), np.floor(region.high)
        whole = attrs.evolve(region, whole=True, low=low, high=high)
        if not region.whole and whole.holds(rounded := whole.settle(found[0])):
            found.append(self.polish(region.settle(self.polish(rounded, whole))))
        return max(found, key=self.against_pool)

    def polish(self, defense: Floats, region: Region | None = None) -> Floats:
        """Alternate between both players' local searches, until the attacker finds nothing new."""
        view = attrs.evolve(self.defender, region=region or self.defender.region)
        best, most = defense, -math.inf
        for _ in range(parameters.HEURISTIC_ROUNDS):
            rivals = self.attacks.plans[self.attacks.recent()]
            defense, estimate = local_optimum(view, defense, rivals, self._clock)
            if (left := self.probe(defense, starts=3).payoff) > most:
                best, most = defense, left
            if estimate <= self.defender.cutoff(most, self._gap / 10):
                break
        return best

    def probe(self, defense: Floats, starts: int = 1) -> AttackerSearch:
        """Search from the worst pooled attacks on different components, and pool what is found."""
        response = AttackerSearch(self.attacker, defense)
        attacks = self.attacks.plans[self.attacks.recent()]
        payoffs = self.defender.gains(defense[None], attacks)[0]
        worst_of_kind: dict[bytes, int] = {}
        for place in np.argsort(payoffs, kind="stable").tolist():
            support = attacks[place] > 0.02 * attacks[place].max()
            worst_of_kind.setdefault(support.tobytes(), place)
        for place in list(worst_of_kind.values())[:starts]:
            attack, payoff = response.improve(attacks[place], self._clock)
            known = self.defender.cutoff(payoff, self._gap / 20) >= payoffs[place]
            self.attacks.add(attacks[place] if known else attack)
        return response

    def against_pool(self, defense: Floats) -> float:
        """What the worst pooled attack leaves."""
        return float(self.attacks.worst(self.defender, defense[None])[0][0])

    def beats(self, defense: Floats, payoff: float) -> bool:
        """Does the defense keep more than `payoff`, for all that local search can tell?"""
        return self.against_pool(defense) > payoff and self.probe(defense).payoff > payoff
