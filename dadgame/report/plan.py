"""A pair of plans as bars, which suits any operator."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from dadgame.game import Game
from dadgame.report import style
from dadgame.report.plan_entries import PlanEntry, plan_entries
from dadgame.report.wording import percent
from dadgame.results import Result

MAX_ROWS = 20


def plot_plan(game: Game, result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw the units of defense and attack on each component, and its chance of surviving."""
    marked = plan_entries(game, result)
    ax = style.axes(ax, plan_size(len(marked)))
    draw_plan(ax, marked)
    return ax


def plan_size(rows: int) -> tuple[float, float]:
    """A figure's size in inches for this many components."""
    return 8, 1.5 + 0.42 * min(max(rows, 2), MAX_ROWS)


def draw_plan(ax: Axes, marked: list[PlanEntry], most: float = 0) -> None:
    """Draw the bars, on a scale that reaches at least `most` units."""
    shown, left_out = marked[:MAX_ROWS], len(marked) - MAX_ROWS
    style.chart(ax, "Units" + f" ({left_out:,} more components not shown)" * (left_out > 0), "")
    ax.grid(visible=False, axis="y")
    ax.grid(axis="x", color=style.RULE)
    rows = np.arange(len(shown))
    ax.set_yticks(rows, [style.literal(entry.title, 26) for entry in shown], color=style.INK)
    if not shown:
        ax.text(0.5, 0.5, "Nothing is defended or attacked.", ha="center", transform=ax.transAxes)
        return
    defense, attack = [entry.strength for entry in shown], [entry.attack for entry in shown]
    ax.barh(rows - 0.18, defense, 0.34, color=style.DEFENSE, label="defense")
    ax.barh(rows + 0.18, attack, 0.34, fc=style.ATTACK, ec="white", hatch="///", label="attack")
    most = max(most, *defense, *attack) or 1
    for row, entry in enumerate(shown):
        note = f"survives {percent(entry.survival)}" if entry.at_risk else "not attacked"
        ax.text(1.04 * most, row, note, va="center", size=8.5, color=style.MUTED)
    ticks = np.array(MaxNLocator(5, integer=True).tick_values(0, most))
    ax.set(xticks=ticks[ticks <= most], xlim=(0, 1.5 * most), ylim=(len(shown) - 0.5, -0.5))
    style.legend_above(ax)
