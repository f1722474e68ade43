"""The numbers behind a report."""

from typing import Any, NamedTuple

import attrs
import numpy as np

from dadgame.algorithms.feasibility.checks import preflight
from dadgame.analysis.compare import compare
from dadgame.analysis.comparison import Comparison
from dadgame.analysis.regret import at_least_as_good
from dadgame.errors import DadgameError
from dadgame.evaluators.evaluation import evaluate, score
from dadgame.game import Game
from dadgame.report.stakes import plans_of
from dadgame.results import Evaluation, Result, Solution
from dadgame.runtime.clock import Clock
from dadgame.strategies.solving import solve

SOLVING_SHARE = 0.85
"""Of a time limit. The rest is for the worst attack on the undefended system."""


class Findings(NamedTuple):
    """The recommended plan, and what puts it in proportion."""

    game: Game
    solution: Solution
    outcome: Evaluation
    """The recommended plan under the worst attack known."""
    unattacked: Evaluation
    undefended: Evaluation
    """With no more defense than is in place or required, as is `unattacked`."""
    comparison: Comparison | None
    obstacle: str
    """Why there is no comparison, if one was tried."""

    @property
    def cut_short(self) -> set[str]:
        """What stopped any part early: any of "time_limit", "stalled" and "interrupted"."""
        parts = self.solution, self.undefended, self.comparison
        stops = {"time_limit", "stalled", "interrupted"}
        return {str(part.status) for part in parts if part} & stops


def investigate(
    game: Game,
    result: Comparison | Result | None = None,
    time_limit: float | None = None,
    **solving: Any,
) -> Findings:
    """Work out whatever `result` does not hold. `solving` are further options of `solve`."""
    preflight(game)
    clock, obstacle = Clock(time_limit), ""
    if result is None:
        try:
            result = compare(game, time_limit=SOLVING_SHARE * clock.remaining, **solving)
        except DadgameError as error:
            # The perfect model can be unsolvable where the game is not. Else this raises again.
            result = solve(game, time_limit=SOLVING_SHARE * clock.remaining, **solving)
            obstacle = str(error)
        if result.status == "interrupted":
            clock = Clock(0)
    check_origin(game, result)
    comparison = _with_best_proven_plan(result) if isinstance(result, Comparison) else None
    solution = comparison.imperfect if comparison else result
    if not isinstance(solution, Solution) or solution.strategy == "perfect":
        raise DadgameError(
            "A report recommends the best plan of the real game. Pass the result of compare, or "
            "of solve with a strategy other than 'perfect'."
        )
    least = game.defenses.least
    undefended = evaluate(
        game, game.defenses.decode(least), time_limit=clock.remaining, gap=solving.get("gap")
    )
    return Findings(
        game=game,
        solution=solution,
        outcome=score(game, *plans_of(game, solution)),
        unattacked=score(game, least, np.zeros_like(game.attacks.least)),
        undefended=undefended,
        comparison=comparison,
        obstacle=obstacle,
    )


def check_origin(game: Game, result: object) -> None:
    """Refuse a result of another game, whose numbers would be passed off as this one's."""
    inner = result.imperfect if isinstance(result, Comparison) else result
    if getattr(inner, "fingerprint", "") not in ("", game.fingerprint):
        raise DadgameError(
            "This result belongs to another game: the system, a budget or a contest differs. Use "
            "the scenario and the settings that it was made with, or solve this game again."
        )


def _with_best_proven_plan(comparison: Comparison) -> Comparison:
    """A solve that was cut short can hold a plan with less guarantee than the perfect model's."""
    best = at_least_as_good(comparison.imperfect, [comparison.perfect_plan])
    return attrs.evolve(comparison, imperfect=best)
