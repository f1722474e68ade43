"""The numbers behind a report."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from dadgame.algorithms.feasibility.checks import preflight
from dadgame.analysis.compare import compare
from dadgame.analysis.comparison import Comparison
from dadgame.analysis.regret import at_least_as_good, under_worst_of
from dadgame.analysis.stages import Stages
from dadgame.errors import DadgameError
from dadgame.evaluators.evaluation import evaluate, score
from dadgame.evaluators.impact import Impact, impact_of
from dadgame.evaluators.worst_outcome import worst_case_of
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.report.budget_curve import BudgetPoint, budget_curve
from dadgame.report.plan_entries import plans_of
from dadgame.results import Evaluation, Result, Solution
from dadgame.runtime.clock import EXTRA_SECONDS, Clock
from dadgame.strategies.solving import solve

SOLVING_SHARE = 0.65
"""Of a time limit. The rest is for the plan's outcomes, and for what puts them in proportion."""


class Assessment(NamedTuple):
    """A defense under the worst attack known. The others are None if there was no time."""

    outcome: Evaluation
    worst: Evaluation | None = None
    """The worst outcome that any attack makes possible."""
    impact: Impact | None = None


class Findings(NamedTuple):
    """The recommended plan, and what puts it in proportion."""

    game: Game
    solution: Solution
    plan: Assessment
    own: Assessment | None
    """The user's own plan."""
    perfect: Assessment | None
    bare: Assessment
    """With no more defense than is in place or required, as are `unattacked` and `calm`."""
    unattacked: Evaluation
    calm: Impact | None
    curve: list[BudgetPoint]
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
    defense: Mapping[Any, float] | None = None,
    **solving: Any,
) -> Findings:
    """Work out whatever `result` does not hold. `solving` are further options of `solve`.

    `defense` is the user's own plan, to be judged against the best.
    """
    preflight(game)
    if defense is not None:
        game.defenses.encode(defense)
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

    def played(plan: Mapping[Any, float]) -> Evaluation:
        return stages.needed(lambda limit: evaluate(game, plan, time_limit=limit, gap=gap), 1 / 3)

    own = None if defense is None else played(defense)
    solution = at_least_as_good(solution, filter(None, [own]))
    outcome = scored(*plans_of(game, solution), 1 / 4)
    no_attack = np.zeros_like(game.attacks.least)
    unattacked, undefended = scored(least, no_attack, 1 / 4), played(game.defenses.decode(least))
    perfect_plan = None if comparison is None else comparison.perfect_plan
    known = [plans_of(game, one)[1] for one in (outcome, own, perfect_plan, undefended) if one]

    def assessed(found: Evaluation, metered: bool = True) -> Assessment:
        """Each plan meets every known attack, or the one searched least would look the best."""
        others = (scored(plans_of(game, found)[0], attack, 1 / 4) for attack in known)
        return _assessed(game, under_worst_of(found, others), extra, metered)

    def spare(share: float) -> Stages:
        """For what the report can do without, and so need not call it cut short."""
        limit, seconds = stages.limit(share), max(EXTRA_SECONDS, 2 * solution.seconds)
        return Stages(seconds if limit is None else min(limit, seconds))

    extra = spare(1 / 2)
    plan = _assessed(game, outcome, extra)
    yours, bare = None if own is None else assessed(own), assessed(undefended)
    perfect = None if perfect_plan is None else assessed(perfect_plan, metered=False)
    calm = None
    with extra.optional() as clock:
        calm = impact_of(game, least, no_attack, clock)
    stages.note("interrupted" if extra.status == "interrupted" else "")
    extra = spare(1)
    curve = budget_curve(game, solution, extra, gap=gap, threads=solving.get("threads"))
    stages.note("interrupted" if extra.status == "interrupted" else "")
    return Findings(
        game, solution, plan, yours, perfect, bare, unattacked, calm, curve, comparison, obstacle,
        stages.status,
    )  # fmt: skip


def _assessed(game: Game, outcome: Evaluation, stages: Stages, metered: bool = True) -> Assessment:
    found, (defense, attack) = Assessment(outcome), plans_of(game, outcome)
    if stages.limit() == 0 or not game.defenses.allows(defense):
        return found
    worst = stages.needed(lambda limit: worst_case_of(game, defense, attack, limit), 1 / 5)
    found = found._replace(worst=worst)
    with stages.optional(1 / 4) as clock:
        if metered and (impact := impact_of(game, defense, attack, clock)) is not None:
            stages.note(impact.status)
            found = found._replace(impact=impact)
    return found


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
