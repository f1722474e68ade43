"""The network, with the defense, the attack and each attacked component's chance of surviving."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D

from dadgame.errors import DadgameError
from dadgame.evaluators.impact import Impact
from dadgame.frozen import Floats
from dadgame.game import Game
from dadgame.recourse.network.operators import NetworkRecourse
from dadgame.report import style
from dadgame.report.callouts import label_network
from dadgame.report.geometry import MAX_VECTOR, Geometry, fitted, slenderness
from dadgame.report.layout import terminals
from dadgame.report.plan_entries import PlanEntry, plan_entries
from dadgame.results import Result

KEY_HEIGHT = 26
_MARGIN = np.array([34, 26])
_DEFENDED: dict[str, Any] = {"marker": "s", "ms": 8, "color": style.DEFENSE}
_ATTACKED: dict[str, Any] = {"marker": "x", "ms": 4.8, "color": style.ATTACK, "mew": 2}
_SOURCE: dict[str, Any] = {"marker": "^", "mfc": "#009e73", "mec": "white", "mew": 0.5}
_SINK: dict[str, Any] = {"marker": "v", "mfc": style.INK, "mec": "white", "mew": 0.5}
_SHORT: dict[str, Any] = {"marker": "o", "mfc": f"{style.SHORT}40", "mec": style.SHORT, "mew": 0.8}
_PLAIN: dict[str, Any] = {"marker": "o", "mfc": "white", "mec": style.MUTED, "mew": 0.8}


def plot_network(
    game: Game,
    result: Result | None = None,
    *,
    impact: Impact | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the network, and on it the plans of a `Solution` or an `Evaluation`.

    Nodes go where their `x` and `y` say. Where there is room, wider arcs have more capacity.
    With an `impact`, a disc around each node shows its expected unmet demand.
    """
    recourse = network_of(game)
    marked = [] if result is None else plan_entries(game, result)
    ax = style.axes(ax, network_size(recourse), layout=None)
    unserved = {} if impact is None else style.expect(impact, Impact, "Pass an Impact").unserved
    draw_network(ax, recourse, marked, KEY_HEIGHT, unserved)
    draw_key(ax, recourse, bool(marked), any(unserved.values()))
    return ax


def network_of(game: Game) -> NetworkRecourse:
    """The game's operator, if it runs a network."""
    recourse = style.expect(game, Game, "The first argument must be the Game").recourse
    if not isinstance(recourse, NetworkRecourse):
        raise DadgameError(
            f"A {type(recourse).__name__} has no network to draw. Use the `plan` plot (plot_plan), "
            "which shows the same facts as bars."
        )
    return recourse


def network_size(recourse: NetworkRecourse, width: float = 9) -> tuple[float, float]:
    """A figure's size in inches that suits the network's shape."""
    tallest = np.clip(3.4 + 0.45 * np.sqrt(len(recourse.network.nodes)), 4, 8.5)
    return width, float(np.clip((width - 1) * slenderness(recourse) + 1.1, 2.8, tallest))


def frame(ax: Axes) -> Floats:
    """Blank the axes and make one of their units a point. Returns their width and height."""
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    size = np.array([box.width, box.height]) * 72 / ax.figure.dpi
    ax.set(xlim=(0, size[0]), ylim=(0, size[1]), aspect="equal")
    ax.set_axis_off()
    return np.asarray(size)


def draw_network(
    ax: Axes,
    recourse: NetworkRecourse,
    marked: list[PlanEntry],
    foot: float = 0,
    unserved: Mapping[str, float] | None = None,
) -> Geometry:
    """Fill the axes with the network, but for `foot` points at the bottom."""
    low, high = np.array([0, foot]), frame(ax)
    margin = np.minimum(_MARGIN, np.abs(high - low) / 5)
    geometry = fitted(recourse, low + margin, np.maximum(high - margin, low + margin))
    _draw_arcs(ax, recourse, geometry)
    _draw_nodes(ax, recourse, geometry)
    if unserved and any(unserved.values()):
        _draw_shortfalls(ax, recourse, geometry, unserved)
    _draw_plans(ax, recourse, geometry, marked)
    label_network(ax, recourse, geometry, marked, low, high)
    return geometry


def draw_key(ax: Axes, recourse: NetworkRecourse, plans: bool = True, short: bool = False) -> None:
    """The legend, along the bottom of the axes."""
    source, sink = recourse.end_words
    entries: dict[str, dict[str, Any]] = {source: _SOURCE | {"ms": 8}, sink: _SINK | {"ms": 8}}
    if plans:
        entries |= {
            "units of defense": _DEFENDED,
            "units of attack": _ATTACKED,
            "chance of surviving": {"marker": r"$\%$", "ms": 8, "color": style.INK, "mew": 0},
        }
    if short:
        entries["unmet demand"] = _SHORT | {"ms": 10}
    ax.legend(
        handles=[Line2D([], [], ls="", label=label, **look) for label, look in entries.items()],
        loc="lower center",
        ncols=len(entries) if ax.get_xlim()[1] > 400 else 3,
        frameon=False,
        fontsize=8.5,
        labelcolor=style.MUTED,
        handletextpad=0.1,
        columnspacing=1.1,
        borderaxespad=0.1,
    )


