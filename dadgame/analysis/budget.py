"""`least_budget`: the inverse question. How much must be spent to guarantee a value?"""

import math
from fractions import Fraction
from typing import Any, Literal

import attrs
import numpy as np

from dadgame.algorithms.feasibility.checks import preflight
from dadgame.algorithms.responders import responder
from dadgame.algorithms.sample_average.applicability import solving_needs_samples
from dadgame.analysis.stages import Stages
from dadgame.errors import NoFeasiblePlanError, number
from dadgame.game import Game
from dadgame.results import Bounds, Solution, Tabular
from dadgame.runtime.clock import Clock, OutOfTime, Stalled, stop_if
from dadgame.runtime.tolerances import DEFAULT_GAP, FEASIBILITY, TIE
from dadgame.strategies.base import Strategy
from dadgame.strategies.saa import SAA
from dadgame.strategies.solving import solve
from dadgame.uncertainty.memory import reusing

_SAMPLED_SHARE = 1 / 6
"""Of the time left, for one budget whose plan is chosen on samples."""


@attrs.frozen(kw_only=True)
class LeastBudget(Tabular):
    """The least defense budget found that guarantees `target`, and the best plan that it buys.

    No budget below `lower_bound` does. With the status "unreachable", none does at all. With
    "stalled", the bounds at some budget could not be moved off the target. With "sampled",
    estimates decided which budgets are enough, and only `lower_bound` is proven.
    """

    status: Literal["optimal", "sampled", "unreachable", "time_limit", "stalled", "interrupted"]
    target: float
    budget: float | None
    lower_bound: float
    solution: Solution | None

    def table(self) -> dict[str, list[Any]]:
        """The plan of `solution`, which has no rows if there is none."""
        if self.solution is None:
            return {header: [] for header in ("component", "defense", "attack", "survival")}
        return self.solution.table()


def least_budget(
    game: Game,
    target: float,
    strategy: str | Strategy = "auto",
    *,
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
) -> LeastBudget:
    """Find the least defender's budget that guarantees an expected value of `target` or better.

    The game's own budget is ignored. `time_limit` covers the whole search; see `solve`. Where
    `gap` is too wide to tell whether a budget is enough, a narrower one is used.
    """
    preflight(game)
    target, stages = number(target, "The target", -math.inf), Stages(time_limit)
    search = _BudgetSearch(game, target, gap, {"strategy": strategy, "threads": threads})
    with stages.optional() as clock, reusing():
        search.run(clock)
    proven: Literal["optimal", "unreachable"] = "optimal" if search.solution else "unreachable"
    status = proven if stages.status == "complete" else stages.status
    return LeastBudget(
        status="sampled" if search.sampled and status in ("optimal", "stalled") else status,
        target=target,
        budget=search.enough if search.solution else None,
        lower_bound=min(search.needed, search.enough),
        solution=search.solution,
    )


def with_budget(game: Game, budget: float) -> Game:
    """The same game with another budget for the defender."""
    return attrs.evolve(game, defender=attrs.evolve(game.defender, budget=budget))


