"""What the plots share. Nothing here changes matplotlib's global settings.

The colors are Okabe and Ito's, which color-blind readers can tell apart. No meaning rests on color
alone: each also has its own marker or dashes.
"""

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from dadgame.errors import expect as expect
from dadgame.report.wording import amount, one_line

DEFENSE, ATTACK = "#0072b2", "#d55e00"
PALE_DEFENSE, DARK_ATTACK = "#9fd0ee", "#b84f00"
SHORT = "#a8437f"
INK, MUTED, FAINT, RULE = "#1c2733", "#5b6875", "#aab3bc", "#e4e8ec"
_COLORS = (DEFENSE, ATTACK, "#009e73", "#cc79a7", INK, "#e69f00", "#56b4e9")
_MARKERS = "osD^vPX*"
_DASHES = ("-", "--", "-.", ":")


def series(place: int) -> dict[str, str]:
    """The color, marker and dashes of the curve at this place."""
    looks = {"color": _COLORS, "marker": _MARKERS, "linestyle": _DASHES}
    return {key: choices[place % len(choices)] for key, choices in looks.items()}


def axes(ax: Axes | None, size: tuple[float, float], layout: str | None = "constrained") -> Axes:
    """The caller's axes, or those of a new figure. Without a layout they fill the figure."""
    if ax is not None:
        return expect(ax, Axes, "`ax` takes one matplotlib Axes")
    from matplotlib import pyplot

    figure = pyplot.figure(figsize=size, layout=layout or "none")
    return figure.add_subplot() if layout else figure.add_axes((0, 0, 1, 1))


def chart(ax: Axes, across: str, up: str) -> None:
    """Give a chart its axis titles, readable numbers and a quiet frame."""
    ax.set_xlabel(literal(across, 90), color=INK, fontsize=9.5)
    ax.set_ylabel(literal(up, 90), color=INK, fontsize=9.5)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(FAINT)
    ax.tick_params(color=FAINT, labelcolor=MUTED, labelsize=9)
    ax.grid(axis="y", color=RULE)
    ax.set_axisbelow(True)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: amount(value, 9)))


def legend_above(ax: Axes, columns: int = 4, title: str = "") -> None:
    """A legend that cannot cover the data."""
    ax.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1.02),
        ncols=columns,
        frameon=False,
        fontsize=9,
        borderaxespad=0,
        handlelength=2.6,
        columnspacing=1.4,
        title=literal(title, 90) or None,
        title_fontsize=9,
        alignment="left",
    )


def literal(name: object, most: int = 40) -> str:
    """A user's name as a label, which matplotlib would read as mathematics between two `$`."""
    text = one_line(name, most)
    return text.replace("$", r"\$") if mpl.rcParams["text.parse_math"] else text
