"""The `search` strategy."""

import attrs

from dadgame.algorithms.run import Run
from dadgame.game import Game
from dadgame.strategies.base import Strategy


@attrs.frozen
class Search(Strategy):
    """An exact tree search on compiled flows, for networks with monotone contests."""

    name = "search"

    def refusal(self, game: Game) -> str | None:
        from dadgame.algorithms.branch_and_bound.board import refusal

        if (reason := refusal(game)) is None and not game.defenses.packing:
            return "a defender's constraint has a lower limit or a negative weight"
        return reason

    def solve(self, game: Game, run: Run) -> None:
        from dadgame.algorithms.branch_and_bound.campaign import campaign

        campaign(game, run)
