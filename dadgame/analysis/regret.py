"""How a scored plan stands against the optimum, when either may be known only within bounds."""

import math
from collections.abc import Iterable

import attrs

from dadgame.errors import DadgameError
from dadgame.results import Bounds, Evaluation, Solution
from dadgame.strategies.base import Strategy


def regret_bounds(optimum: Solution, plan: Evaluation) -> tuple[float, float]:
    """The least and the most by which a plan falls short of the optimum, without rounding noise."""
    low, high = (
        (plan.value,) * 2 if plan.status == "sampled" else (plan.lower_bound, plan.upper_bound)
    )
    if optimum.maximize:
        least, most = optimum.lower_bound - high, optimum.upper_bound - low
    else:
        least, most = low - optimum.upper_bound, high - optimum.lower_bound
    noise = 1e-9 * abs(plan.value) if math.isfinite(plan.value) else 0.0
    return least if least > noise else 0.0, most if most > noise else 0.0


def at_least_as_good(optimum: Solution, plans: Iterable[Evaluation]) -> Solution:
    """A solution that has a gap, with its defense replaced by any plan proven to be better."""
    sign = 1 if optimum.maximize else -1
    for plan in () if optimum.status == "optimal" and optimum.settled else plans:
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
                survival=plan.survival,
                history=(*optimum.history, Bounds(optimum.seconds, low, high)),
            )
    return optimum


def require_real_model(strategy: str | Strategy) -> None:
    """Refuse the strategy whose value is a promise, and so no yardstick for real plans."""
    if getattr(strategy, "name", strategy) == "perfect":
        raise DadgameError(
            "The strategy 'perfect' does not find the real optimum, which is the yardstick here. "
            "Use 'auto'."
        )
