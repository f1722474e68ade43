"""The attacker's best response in a continuous game."""

import math

import attrs

from dadgame.algorithms.best_response import Response
from dadgame.algorithms.continuous.arena import Arena
from dadgame.algorithms.continuous.assault import Assault
from dadgame.algorithms.continuous.region import Region
from dadgame.algorithms.continuous.relaxation import Relaxation, nearest_plan
from dadgame.algorithms.continuous.side import Side
from dadgame.algorithms.continuous.surface import Surface
from dadgame.errors import UnsupportedGameError, number
from dadgame.frozen import Floats, Units
from dadgame.game import Game
from dadgame.results import relative_gap
from dadgame.runtime.clock import Clock, OutOfTime


class ContinuousResponder:
    """Branches on boxes of attacks until the floor is within the gap of the best one."""

    def __init__(self, game: Game, gap: float | None = None) -> None:
        self._arena = Arena.of(game)
        if (reason := self._arena.refusal()) is not None:
            raise UnsupportedGameError(f"No best response can be proven: {reason}.")
        default = 1e-3 if game.attacker.continuous else 1e-6
        self._gap = default if gap is None else number(gap, "gap", most=1)
        self._surface: Surface | None = None

    def respond(self, defense: Units, clock: Clock, most: Units | None = None) -> Response:
        """See `Responder`. In a game that is not tabulated, `payoff` is an upper bound."""
        arena, attacks = self._arena, self._arena.attacks
        if most is not None:
            attacks = Region.of(attrs.evolve(attacks.space, most=most), arena.in_play)
        search = self._branch if arena.tabulated else self._relax
        smallest = nearest_plan(attacks, attacks.low, Clock())
        self._best = Response(attacks.units(smallest), math.inf, -math.inf)
        try:
            search(defense[arena.in_play].astype(float), attacks, clock)
        except OutOfTime as stop:
            return self._best._replace(stopped=stop.status)
        except KeyboardInterrupt:
            return self._best._replace(stopped="interrupted")
        return self._best

    def _branch(self, defense: Floats, attacks: Region, clock: Clock) -> None:
        if self._surface is None:
            self._surface = Surface.tabulate(self._arena, clock)
        assault = Assault(Side(self._arena, attacks, -1), self._surface, defense)
        try:
            assault.prove(self._gap, clock)
        finally:
            if assault.payoff < math.inf:
                attack, payoff = assault.plain_attack(assault.floor)
                self._best = Response(attacks.units(attack), payoff, assault.floor)
        if assault.exhausted:
            raise self._arena.stalled(clock, assault.floor, assault.payoff)

    def _relax(self, defense: Floats, attacks: Region, clock: Clock) -> None:
        relaxation = Relaxation(self._arena)
        floor, attack = relaxation.floor(defense, attacks, clock)
        self._best = Response(attacks.units(attack), math.inf, floor)
        payoff = max(relaxation.at_most(defense, attack, clock), floor)
        self._best = self._best._replace(payoff=payoff)
        if relative_gap(floor, payoff) > self._gap:
            raise self._arena.stalled(clock, floor, payoff)
