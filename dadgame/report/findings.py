"""The numbers behind a report."""

from typing import Any, NamedTuple

import attrs
import numpy as np

from dadgame.algorithms.feasibility.checks import preflight
from dadgame.analysis.compare import compare
from dadgame.analysis.comparison import Comparison
from dadgame.analysis.regret import at_least_as_good
from dadgame.analysis.stages import Stages
from dadgame.errors import DadgameError
from dadgame.evaluators.evaluation import evaluate, score
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.report.stakes import plans_of
from dadgame.results import Evaluation, Result, Solution
from dadgame.runtime.clock import Clock
from dadgame.strategies.solving import solve

SOLVING_SHARE = 0.75
"""Of a time limit. The rest is for the plan's outcomes, and for the undefended system."""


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
    stopped: str = "complete"
    """What cut short the work that was done for this report, if anything."""

    @property
    def cut_short(self) -> set[str]:
        """What stopped any part early: any of "time_limit", "stalled" and "interrupted"."""
        parts = self.solution, self.comparison
        stops = {"time_limit", "stalled", "interrupted"}
        return {self.stopped, *(str(part.status) for part in parts if part)} & stops


def investigate(
    game: Game,
    result: Comparison | Result | None = None,
    time_limit: float | None = None,
    **solving: Any,
) -> Findings:
    """Work out whatever `result` does not hold. `solving` are further options of `solve`."""
    preflight(game)
    stages, obstacle = Stages(time_limit), ""
    if result is None:
        try:
            result = compare(game, time_limit=stages.limit(SOLVING_SHARE), **solving)
        except DadgameError as error:
            # The perfect model can be unsolvable where the game is not. Else this raises again.
            result = solve(game, time_limit=stages.limit(SOLVING_SHARE), **solving)
            obstacle = str(error)
        stages.note(result.status)
    check_origin(game, result)
    comparison = _with_best_proven_plan(result) if isinstance(result, Comparison) else None
    solution = comparison.imperfect if comparison else result
    if not isinstance(solution, Solution) or solution.strategy == "perfect":
        raise DadgameError(
            "A report recommends the best plan of the real game. Pass the result of compare, or "
            "of solve with a strategy other than 'perfect'."
        )
    least, gap = game.defenses.least, solving.get("gap")

    def scored(defense: Units, attack: Units, share: float) -> Evaluation:
        found = stages.needed(lambda limit: score(game, defense, attack, clock=Clock(limit)), share)
        # The attack is given, so a score that was cut short is an estimate like any other.
        return attrs.evolve(found, status="sampled") if found.interval else found

    outcome = scored(*plans_of(game, solution), 1 / 4)
    unattacked = scored(least, np.zeros_like(game.attacks.least), 1 / 3)
    undefended = stages.needed(
        lambda limit: evaluate(game, game.defenses.decode(least), time_limit=limit, gap=gap)
    )
    return Findings(
        game, solution, outcome, unattacked, undefended, comparison, obstacle, stages.status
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