class _BudgetSearch:
    """Grows the budget until it is enough, and then bisects: more budget never hurts.

    It is proven that a budget of `enough` guarantees the target, and that none below `needed` does.
    """

    def __init__(
        self, game: Game, target: float, gap: float | None, options: dict[str, Any]
    ) -> None:
        self._game, self._options = game, options
        self._goal = game.recourse.sign * target - FEASIBILITY * abs(target)
        gaps = (1e-3, 1e-4, 1e-5) if game.continuous else (DEFAULT_GAP, TIE)
        first = gaps[0] if gap is None else number(gap, "gap", most=1)
        self._gaps = [first, *(narrower for narrower in gaps if narrower < first)]
        self._precision = 1e-3 if game.defender.continuous else 1e-7
        space = game.defenses
        self._everything = _tidy(space.prices @ space.caps)
        prices = space.prices[(space.prices > 0) & (space.caps > 0)]
        self._cheapest = float(prices.min()) if len(prices) else 1.0
        self._step = 0.0 if space.continuous else _common_step(np.unique(prices).tolist())
        self.needed = _tidy(space.prices @ space.least)
        self._untried = self.needed
        """The least budget that is left to try. It passes `needed` after an undecided one."""
        self.enough = math.inf
        self.solution: Solution | None = None
        self.sampled = False
        """Whether an estimate stood in for a proof."""

    def run(self, clock: Clock) -> None:
        self._try(self.needed, clock)
        if self.solution is None and self._hopeless(clock):
            self._untried = math.inf
            self.needed = self.needed if self.sampled else math.inf
        while self.solution is None and self._untried < math.inf:
            # Large budgets are much harder to solve, so overshoot by half at most.
            self._try(max(self._rounded(1.5 * self._untried), self._cheapest), clock)
        if self.solution is not None:
            self._bisect(clock)
            best = self._solve(with_budget(self._game, self.enough), clock, self._gaps[0])
            if self._game.recourse.sign * best.value >= self._goal:
                self.solution = best
            if best.status != "stalled":  # that leaves the budget as proven as it was
                stop_if(best.status)
        if self.needed < math.inf and (self.solution is None or not self._meets(self.needed)):
            raise Stalled

    def _bisect(self, clock: Clock) -> None:
        while not self._meets(self._untried, 1 if self._untried == self.needed else 0.25):
            self._try(self._rounded((self._untried + self.enough - self._step) / 2), clock)
        if not self._step and not self._meets(self.needed):
            self._try(self.enough * (1 - 0.99 * self._precision), clock)

    def _meets(self, budget: float, share: float = 1) -> bool:
        """Is this budget as close to `enough` as is asked for, or as that share of it?"""
        spread = self.enough - budget
        if self._step:
            return spread < self._step / 2
        size = max(self.enough, self._precision * self._cheapest)
        return spread <= share * self._precision * size

    def _rounded(self, budget: float) -> float:
        return self._step * math.floor(budget / self._step + 1e-6) if self._step else budget

    def _try(self, budget: float, clock: Clock) -> None:
        budget = min(_tidy(budget), self._everything)
        try:
            enough = self._is_enough(with_budget(self._game, budget), clock)
        except NoFeasiblePlanError as error:
            # A side constraint can demand more than a small budget buys.
            if budget == self._everything or error.role != "defender":
                raise
            enough = False
        beyond = math.inf if budget == self._everything else _tidy(budget + self._step)
        if not enough:
            self._untried = max(self._untried, beyond)
        if enough is False:
            self.needed = beyond

    def _is_enough(self, game: Game, clock: Clock) -> bool | None:
        """Solve only until the target is outside the bounds. None if it stays between them."""

        def verdict(lower: float, upper: float) -> bool | None:
            floor, ceiling = self._payoffs(lower, upper)
            return True if floor >= self._goal else False if ceiling < self._goal else None

        def stop_once_known(bounds: Bounds) -> None:
            if verdict(bounds.lower, bounds.upper) is not None:
                raise OutOfTime

        for gap in self._gaps:
            solution = self._solve(game, clock, gap, stop_once_known)
            enough = verdict(solution.lower_bound, solution.upper_bound)
            estimated = solution.interval is not None and not clock.expired
            if enough is None and estimated:
                self.sampled = True
                enough = verdict(solution.value, solution.value) or None
            if enough:
                cost = game.defenses.prices @ game.defenses.encode(solution.defense)
                self.enough, self.solution = min(_tidy(cost), game.defenses.budget), solution
            if solution.status == "interrupted" or (
                enough is None and solution.status != "stalled" and not estimated
            ):
                stop_if(solution.status)
            if enough is not None or solution.status != "optimal":
                break
        return enough

    def _solve(self, game: Game, clock: Clock, gap: float, progress: Any = None) -> Solution:
        limit = None if clock.limit == math.inf else clock.remaining
        options = self._options
        if progress and options["strategy"] == "auto" and solving_needs_samples(game):
            options = options | {"strategy": SAA(replications=0)}  # a verdict needs no gap
            limit = limit and _SAMPLED_SHARE * limit
        return solve(game, time_limit=limit, gap=gap, progress=progress, **options)

    def _payoffs(self, lower: float, upper: float) -> tuple[float, float]:
        return (lower, upper) if self._game.recourse.maximize else (-upper, -lower)

    def _hopeless(self, clock: Clock) -> bool:
        """Does defending everything fall short, in a game where no unit ever hurts?"""
        if self._options["strategy"] == "perfect" or not self._game.recourse.monotone:
            return False
        rich = with_budget(self._game, self._everything)
        if rich.continuous or not rich.odds.monotone:
            return False
        response = responder(rich).respond(rich.defenses.most, clock)
        stop_if(response.stopped)
        self.sampled |= response.estimated
        return response.payoff < self._goal


def _common_step(prices: list[float]) -> float:
    """The amount of which every plan's cost is a multiple, or 0 if there is no handy one."""
    exact = [Fraction(price).limit_denominator(10_000) for price in prices]
    if not exact or not np.allclose([float(price) for price in exact], prices, 1e-13, 0):
        return 0.0
    parts = math.lcm(*(price.denominator for price in exact))
    step = Fraction(math.gcd(*(int(price * parts) for price in exact)), parts)
    return float(step) if step > 1e-5 * max(prices) else 0.0


def _tidy(amount: Any) -> float:
    """Without the rounding that makes three units at 0.1 cost 0.30000000000000004."""
    return float(f"{amount:.13g}")
