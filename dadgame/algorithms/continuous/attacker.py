"""The attacker's branch and bound: the worst attack on one defense."""

import math

import numpy as np

from dadgame.algorithms.best_response import Response
from dadgame.algorithms.continuous import parameters
from dadgame.algorithms.continuous.local_search import local_optimum
from dadgame.algorithms.continuous.polynomial import Polynomial
from dadgame.algorithms.continuous.problem import ReducedGame
from dadgame.algorithms.continuous.relaxation import BoxRelaxation, nearest_plan
from dadgame.algorithms.continuous.tree import BoxTree, RivalPool
from dadgame.algorithms.continuous.view import PlayerView
from dadgame.errors import number
from dadgame.frozen import Floats, Units
from dadgame.players.region import Region
from dadgame.results import relative_gap
from dadgame.runtime.clock import Clock, OutOfTime, status_of
from dadgame.runtime.tolerances import CONTINUOUS_GAP, DEFAULT_GAP


class AttackerSearch:
    """Holds the best attack so far and a proven floor, whenever it is stopped."""

    def __init__(self, view: PlayerView, defense: Floats) -> None:
        self.attack = view.region.low
        self.payoff = math.inf
        self._gap = 1.0
        self._view, self._defense = view, defense[None]
        self.tree = BoxTree(view, RivalPool(defense))

    @property
    def floor(self) -> float:
        """No attack leaves less."""
        polynomial = self._view.polynomial
        lowest, margin = float(polynomial.table.min()), polynomial.margin(self.payoff, self._gap)
        floor = max(min(-self.tree.bound, self.payoff) - margin, lowest)
        return floor if margin or floor < self.payoff - polynomial.resolution else self.payoff

    def consider(self, attacks: Floats) -> None:
        """Keep the worst of these attacks, if it is the best so far."""
        payoffs = -self._view.gains(attacks, self._defense)[:, 0]
        if payoffs.min() < self.payoff:
            self.attack, self.payoff = attacks[payoffs.argmin()], float(payoffs.min())

    def improve(self, attack: Floats, clock: Clock) -> tuple[Floats, float]:
        """Go from an attack to a local optimum, and keep that if it is the best so far."""
        attack, gain = local_optimum(self._view, attack, self._defense, clock)
        self.consider(attack[None])
        return attack, -gain

    def prove(self, gap: float, clock: Clock, stop_at: float = -math.inf) -> None:
        """Search until the floor is within the gap, or an attack leaves no more than `stop_at`."""
        self._gap = gap
        while self.payoff > stop_at:
            if not self.tree.has_box_above(cutoff := self._view.cutoff(-self.payoff, gap)):
                break
            clock.check()
            attacks, gains = self.tree.step(cutoff)
            if len(gains) and -gains[0] < self.payoff:
                self.improve(attacks[0], clock)
        if self.payoff == math.inf:
            raise self._view.region.space.no_plan()

    def plain_attack(self, floor: float) -> tuple[Floats, float]:
        """The attack and its payoff, less the tiny amounts that barely matter to the gap."""
        attack, payoff, region = self.attack, self.payoff, self._view.region
        for place in np.flatnonzero((attack > region.low) & (attack == region.lift(region.low))):
            without = np.where(np.arange(len(attack)) == place, region.low, attack)
            left = -self._view.gains(without[None], self._defense).item()
            if left <= self.payoff + 5e-4 * min(self.payoff - floor, abs(self.payoff) * 1e-3):
                attack, payoff = without, left
        return attack, payoff


class ContinuousResponder:
    """Branches on boxes of attacks until the floor is within the gap of the best one."""

    def __init__(self, problem: ReducedGame, gap: float | None = None) -> None:
        self._problem = problem
        default = CONTINUOUS_GAP if problem.game.attacker.continuous else DEFAULT_GAP
        self._gap = default if gap is None else number(gap, "gap", most=1)
        self._polynomial: Polynomial | None = None

    def respond(self, defense: Units, clock: Clock, most: Units | None = None) -> Response:
        """See `Responder`. In a game that is not tabulated, `payoff` is an upper bound."""
        problem, attacks = self._problem, self._problem.attacks
        if most is not None:
            attacks = Region.of(attacks.space.capped(most), problem.in_play)
        search = self._branch if problem.tabulated else self._relax
        smallest = nearest_plan(attacks, attacks.low, Clock())
        self._best = Response(attacks.units(smallest), math.inf, -math.inf)
        try:
            search(defense[problem.in_play].astype(float), attacks, clock)
        except (OutOfTime, KeyboardInterrupt) as stop:
            return self._best._replace(stopped=status_of(stop))
        return self._best

    def _branch(self, defense: Floats, attacks: Region, clock: Clock) -> None:
        if self._polynomial is None:
            self._polynomial = Polynomial.tabulate(self._problem, clock)
        search = AttackerSearch(PlayerView(self._problem, attacks, -1, self._polynomial), defense)
        try:
            search.prove(self._gap, clock)
        finally:
            if search.payoff < math.inf:
                attack, payoff = search.plain_attack(search.floor)
                self._best = Response(attacks.units(attack), payoff, search.floor)
        if relative_gap(search.floor, search.payoff) > max(self._gap, parameters.FINEST_GAP):
            raise self._problem.stalled(clock, search.floor, search.payoff)

    def _relax(self, defense: Floats, attacks: Region, clock: Clock) -> None:
        relaxation = BoxRelaxation(self._problem)
        floor, attack = relaxation.floor(defense, attacks, clock)
        self._best = Response(attacks.units(attack), math.inf, floor)
        payoff = max(relaxation.at_most(defense, attack, clock), floor)
        self._best = self._best._replace(payoff=payoff)
        if relative_gap(floor, payoff) > self._gap:
            raise self._problem.stalled(clock, floor, payoff)
