"""`whatif`: score plans beside the optimum, and probe a single plan for weak spots."""

from collections.abc import Iterable, Mapping
from functools import partial
from itertools import islice
from typing import Any, Literal

import attrs

from dadgame.algorithms.feasibility.checks import preflight
from dadgame.algorithms.run import Progress
from dadgame.analysis.attacks import ATTACKS, AttackRanking
from dadgame.analysis.margins import MarginalValue, Move, Neighborhood
from dadgame.analysis.regret import at_least_as_good, regret_bounds, require_real_model
from dadgame.analysis.stages import Stages
from dadgame.errors import DadgameError, number, whole
from dadgame.evaluators.evaluation import evaluate, score
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.results import Evaluation, Solution, Tabular
from dadgame.runtime.clock import stop_if
from dadgame.runtime.tolerances import DEFAULT_GAP
from dadgame.strategies.base import Strategy
from dadgame.strategies.solving import solve

Plan = Mapping[Any, float]


@attrs.frozen(kw_only=True)
class ScoredPlan:
    """A defense against its worst attack."""

    name: str
    evaluation: Evaluation
    regret: float
    """How much worse it does than the optimum. Where a gap is left, the part proven."""
    cvar: float
    """The mean of the worst outcomes under that attack."""


@attrs.frozen(kw_only=True, repr=False)
class WhatIf(Tabular):
    """Plans side by side with the optimum. The last three fields are for a single plan.

    They are None for several plans, or if the analysis was cut short before them. `worst_attacks`
    may then also hold only the first few.
    """

    status: Literal["complete", "time_limit", "stalled", "interrupted"]
    quantity: str
    tail: float
    """The share of outcomes that `cvar` averages."""
    optimum: Solution
    optimal_plan: ScoredPlan
    plans: tuple[ScoredPlan, ...]
    marginal_values: tuple[MarginalValue, ...] | None = None
    best_move: Move | None = None
    worst_attacks: tuple[Evaluation, ...] | None = None

    def table(self) -> dict[str, list[Any]]:
        """A row for each plan, the optimum first."""
        plans = self.optimal_plan, *self.plans

        def cells(field: str) -> list[Any]:
            return [getattr(one if hasattr(one, field) else one.evaluation, field) for one in plans]

        fields = "status", "value", "lower_bound", "upper_bound", "regret", "cvar"
        return {"plan": cells("name")} | {key: cells(key) for key in (*fields, "defense", "attack")}

    def __repr__(self) -> str:
        plans = (
            f"{plan.name}: {plan.evaluation.value:.6g} with regret {plan.regret:.6g}"
            for plan in self.plans
        )
        return f"WhatIf({self.status}, optimum {self.optimum.value:.6g}; {'; '.join(plans)})"


def whatif(
    game: Game,
    defenses: Plan | Iterable[Plan] | Mapping[str, Plan],
    strategy: str | Strategy = "auto",
    *,
    attacks: int = ATTACKS,
    tail: float = 0.05,
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> WhatIf:
    """Score one defense, a list of them, or a mapping of them by name, beside the optimum.

    A single defense also gets its `marginal_values`, its `best_move` and its `worst_attacks`, up
    to `attacks` of them. `time_limit` covers the whole analysis; see `solve`.
    """
    preflight(game)
    require_real_model(strategy)
    named, stages = _named(game, defenses), Stages(time_limit)
    attacks, tail = whole(attacks, "attacks"), number(tail, "tail", most=1, strict=True)

    def play(plan: Plan, limit: float | None) -> Evaluation:
        return evaluate(game, plan, time_limit=limit, gap=gap)

    played = {
        name: stages.needed(partial(play, plan), 1 / (len(named) - place + 1))
        for place, (name, plan) in enumerate(named.items())
    }
    details = {}
    if len(named) == 1:
        details = _details(game, game.defenses.encode(*named.values()), attacks, gap, stages)
    optimum = stages.needed(
        lambda limit: solve(
            game, strategy, time_limit=limit, gap=gap, threads=threads, progress=progress
        ),
        0.9,
    )
    optimum = at_least_as_good(optimum, played.values())

    def scored(name: str, evaluation: Evaluation) -> ScoredPlan:
        regret, cvar = regret_bounds(optimum, evaluation)[0], evaluation.distribution.cvar(tail)
        return ScoredPlan(name=name, evaluation=evaluation, regret=regret, cvar=cvar)

    best = stages.needed(partial(play, optimum.defense))
    return WhatIf(
        status=stages.status,
        quantity=game.recourse.quantity,
        tail=tail,
        optimum=optimum,
        optimal_plan=scored(
            "optimum" if optimum.status == "optimal" and optimum.gap <= 1e-3 else "best found", best
        ),
        plans=tuple(scored(name, evaluation) for name, evaluation in played.items()),
        **details,
    )


def _details(
    game: Game, defense: Units, attacks: int, gap: float | None, stages: Stages
) -> dict[str, Any]:
    details: dict[str, Any] = {}
    # A wide gap would hide the differences that these rank, so it applies to none of them.
    gap = gap if gap is not None and gap < DEFAULT_GAP else None
    with stages.optional(1 / 3) as clock:
        neighborhood = Neighborhood(game, defense, clock, gap)
        details["marginal_values"] = neighborhood.marginal_values()
        details["best_move"] = neighborhood.best_move()
    with stages.optional(1 / 3) as clock:
        found: tuple[Evaluation, ...] = ()
        own = game.opponents[game.likeliest].game
        for attack in islice(AttackRanking(own, defense, clock, gap).worst_first(), attacks):
            scored = score(own, defense, attack, clock=clock)
            stop_if(scored.status)
            details["worst_attacks"] = found = (*found, scored)
        details["worst_attacks"] = found
    return details


def _named(game: Game, defenses: Any) -> dict[str, Plan]:
    """The plans by name, each known to be feasible before any time is spent."""
    if isinstance(defenses, Mapping):
        by_name = any(isinstance(plan, Mapping) for plan in defenses.values())
        named = (
            {str(key): plan for key, plan in defenses.items()} if by_name else {"plan": defenses}
        )
    elif isinstance(defenses, Iterable) and not isinstance(defenses, str):
        named = {f"plan {place}": plan for place, plan in enumerate(defenses, 1)}
    else:
        named = {"plan": defenses}
    if not named:
        raise DadgameError("There is no plan to score. Give at least one defense.")
    for name, plan in named.items():
        try:
            game.defenses.encode(plan)
        except DadgameError as error:
            raise DadgameError(f"For {name!r}: {error}" if len(named) > 1 else str(error)) from None
    return named
