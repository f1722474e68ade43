"""A sweep's values against a budget or any other key, as curves or as a heat map."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from dadgame.analysis.sweeps.table import Row, Sweep
from dadgame.errors import DadgameError, unknown
from dadgame.report import style
from dadgame.report.wording import amount

SIZE = (8, 4.4)
MAX_CURVES = 7
"""More than this get a heat map, unless curves are asked for."""
_TITLES = {
    "value": "{measure}",
    "lower_bound": "Lower bound on the {}",
    "upper_bound": "Upper bound on the {}",
    "promised": "Perfect model's promised {}",
    "delivered": "Perfect model's real {}",
    "loss": "Loss from assuming perfect hardening",
    "best_tie": "Best tied plan's {}",
    "worst_tie": "Worst tied plan's {}",
    "cvar": "Average {} in the worst 5%",
    "budget": "Least budget",
    "seconds": "Seconds",
}
_COMPARED = {
    "value": "best plan",
    "delivered": "perfect model's plan",
    "promised": "perfect model's promise",
}
_UNPROVEN = ("time_limit", "stalled", "interrupted")


def plot_sweep(
    sweep: Sweep,
    *,
    x: str | None = None,
    column: str | None = None,
    heat_map: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a result `column` against the varied key `x`, by default the first.

    Each combination of the other keys gets a curve, or a row of the heat map. By default there
    are curves, up to seven. Points that failed are gaps, and unproven ones are marked.
    """
    style.expect(sweep, Sweep, "plot_sweep takes what sweep or load_sweep returned")
    x = sweep.keys[0] if x is None else x
    shown = column or ("budget" if sweep.task == "least_budget" else "value")
    for what, name, known in (
        ("varied key", x, sweep.keys),
        ("column to plot", shown, [title for title in _TITLES if title in sweep.columns]),
    ):
        if name not in known:
            raise unknown(what, name, known)
    if all(math.isnan(_number(row[shown])) for row in sweep.rows):
        raise DadgameError(
            f"No point of this sweep has a {shown} to draw. See its `status` column."
        )
    others = [key for key in sweep.keys if key != x]
    groups: dict[str, dict[str, Row]] = {}
    for row in sweep.rows:
        groups.setdefault(", ".join(_text(row[key]) for key in others), {})[_text(row[x])] = row
    levels = {_text(row[x]): row[x] for row in sweep.rows}
    if numeric := all(math.isfinite(_number(level)) for level in levels.values()):
        levels = dict(sorted(levels.items(), key=lambda level: level[1]))
    table = {name: [rows.get(level) for level in levels] for name, rows in groups.items()}
    title = _TITLES[shown].format(sweep.quantity, measure=sweep.measure)
    ax = style.axes(ax, SIZE)
    if heat_map or (heat_map is None and len(table) > MAX_CURVES):
        style.chart(ax, x, ", ".join(others))
        _heat_map(ax, list(levels), table, shown, title)
        return ax
    style.chart(ax, x, title)
    curves = [(name, rows, shown) for name, rows in table.items()]
    if sweep.task == "compare" and column is None and not others:
        curves = [(name, table[""], compared) for compared, name in _COMPARED.items()]
    _curves(ax, list(levels.values()) if numeric else list(range(len(levels))), curves)
    if not numeric:
        _name_ticks(ax, "x", list(levels))
    if ax.get_legend_handles_labels()[0]:
        style.legend_above(ax, MAX_CURVES if len(others) == 1 else 4, ", ".join(others))
    return ax


def _curves(ax: Axes, spots: list[float], curves: list[tuple[str, list[Row | None], str]]) -> None:
    label: str | None = "not proven"
    for place, (name, rows, column) in enumerate(curves):
        look: dict[str, Any] = style.series(place)
        # The space keeps matplotlib from hiding a name that starts with an underscore.
        ax.plot(
            spots, _values(rows, column), ms=5, label=name and f" {style.literal(name)}", **look
        )
    for place, (_, rows, column) in enumerate(curves):
        look = style.series(place) | {"linestyle": "", "mfc": "white"}
        for spot, row in zip(spots, rows, strict=True):
            if row is not None and row["status"] in _UNPROVEN:
                if column == "value":
                    ends = [_number(row["lower_bound"]), _number(row["upper_bound"])]
                    ax.plot([spot, spot], ends, color=look["color"], marker="_", linewidth=0.8)
                ax.plot(spot, _number(row[column]), ms=8, label=label, **look)
                label = None
    whole = all(float(spot).is_integer() for spot in spots)
    ax.xaxis.set_major_locator(MaxNLocator(10, integer=whole, min_n_ticks=1))


def _heat_map(
    ax: Axes, levels: list[str], table: dict[str, list[Row | None]], column: str, title: str
) -> None:
    values = np.array([_values(rows, column) for rows in table.values()])
    image = ax.imshow(values, cmap="cividis", origin="lower", aspect="auto", interpolation="none")
    ax.grid(visible=False)
    _name_ticks(ax, "x", levels)
    _name_ticks(ax, "y", list(table))
    bar = ax.figure.colorbar(image, ax=ax, format=FuncFormatter(lambda value, _: amount(value, 9)))
    bar.set_label(style.literal(title, 60), color=style.INK, size=9.5)
    bar.ax.tick_params(color=style.FAINT, labelcolor=style.MUTED, labelsize=9)
    middle = np.mean(image.get_clim())
    texts = [[amount(value, 3) for value in line] for line in values]
    roomy = len(levels) * (1 + np.char.str_len(texts).max()) <= 80 and len(table) <= 16
    for up, rows in enumerate(table.values()):
        for across, row in enumerate(rows):
            value, mark = values[up, across], "*" * bool(row and row["status"] in _UNPROVEN)
            text = ("–" if math.isnan(value) else texts[up][across]) * roomy + mark
            if text:
                color = "white" if value < middle else "black"
                ax.text(across, up, text, color=color, size=8, ha="center", va="center")
            if mark:
                ax.set_title("* not proven", loc="right", size=9, color=style.MUTED)


def _name_ticks(ax: Axes, axis: str, names: Sequence[str]) -> None:
    places = range(0, len(names), math.ceil(len(names) / 16))
    labels = [style.literal(names[place], 24) for place in places]
    getattr(ax, f"set_{axis}ticks")(places, labels)
    if axis == "x" and len(labels) * max(map(len, labels)) > 70:
        ax.set_xticks(places, labels, rotation=30, ha="right")


def _values(rows: list[Row | None], column: str) -> list[float]:
    return [math.nan if row is None else _number(row[column]) for row in rows]


def _number(cell: object) -> float:
    """A cell's finite number, or NaN, which leaves a gap."""
    if isinstance(cell, bool) or not isinstance(cell, int | float) or not math.isfinite(cell):
        return math.nan
    return float(cell)


def _text(level: object) -> str:
    return str(level).lower() if isinstance(level, bool) else str(level)
