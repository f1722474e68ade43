"""The strategy for games in which a player can spend fractions of a unit."""

import attrs

from dadgame.algorithms.continuous.arena import Arena
from dadgame.algorithms.run import Run
from dadgame.errors import UnsupportedGameError
from dadgame.game import Game
from dadgame.strategies.base import Strategy

_SLOW_OUTCOMES = 2**11
"""With more outcomes than this, linear programs give a first guarantee sooner than boxes do."""


@attrs.frozen
class Continuous(Strategy):
    """Global branch and bound on boxes of plans, for games with a continuous player."""

    name = "continuous"

    def refusal(self, game: Game) -> str | None:
        if not game.continuous:
            return "neither player is continuous"
        try:
            return Arena.of(game).refusal()
        except UnsupportedGameError as error:
            reason = str(error).removesuffix(".")
            return reason[0].lower() + reason[1:]

    def solve(self, game: Game, run: Run) -> None:
        from dadgame.algorithms.continuous.branching import BoxSearch
        from dadgame.algorithms.continuous.relaxed import relax

        arena = Arena.of(game)
        run.details["components_in_play"] = len(arena.in_play)
        # A user's big-M may be too small, so it is relied on only where boxes are out of reach.
        proven = arena.form is not None and arena.form.worth_proven and arena.relaxable
        if not arena.tabulated or (proven and arena.outcomes > _SLOW_OUTCOMES):
            relax(arena, run)
        if arena.tabulated and not run.closed:
            BoxSearch(arena, run).solve()
        if not run.closed:
            raise arena.stalled(run.clock, run.floor, run.ceiling)
