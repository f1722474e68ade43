"""Best responses on a flow graph, by the compiled attacker."""

import math
from functools import partial

from dadgame.algorithms.best_response import Response
from dadgame.algorithms.branch_and_bound.attacker.census import Census
from dadgame.algorithms.branch_and_bound.attacker.siege import Siege
from dadgame.algorithms.branch_and_bound.board import Board
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.runtime.clock import Clock, OutOfTime


class NetworkResponder:
    """A `Responder` for the games that `board.refusal` accepts."""

    def __init__(self, game: Game) -> None:
        self._board = Board.of(game, threads=1)
        self._siege = Siege(self._board, Census(self._board))

    def respond(self, defense: Units, clock: Clock, most: Units | None = None) -> Response:
        found = [Response(self._board.game.attacks.least, math.inf, -math.inf)]
        self._siege.begin(defense, most=most)
        try:
            self._board.shop.supervise(partial(self._search, found), clock)
        except OutOfTime:
            return found[0]._replace(stopped="time_limit")
        except KeyboardInterrupt:
            return found[0]._replace(stopped="interrupted")
        return found[0]

    def _search(self, found: list[Response]) -> None:
        siege = self._siege
        while not siege.press(-math.inf, 20 * siege.glance):
            found[0] = Response(siege.attack, siege.payoff, siege.floor)
        siege.trim()
        found[0] = Response(siege.attack, siege.payoff, siege.payoff)