def _draw_arcs(ax: Axes, recourse: NetworkRecourse, geometry: Geometry) -> None:
    network = recourse.network
    widths = np.full(len(network.tails), 0.4)
    capacity = network.arc_column("capacity", np.inf)
    limited = capacity[np.isfinite(capacity) & (capacity > 0)]
    if "capacity" in recourse.reads and len(limited) and geometry.detailed:
        widths = np.minimum(capacity / limited.max(), 1)
    widths = (0.9 + 1.7 * widths) * np.clip(geometry.spacing / 60, 0.4, 1.1)
    lines = LineCollection(geometry.lines(), colors=style.FAINT, linewidths=widths, zorder=1.8)
    lines.set_rasterized(len(widths) > MAX_VECTOR)
    ax.add_collection(lines)
    if network.directed and geometry.detailed:
        tips, course = geometry.arcs[:, 9], geometry.arcs[:, 10] - geometry.arcs[:, 8]
        length = np.clip(geometry.spacing / 9, 3.5, 7)
        ahead = course * length / np.maximum(np.hypot(*course.T), 1e-9)[:, None]
        aside = 0.42 * ahead[:, ::-1] * [1, -1]
        corners = [tips + ahead / 2, tips - ahead / 2 + aside, tips - ahead / 2 - aside]
        heads = list(np.stack(corners, axis=1))
        ax.add_collection(PolyCollection(heads, facecolors="#8793a0", linewidths=0, zorder=2.3))


def _draw_nodes(ax: Axes, recourse: NetworkRecourse, geometry: Geometry) -> None:
    sources, sinks = terminals(recourse)
    size = np.clip(geometry.spacing / 5, 3, 7)
    if geometry.detailed:
        ax.plot(*geometry.nodes[~sources & ~sinks].T, ls="", ms=size, zorder=3, **_PLAIN)
    for chosen, look in ((sources, _SOURCE), (sinks, _SINK)):
        ax.plot(*geometry.nodes[chosen].T, ls="", ms=1.6 * size, zorder=3, **look)


def _draw_shortfalls(
    ax: Axes, recourse: NetworkRecourse, geometry: Geometry, unserved: Mapping[str, float]
) -> None:
    """A disc whose area is in proportion to the shortfall."""
    amounts = np.array([unserved.get(name, 0) for name in recourse.network.nodes])
    widest = np.clip(geometry.spacing / 1.5, 20, 36)
    x, y = geometry.nodes[amounts > 0].T
    ax.scatter(
        x, y, s=widest**2 * amounts[amounts > 0] / amounts.max(),
        fc=_SHORT["mfc"], ec=_SHORT["mec"], linewidths=0.8, zorder=2.1,
    )  # fmt: skip


def _draw_plans(
    ax: Axes, recourse: NetworkRecourse, geometry: Geometry, marked: list[PlanEntry]
) -> None:
    """A pale band under what is defended, and dashes over what is attacked."""
    network = recourse.network
    defended = [entry.component for entry in marked if entry.strength > 0]
    attacked = [entry.component for entry in marked if entry.attack > 0]
    held, hit = (np.isin(network.arc_owners, chosen) for chosen in (defended, attacked))
    band = LineCollection(geometry.lines(held), colors=style.PALE_DEFENSE, linewidths=7)
    band.set(capstyle="round", zorder=1.5)
    dashes = LineCollection(geometry.lines(hit), colors=style.ATTACK, linewidths=2.2)
    dashes.set(linestyle=(0, (2, 1)), zorder=2.2)
    ax.add_collection(band)
    ax.add_collection(dashes)
    # Marks keep their size, so they still show where an arc is shorter than they are.
    middles = geometry.middles
    ax.plot(*middles[held & ~hit].T, ls="", zorder=4, **_DEFENDED)
    ax.plot(*middles[held & hit].T, "s", ms=10, mfc="white", mec=style.DEFENSE, mew=1.6, zorder=4)
    ax.plot(*middles[hit & ~held].T, "o", ms=11, mfc="white", mec=style.ATTACK, mew=0.7, zorder=4)
    ax.plot(*middles[hit].T, ls="", zorder=4, **_ATTACKED)
    held, hit = (np.isin(network.node_owners, chosen) for chosen in (defended, attacked))
    ax.plot(*geometry.nodes[held].T, "s", ms=18, color=style.PALE_DEFENSE, zorder=2.5)
    ax.plot(*geometry.nodes[hit].T, "x", ms=14, color=style.ATTACK, mew=2.2, zorder=2.6)
