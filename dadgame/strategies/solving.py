"""`solve`: pick a strategy, run it within its limits, and report what it proved."""

import os
from collections.abc import Mapping
from typing import Any

import attrs

from dadgame.algorithms.feasibility.checks import preflight
from dadgame.algorithms.feasibility.resolution import check_resolution
from dadgame.algorithms.feasibility.states import rule_out_breakdown
from dadgame.algorithms.run import Progress, Run
from dadgame.errors import DadgameError, UnsupportedGameError, number, whole
from dadgame.evaluators.scoring import Scoring
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.players.repair import starting_defense
from dadgame.results import Candidate, Solution, Status, Tabular
from dadgame.runtime.clock import Clock, OutOfTime
from dadgame.runtime.tolerances import CONTINUOUS_GAP, DEFAULT_GAP
from dadgame.strategies.base import Strategy, feasible_plans
from dadgame.strategies.registry import order_for, strategy_named
from dadgame.strategies.search import Search


def solve(
    game: Game,
    strategy: str | Strategy = "auto",
    *,
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    start: Mapping[Any, float] | Tabular | None = None,
) -> Solution:
    """Find the defense that guarantees the most against the attacker's best response.

    `gap` is the relative distance between the bounds that counts as optimal: 1e-6 by default, and
    1e-3 in a continuous game. After `time_limit` seconds, or Ctrl-C, the best defense so far comes
    back with proven bounds. `threads` limits the cores used, and `progress` is called with the
    `Bounds` whenever they move. Where hazards put an exact score out of reach, the status is
    "sampled": see `SAA`.

    `start` is a defense or an earlier result to try first, less the units that no longer fit.
    """
    settled = preflight(game)
    chosen = _choose(game, strategy)
    usual = CONTINUOUS_GAP if game.continuous else DEFAULT_GAP
    gap = usual if gap is None else number(gap, "gap", most=1)
    cores = os.cpu_count() or 1 if threads is None else whole(threads, "threads", 1)
    run = Run(game, Clock(time_limit), gap, cores, progress)
    run.start = starting_defense(game.defenses, start)
    status: Status = "optimal"
    try:
        if not settled and not _proves_by_solutions(chosen, game):
            rule_out_breakdown(game, run.clock)
        chosen.solve(game, run)
        status = "optimal" if run.summary is None else "sampled"
    except OutOfTime as stop:
        status = "optimal" if run.closed and run.summary is None else stop.status
    except KeyboardInterrupt:
        status = "interrupted"
    if status == "optimal" and not run.closed:
        raise DadgameError(
            f"The strategy {chosen.name!r} stopped at the bounds {run.bounds[1:]}, short of the "
            f"gap {gap:g}. Ask for a wider gap, or use another strategy."
        )
    defense, run.attack = feasible_plans(game, run)
    check_resolution(game, defense, run.attack, max(run.floor, run.ceiling, key=abs))
    bounds = run.bounds
    options = attrs.asdict(chosen) if attrs.has(type(chosen)) else {}  # type: ignore[arg-type]
    fields: dict[str, Any] = {"value": bounds.lower if game.recourse.maximize else bounds.upper}
    if run.summary is not None:
        fields = run.summary.within(bounds.lower, bounds.upper).fields()
    elif game.extensions and chosen.name != "perfect" and status != "interrupted":
        fields |= _breakdown(game, defense, run)
    return Solution(
        status=status,
        **fields,
        lower_bound=bounds.lower,
        upper_bound=bounds.upper,
        defense=game.defenses.decode(defense),
        **game.decode_attack(run.attack),
        survival=game.survival(defense, run.attack),
        maximize=game.recourse.maximize,
        strategy=chosen.name,
        seconds=bounds.seconds,
        estimated_gap=run.estimated_gap,
        history=(*run.history, bounds),
        candidate=_candidate(game, run),
        details=run.details,
        settings={"time_limit": time_limit, "gap": gap, "threads": threads, **options},
        fingerprint=game.fingerprint,
    )


def _proves_by_solutions(strategy: Strategy, game: Game) -> bool:
    """Does its guarantee show, on its own, that no attack on its plan breaks the operator?"""
    return strategy.name in ("search", "enumerate", "perfect") and Search().obstacle(game) is None


def _candidate(game: Game, run: Run) -> Candidate | None:
    if run.closed or run.candidate is None or run.candidate[2] <= run.floor:
        return None
    defense, attack, payoff = run.candidate
    return Candidate(
        defense=game.defenses.decode(defense),
        attack=game.attacks.decode(attack),
        value=game.recourse.sign * payoff + 0.0,
    )


def _breakdown(game: Game, defense: Units, run: Run) -> dict[str, Any]:
    """The value by type and by event, if there is time to list the outcomes."""
    summary = Scoring(run.clock).listed(game, defense, run.attack, 1)
    return {} if summary is None else {"by_type": summary.by_type, "by_event": summary.by_event}


def _choose(game: Game, strategy: str | Strategy) -> Strategy:
    """The strategy asked for, if it applies; for "auto", the fastest one that does."""
    refusals = {}
    if strategy != "auto":
        asked = strategy if isinstance(strategy, Strategy) else strategy_named(str(strategy))
        if (reason := asked.obstacle(game)) is None:
            return asked
        refusals[asked.name] = reason
    for name in order_for(game):
        other = strategy_named(name)
        if (reason := other.obstacle(game)) is not None:
            refusals.setdefault(name, reason)
        elif strategy == "auto":
            return other
        else:
            raise UnsupportedGameError(
                f"The strategy {asked.name!r} cannot solve this game: {refusals[asked.name]}. "
                f"Use {name!r}."
            )
    reasons = " ".join(f"For {name!r}, {reason}." for name, reason in refusals.items())
    raise UnsupportedGameError(f"No strategy can solve this game. {reasons}")
