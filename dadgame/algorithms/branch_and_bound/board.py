"""A game laid out for the compiled searches, and which games can be."""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.arena import Arena, compile_arena
from dadgame.algorithms.branch_and_bound.crew import Shop
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.recourse.flow_graph import FlowGraph

MAX_RATES = 30_000_000


def refusal(game: Game) -> str | None:
    """Why the compiled attacker cannot play this game; None if it can."""
    if game.recourse.flow_graph() is None:
        return "its operator is not a network flow"
    if game.continuous:
        return "its plans are continuous"
    if not game.odds.monotone:
        return "in one of its contests, more defense can hurt or more attack can help"
    if not game.attacks.packing:
        return "an attacker's constraint has a lower limit or a negative weight"
    if game.odds.table.size * game.odds.table.shape[2] > MAX_RATES:
        return "it has too many levels of attack and defense"
    return None


class Board(NamedTuple):
    """A game, with the tables that all of its compiled searches share."""

    game: Game
    graph: FlowGraph
    arena: Arena
    shop: Shop

    @classmethod
    def of(cls, game: Game, threads: int) -> "Board":
        """Lay out a game that `refusal` accepts."""
        graph = game.recourse.flow_graph()
        assert graph is not None
        return cls(game, graph, compile_arena(game, graph), Shop(threads))

    @property
    def most_attack(self) -> Units:
        """The attacker's caps, and 0 on the components that no useful arc belongs to."""
        return np.where(np.diff(self.arena.first) > 0, self.game.attacks.most, 0)
