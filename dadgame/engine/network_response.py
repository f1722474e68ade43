"""Best responses on a flow graph, by the compiled attacker."""

import math
from functools import partial

from dadgame.engine.clock import Clock, OutOfTime
from dadgame.engine.hunter import SHIFT, Board, Hunter
from dadgame.engine.response import Response
from dadgame.frozen import Units
from dadgame.game import Game


class NetworkResponder:
    """A `Responder` for the games that `hunter.refusal` accepts."""

    def __init__(self, game: Game, threads: int = 1) -> None:
        self._board = Board.of(game, threads)
        self._hunter = Hunter(self._board)

    def respond(self, defense: Units, clock: Clock, most: Units | None = None) -> Response:
        hunter, attacks = self._hunter, self._board.game.attacks
        found = [Response(attacks.least, math.inf, -math.inf)]
        hunter.aim(defense)
        hunter.start(region=(attacks.least, attacks.most if most is None else most))
        try:
            self._board.shop.supervise(partial(self._search, found), clock)
        except OutOfTime:
            return found[0]._replace(stopped="time_limit")
        except KeyboardInterrupt:
            return found[0]._replace(stopped="interrupted")
        return found[0]

    def _search(self, found: list[Response]) -> None:
        hunter = self._hunter
        while not hunter.pursue(effort=16 * SHIFT):
            found[0] = Response(hunter.attack, hunter.payoff, hunter.floor)
        hunter.trim()
        found[0] = Response(hunter.attack, hunter.payoff, hunter.payoff)
