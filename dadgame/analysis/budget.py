"""`least_budget`: the inverse question. How much must be spent to guarantee a value?"""

import math
from fractions import Fraction
from typing import Any, Literal

import attrs
import numpy as np

from dadgame.algorithms.feasibility.checks import preflight
from dadgame.algorithms.responders import responder
from dadgame.analysis.stages import Stages, stop_if
from dadgame.errors import DadgameError, number
from dadgame.game import Game
from dadgame.results import Bounds, Solution
from dadgame.runtime.clock import Clock, OutOfTime
from dadgame.strategies.base import Strategy
from dadgame.strategies.solving import solve


@attrs.frozen(kw_only=True)
class LeastBudget:
    """The least defense budget found that guarantees `target`, and the best plan that it buys.

    No budget below `lower_bound` does. With the status "unreachable", none does at all.
    """

    status: Literal["optimal", "unreachable", "time_limit", "stalled", "interrupted"]
    target: float
    budget: float | None
    lower_bound: float
    solution: Solution | None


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

    The game's own budget is ignored. `time_limit` covers the whole search; see `solve`.
    """
    preflight(game)
    target, stages = number(target, "The target", -math.inf), Stages(time_limit)
    search = _BudgetSearch(game, target, {"strategy": strategy, "gap": gap, "threads": threads})
    with stages.optional() as clock:
        search.run(clock)
    proven: Literal["optimal", "unreachable"] = "optimal" if search.solution else "unreachable"
    return LeastBudget(
        status=proven if stages.status == "complete" else stages.status,
        target=target,
        budget=search.enough if search.solution else None,
        lower_bound=min(search.needed, search.enough),
        solution=search.solution,
    )


def with_budget(game: Game, budget: float) -> Game:
    """The same game with another budget for the defender."""
    return attrs.evolve(game, defender=attrs.evolve(game.defender, budget=budget))


class _BudgetSearch:
    """Grows the budget until it is enough, and then bisects: more budget never hurts."""

    def __init__(self, game: Game, target: float, options: dict[str, Any]) -> None:
        self._game, self._options = game, options
        self._goal = game.recourse.sign * target - 1e-9 * abs(target)
        space = game.defenses
        self._everything = _tidy(space.prices @ space.caps)
        prices = space.prices[(space.prices > 0) & (space.caps > 0)]
        self._cheapest = float(prices.min()) if len(prices) else 1.0
        self._step = 0.0 if space.continuous else _common_step(np.unique(prices).tolist())
        self.needed = _tidy(space.prices @ space.least)
        self.enough = math.inf
        self.solution: Solution | None = None

    def run(self, clock: Clock) -> None:
        self._try(self.needed, clock)
        if self.solution is None and self._hopeless(clock):
            self.needed = math.inf
        while self.solution is None and self.needed < math.inf:
            # Large budgets are much harder to solve, so overshoot by half at most.
            self._try(max(self._rounded(1.5 * self.needed), self._cheapest), clock)
        while self.solution is not None and not self._settled:
            self._try(self._rounded((self.needed + self.enough - self._step) / 2), clock)
        if self.solution is not None:
            best = self._solve(with_budget(self._game, self.enough), clock)
            if self._game.recourse.sign * best.value >= self._goal:
                self.solution = best
            stop_if(best.status)

    @property
    def _settled(self) -> bool:
        precision = 1e-3 if self._game.defender.continuous else 1e-7
        spread = self.enough - self.needed
        if self._step:
            return spread < self._step / 2
        return spread <= precision * max(self.enough, precision * self._cheapest)

    def _rounded(self, budget: float) -> float:
        return self._step * math.floor(budget / self._step + 1e-6) if self._step else budget

    def _try(self, budget: float, clock: Clock) -> None:
        """Solve only until the bounds tell whether this budget is enough."""
        budget = min(_tidy(budget), self._everything)

        def stop_once_known(bounds: Bounds) -> None:
            floor, ceiling = self._payoffs(bounds.lower, bounds.upper)
            if floor >= self._goal or ceiling < self._goal:
                raise OutOfTime

        try:
            game = with_budget(self._game, budget)
            solution = self._solve(game, clock, stop_once_known)
        except DadgameError as error:
            # A side constraint can demand more than a small budget buys.
            if budget == self._everything or "defender.constraints" not in str(error):
                raise
        else:
            floor, ceiling = self._payoffs(solution.lower_bound, solution.upper_bound)
            if floor >= self._goal:
                cost = game.defenses.prices @ game.defenses.encode(solution.defense)
                self.enough, self.solution = min(_tidy(cost), budget), solution
            if solution.status == "interrupted" or floor < self._goal <= ceiling:
                stop_if(solution.status)
            if floor >= self._goal:
                return
        self.needed = math.inf if budget == self._everything else _tidy(budget + self._step)

    def _solve(self, game: Game, clock: Clock, progress: Any = None) -> Solution:
        limit = None if clock.limit == math.inf else clock.remaining
        return solve(game, time_limit=limit, progress=progress, **self._options)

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
