"""The guarantee against the defense budget, around the game's own."""

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from dadgame.analysis.budget import with_budget
from dadgame.analysis.stages import Stages
from dadgame.errors import NoFeasiblePlanError
from dadgame.game import Game
from dadgame.report import style
from dadgame.report.wording import amount, measure
from dadgame.results import Solution
from dadgame.strategies.solving import solve

SIZE = (9, 3)
_MULTIPLES = (0, 0.25, 0.5, 0.75, 1.25, 1.5, 2)


class BudgetPoint(NamedTuple):
    """What the best plan found for a budget guarantees, and whether it is proven best."""

    budget: float
    value: float
    proven: bool


def budget_curve(
    game: Game, solution: Solution, stages: Stages, **solving: Any
) -> list[BudgetPoint]:
    """The game's own point, and those of other budgets at which anything is proven in time."""
    found, budgets = {game.defenses.budget: solution}, _budgets(game)
    for place, budget in enumerate(budgets):
        if stages.limit() == 0:
            break
        with suppress(NoFeasiblePlanError):  # the required defense may cost more
            if budget >= game.defenses.prices @ game.defenses.least:
                other = with_budget(game, budget)
                found[budget] = stages.needed(
                    lambda limit: solve(other, time_limit=limit, **solving),  # noqa: B023
                    min(2 / (len(budgets) - place), 1),
                )
    points, best, sign = [], -math.inf, game.recourse.sign
    for budget, result in sorted(found.items()):
        if (best := max(best, sign * result.value)) > -math.inf:  # a plan fits any larger budget
            points.append(BudgetPoint(budget, sign * best + 0.0, result.status == "optimal"))
    return points


def _budgets(game: Game) -> list[float]:
    space = game.defenses
    prices = space.prices[(space.prices > 0) & (space.caps > 0)]
    if not len(prices):
        return []
    cheapest, everything = float(prices.min()), float(space.prices @ space.caps)
    budgets = np.array(_MULTIPLES) * max(space.budget, 2 * cheapest)
    if not space.continuous:
        budgets = (budgets / cheapest).round() * cheapest
    rounded = {float(f"{budget:.12g}") for budget in budgets.clip(max=everything)}
    return sorted(rounded - {space.budget})


def draw_budget_curve(ax: Axes, game: Game, points: list[BudgetPoint]) -> None:
    """A filled mark where the plan is proven best, and a ring around the game's own budget."""
    budgets, values, proven = map(np.array, zip(*points, strict=True))
    ax.plot(budgets, values, color=style.DEFENSE)
    ax.plot(budgets[proven], values[proven], "o", color=style.DEFENSE, ms=5)
    if not proven.all():
        label = "best plan found, not proven best"
        ax.plot(
            budgets[~proven], values[~proven], "o", color=style.DEFENSE, mfc="white", label=label
        )
    own = budgets == game.defenses.budget
    ax.plot(budgets[own], values[own], "o", ms=12, mfc="none", mec=style.INK, label="this budget")
    for budget, value, _ in points:
        ax.annotate(
            amount(value), (budget, value), (0, 9), textcoords="offset points", ha="center",
            size=8.5, color=style.INK,
        )  # fmt: skip
    style.chart(ax, "Defense budget", measure(game, game.criterion))
    ax.set_xticks(budgets)
    ax.margins(y=0.18)
    style.legend_above(ax)
