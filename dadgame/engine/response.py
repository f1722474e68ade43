"""The attacker's best response to a defense, by the fastest method that is valid for the game."""

import math
from functools import lru_cache
from typing import Literal, NamedTuple, Protocol

import attrs
import numpy as np

from dadgame.engine.clock import Clock, OutOfTime
from dadgame.engine.expectation import expected_payoff
from dadgame.errors import DadgameError
from dadgame.frozen import Floats, Units
from dadgame.game import Game
from dadgame.recourse.base import Operation, Outcome

_FEW_ATTACKS = 1_000  # fewer are scored one by one sooner than a MIP is set up


class Response(NamedTuple):
    """An attack, the payoff that it leaves, and a floor under what any attack can leave."""

    attack: Units
    payoff: float
    floor: float
    stopped: Literal["time_limit", "interrupted"] | None = None


class Responder(Protocol):
    """Finds best responses in one game. The defense need not be within the defender's limits."""

    def respond(self, defense: Units, clock: Clock, most: Units | None = None) -> Response:
        """The best response, or the best attack so far if the clock or Ctrl-C stops the search.

        `most` lowers the attacker's caps for this call.
        """
        ...


def responder(game: Game, gap: float | None = None) -> Responder:
    """The fastest exact responder for this game."""
    if game.continuous:
        from dadgame.engine.continuous.response import ContinuousResponder

        return ContinuousResponder(game, gap)
    if game.recourse.flow_graph() is not None:
        from dadgame.engine.board import refusal
        from dadgame.engine.network_response import NetworkResponder

        if refusal(game) is None:
            return NetworkResponder(game)
    if game.attacks.count(_FEW_ATTACKS) >= _FEW_ATTACKS:
        from dadgame.engine.mip.attacker import MipResponder
        from dadgame.engine.mip.cell_bounds import obstacle

        if obstacle(game) is None:
            return MipResponder(game, gap)
    return Enumerator(game)


def remembering(operate: Operation) -> Operation:
    """The same operation, answering from memory for states that it has met lately."""

    @lru_cache(maxsize=100_000)
    def recall(states: bytes) -> Outcome:
        return operate(np.frombuffer(states))

    def operate_once(states: Floats) -> Outcome:
        return recall(states.tobytes()) if len(states) <= 200 else operate(states)

    return operate_once


class Enumerator:
    """Scores every feasible attack, which suits any operator and any contest."""

    def __init__(self, game: Game) -> None:
        self._game = game
        self._operate = remembering(game.recourse.operation())

    def respond(self, defense: Units, clock: Clock, most: Units | None = None) -> Response:
        game = self._game
        attacks = game.attacks if most is None else attrs.evolve(game.attacks, most=most)
        best = Response(attacks.least, math.inf, -math.inf)
        skip_partial = attacks.packing and game.recourse.monotone and game.odds.monotone
        try:
            for attack in attacks.plans():
                if skip_partial and attacks.room(attack).any():
                    continue
                payoff = expected_payoff(self._operate, game.prospects(defense, attack), clock)
                if payoff < best.payoff:
                    best = Response(attack, payoff, -math.inf)
        except OutOfTime:
            return best._replace(stopped="time_limit")
        except KeyboardInterrupt:
            return best._replace(stopped="interrupted")
        if best.payoff == math.inf:
            raise DadgameError("No attack meets attacker.constraints. Loosen them.")
        return best._replace(floor=best.payoff)
