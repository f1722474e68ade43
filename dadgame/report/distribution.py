"""The operator's possible results, and how likely each is."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from dadgame.frozen import Floats
from dadgame.report import style
from dadgame.report.wording import amount, digits_for
from dadgame.results import Distribution, Evaluation

SIZE = (8, 3.4)
TAIL = 0.05
BINS = 40


def plot_distribution(
    evaluation: Evaluation, *, quantity: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the chance of each result, with the mean and the mean of the worst 5%.

    `quantity` says what the results are, such as "flow".
    """
    style.expect(evaluation, Evaluation, "plot_distribution takes what evaluate returned")
    distribution = evaluation.distribution
    ax = style.axes(ax, SIZE)
    centers, chances, width = _bars(distribution)
    ax.bar(centers, chances, width, color=style.PALE_DEFENSE, ec=style.DEFENSE, linewidth=0.7)
    mean, tail = distribution.mean, distribution.cvar(TAIL)
    digits = digits_for(mean, tail)
    ax.axvline(mean, color=style.INK, label=f"average: {amount(mean, digits)}")
    if len(distribution.values) > 1:
        label = f"average of the worst {TAIL:.0%}: {amount(tail, digits)}"
        ax.axvline(tail, color=style.ATTACK, linestyle="--", label=label)
    else:
        ax.set_xlim(mean - 10 * width, mean + 10 * width)
    better = "higher" if distribution.maximize else "lower"
    name = quantity or "result"
    across = f"{name[:1].upper()}{name[1:]} ({better} is better)"
    style.chart(ax, across, "Share of samples" if evaluation.interval else "Chance")
    ax.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{share * 100:g}%"))
    ax.locator_params(axis="x", nbins=7)
    style.legend_above(ax)
    return ax


def _bars(distribution: Distribution) -> tuple[Floats, Floats, float]:
    """A bar at each result if they can all be told apart, and otherwise a histogram."""
    values, chances = np.array(distribution.values), np.array(distribution.probabilities)
    if len(values) == 1:
        return values, chances, abs(values[0]) / 50 or 0.1
    span, nearest = np.ptp(values), np.diff(values).min()
    if nearest >= span / (2 * BINS):
        return values, chances, min(0.8 * nearest, span / 25)
    totals, edges = np.histogram(values, BINS, weights=chances)
    return (edges[:-1] + edges[1:])[totals > 0] / 2, totals[totals > 0], span / BINS
