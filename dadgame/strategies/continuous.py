"""The strategy for games in which a player can spend fractions of a unit."""

import attrs

from dadgame.algorithms.continuous.problem import ReducedGame
from dadgame.algorithms.run import Run
from dadgame.errors import UnsupportedGameError
from dadgame.game import Game
from dadgame.strategies.base import Strategy


@attrs.frozen
class Continuous(Strategy):
    """Global branch and bound on boxes of plans, for games with a continuous player."""

    name = "continuous"

    def refusal(self, game: Game) -> str | None:
        if not game.continuous:
            return "neither player is continuous"
        try:
            return ReducedGame.of(game).refusal()
        except UnsupportedGameError as error:
            reason = str(error).removesuffix(".")
            return reason[0].lower() + reason[1:]

    def solve(self, game: Game, run: Run) -> None:
        from dadgame.algorithms.continuous.defender import solve

        solve(game, run)
