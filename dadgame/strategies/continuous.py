"""The strategy for games in which a player can spend fractions of a unit."""

import math
from contextlib import suppress

import attrs
import numpy as np

from dadgame.algorithms.continuous.problem import ReducedGame
from dadgame.algorithms.run import Run
from dadgame.derived_games import in_whole_units
from dadgame.errors import DadgameError, NoFeasiblePlanError, UnsupportedGameError
from dadgame.game import Game
from dadgame.runtime.clock import Clock, Stalled
from dadgame.strategies.base import Strategy
from dadgame.strategies.registry import fastest


@attrs.frozen
class Continuous(Strategy):
    """Global branch and bound on boxes of plans, for games with a continuous player."""

    name = "continuous"

    def refusal(self, game: Game) -> str | None:
        if not game.continuous:
            return "neither player is continuous"
        try:
            ReducedGame.of(game)
        except UnsupportedGameError as error:
            reason = str(error).removesuffix(".")
            return reason[0].lower() + reason[1:]
        return None

    def solve(self, game: Game, run: Run) -> None:
        from dadgame.algorithms.continuous.defender import solve

        problem = ReducedGame.of(game)
        if (reason := problem.refusal()) is None:
            return solve(problem, run)
        if run.clock.limit == math.inf:
            raise UnsupportedGameError(
                f"No optimum can be proven: {reason}. With a time_limit, you get the best plan in "
                "whole units."
            )
        _bound_by_extremes(problem, run)
        _solve_in_whole_units(game, run)
        raise Stalled


def _bound_by_extremes(problem: ReducedGame, run: Run) -> None:
    """Any feasible plans, and the payoffs that no outcome falls outside."""
    from dadgame.algorithms.continuous.relaxation import nearest_plan

    recourse, count = problem.game.recourse, len(problem.game.components)
    worst, best = recourse.payoff_range
    if recourse.monotone:
        best = (operate := recourse.operation())(np.ones(count)).payoff
        with suppress(DadgameError):  # no attack may be able to bring this about
            worst = operate(np.zeros(count)).payoff
    defense, attack = (
        region.units(nearest_plan(region, region.low, Clock()))
        for region in (problem.defenses, problem.attacks)
    )
    run.offer(defense, attack, worst)
    run.cap(best)


def _solve_in_whole_units(game: Game, run: Run) -> None:
    """Fractions can only help a player, so the bound against one who has none still holds."""
    if (whole := in_whole_units(game)) is None:
        return
    inner, strategy = Run(whole, run.clock, run.gap, run.threads), fastest(whole)
    assert strategy is not None
    try:
        with suppress(NoFeasiblePlanError):
            strategy.solve(whole, inner)
    finally:
        if inner.defense is not None:
            run.defense = inner.defense.astype(game.defenses.most.dtype)
            floor = run.floor if game.attacker.continuous else max(run.floor, inner.floor)
            run.offer(run.defense, inner.attack.astype(game.attacks.most.dtype), floor)
        if not game.defender.continuous:
            run.cap(inner.ceiling)
