"""The `search` strategy."""

import attrs

from dadgame.algorithms.branch_and_bound.applicability import refusal
from dadgame.algorithms.run import Run
from dadgame.game import Game
from dadgame.strategies.base import Strategy


@attrs.frozen
class Search(Strategy):
    """An exact branch and bound for any operator, under monotone contests."""

    name = "search"

    def refusal(self, game: Game) -> str | None:
        return refusal(game)

    def solve(self, game: Game, run: Run) -> None:
        from dadgame.algorithms.branch_and_bound.solve import solve

        solve(game, run)
