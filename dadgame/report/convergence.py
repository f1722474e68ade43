"""How the bounds closed in on the optimum."""

import numpy as np
from matplotlib.axes import Axes

from dadgame.report import style
from dadgame.report.wording import amount, digits_for
from dadgame.results import Bounds, Solution

SIZE = (8, 3.2)


def plot_convergence(
    solution: Solution, *, quantity: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the proven bounds against time. `quantity` says what they bound, such as "flow"."""
    style.expect(solution, Solution, "plot_convergence takes what solve returned")
    ax = style.axes(ax, SIZE)
    final = Bounds(solution.seconds, solution.lower_bound, solution.upper_bound)
    history = np.array([*solution.history, final])
    seconds, lower, upper = np.where(np.isfinite(history), history, np.nan).T
    ax.fill_between(seconds, lower, upper, step="post", color=style.RULE, linewidth=0)
    sides = (lower, upper) if solution.maximize else (upper, lower)
    digits = digits_for(final.lower, final.upper)
    for place, meaning in enumerate(("guaranteed by the best plan", "no plan can beat")):
        bound, look = sides[place], style.series(place)
        reached = "not yet known" if np.isnan(bound[-1]) else amount(bound[-1], digits)
        label = f"{meaning}: {reached}"
        ax.step(seconds, bound, where="post", markevery=[-1], ms=7 - 3 * place, label=label, **look)  # type: ignore[arg-type]
    style.chart(ax, "Seconds", f"Expected {quantity or 'result'}")
    ax.set_xlim(left=0)
    style.legend_above(ax)
    return ax
