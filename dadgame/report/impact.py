"""Who loses service, or in a system without demands, which components carry the most."""

import numpy as np
from matplotlib.axes import Axes

from dadgame.evaluators.impact import Impact
from dadgame.game import Game
from dadgame.report import style
from dadgame.report.names import node_titles, title
from dadgame.report.wording import amount, demand_unit

MAX_ROWS = 15


def plot_impact(game: Game, impact: Impact, *, ax: Axes | None = None) -> Axes:
    """Draw the largest expected shortfalls, each against its node's demand.

    If no demand goes unmet, it draws the largest flows. Where several ways to operate are equally
    good, the picture is of one of them.
    """
    style.expect(game, Game, "The first argument must be the Game")
    style.expect(impact, Impact, "plot_impact takes what impact returned")
    ax, short = style.axes(ax, impact_size(impact)), any(impact.unserved.values())
    amounts = _largest(impact)
    names, rows = list(amounts)[:MAX_ROWS], np.arange(min(len(amounts), MAX_ROWS))
    values = [amounts[name] for name in names]
    unit = f", {demand_unit(game)}" if demand_unit(game) else ""
    more = f" ({len(amounts) - MAX_ROWS:,} more not shown)" * (len(amounts) > MAX_ROWS)
    across = f"Expected {'unmet demand' if short else 'use'}{unit}{more}"
    style.chart(ax, f"{across}, in one of the best ways to operate", "")
    ax.grid(visible=False, axis="y")
    titles = node_titles(game, names) if short else [title(game, name) for name in names]
    ax.set_yticks(rows, [style.literal(one, 30) for one in titles], color=style.INK)
    notes = list(map(amount, values))
    if short:
        ends = [impact.demand[name] for name in names]
        bars = ax.barh(rows, ends, 0.6, color=style.RULE, label="demand")
        ax.barh(rows, values, 0.6, color=style.SHORT, label="unmet")
        notes = [f"{note} of {amount(end)}" for note, end in zip(notes, ends, strict=True)]
        style.legend_above(ax)
    else:
        bars = ax.barh(rows, values, 0.6, color=style.DEFENSE)
    ax.bar_label(bars, notes, padding=4, size=8.5, color=style.MUTED)
    ax.margins(x=0.18)
    ax.set_ylim(max(len(rows), 1) - 0.5, -0.5)
    return ax


def impact_size(impact: Impact) -> tuple[float, float]:
    """A figure's size in inches that suits its rows."""
    return 8, 1.4 + 0.3 * min(max(len(_largest(impact)), 2), MAX_ROWS)


def _largest(impact: Impact) -> dict[str, float]:
    amounts = impact.unserved if any(impact.unserved.values()) else impact.flows
    return {
        name: amounts[name]
        for name in sorted(amounts, key=lambda name: -amounts[name])
        if amounts[name]
    }
