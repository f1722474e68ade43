"""How a scored plan stands against the optimum, when either may be known only within bounds."""

import math
from collections.abc import Iterable

import attrs

from dadgame.errors import DadgameError
from dadgame.results import Bounds, Evaluation, Solution
from dadgame.strategies.base import Strategy


def regret_bounds(optimum: Solution, plan: Evaluation) -> tuple[float, float]:
    """The least and the most by which a plan falls short of the optimum, without rounding noise.

    A value from samples counts at its estimate.
    """
    low, high = (
        (plan.value,) * 2 if plan.status == "sampled" else (plan.lower_bound, plan.upper_bound)
    )
    if optimum.maximize:
        found = optimum.value if optimum.interval else optimum.lower_bound
        least, most = found - high, optimum.upper_bound - low
    else:
        found = optimum.value if optimum.interval else optimum.upper_bound
        least, most = low - found, high - optimum.lower_bound
    noise = 1e-9 * abs(plan.value) if math.isfinite(plan.value) else 0.0
    return least if least > noise else 0.0, most if most > noise else 0.0


def at_least_as_good(optimum: Solution, plans: Iterable[Evaluation]) -> Solution:
    """A solution that has a gap, with its defense replaced by any plan proven to be better."""
    sign = 1 if optimum.maximize else -1
    final = optimum.interval or (optimum.status == "optimal" and optimum.settled)
    for plan in () if final else plans:
        guarantee = plan.lower_bound if plan.maximize else plan.upper_bound
        if sign * guarantee > sign * optimum.value:
            low, high = max(optimum.lower_bound, guarantee), max(optimum.upper_bound, guarantee)
            if not plan.maximize:
                low, high = min(optimum.lower_bound, guarantee), guarantee
            optimum = attrs.evolve(
                optimum,
                value=guarantee,
                lower_bound=low,
                upper_bound=high,
                defense=plan.defense,
                attack=plan.attack,
                attacks=plan.attacks,
                by_type=plan.by_type,
                by_event=plan.by_event,
                survival=plan.survival,
                history=(*optimum.history, Bounds(optimum.seconds, low, high)),
            )
    return optimum


def under_worst_of(plan: Evaluation, others: Iterable[Evaluation]) -> Evaluation:
    """An evaluation that was cut short, under the worst of its own attack and those of `others`."""
    for other in () if plan.status in ("exact", "sampled") else others:
        worse = other.value < plan.value if plan.maximize else other.value > plan.value
        if worse and other.status == "exact":
            guarantee = plan.lower_bound if plan.maximize else plan.upper_bound
            low, high = sorted([guarantee, other.value])
            plan = attrs.evolve(other, status=plan.status, lower_bound=low, upper_bound=high)
    return plan


def require_real_model(strategy: str | Strategy) -> None:
    """Refuse the strategy whose value is a promise, and so no yardstick for real plans."""
    if getattr(strategy, "name", strategy) == "perfect":
        raise DadgameError(
            "The strategy 'perfect' does not find the real optimum, which is the yardstick here. "
            "Use 'auto'."
        )
