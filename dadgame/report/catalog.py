"""The plots of a game's results by name, for the command line."""

from collections.abc import Callable
from functools import partial
from typing import Any

from matplotlib.axes import Axes

from dadgame.analysis.comparison import Comparison
from dadgame.errors import DadgameError
from dadgame.evaluators.evaluation import score
from dadgame.evaluators.impact import Impact, impact_of
from dadgame.game import Game
from dadgame.report import comparison, convergence, distribution, impact, network, partition, plan
from dadgame.report.plan_entries import plan_entries, plans_of
from dadgame.report.wording import measure
from dadgame.results import Evaluation, Result
from dadgame.runtime.clock import Clock

Drawing = tuple[Callable[[Axes], object], tuple[float, float], bool]
"""The function that draws, the size in inches, and whether the axes fill the figure."""


def drawing(kind: str, game: Game, result: Any, clock: Clock | None = None) -> Drawing:
    """How to draw the plot `kind` of a result. Of a comparison, most take the best plan."""
    quantity, fill = measure(game), kind in ("network", "compare")
    best = result.imperfect if isinstance(result, Comparison) else result
    plot: Callable[..., Axes]
    match kind:
        case "network":
            size = network.network_size(network.network_of(game))
            plot = partial(network.plot_network, game, best, impact=_impact(game, best, clock))
        case "impact":
            if (found := _impact(game, best, clock)) is None:
                raise DadgameError("This operator has no flows or demands. Use the `plan` plot.")
            size = impact.impact_size(found)
            plot = partial(impact.plot_impact, game, found)
        case "plan":
            size = plan.plan_size(len(plan_entries(game, best)))
            plot = partial(plan.plot_plan, game, best)
        case "compare":
            size = comparison.comparison_size(game, result)
            plot = partial(comparison.plot_comparison, game, result)
        case "distribution":
            size = distribution.SIZE
            if not isinstance(best, Evaluation):
                best = score(game, *plans_of(game, best), clock=clock)
            plot = partial(distribution.plot_distribution, best, quantity=quantity)
        case "convergence":
            size = convergence.SIZE
            plot = partial(convergence.plot_convergence, best, quantity=quantity)
        case _:
            size = partition.partition_size(best)
            plot = partial(partition.plot_partition, best)
    return lambda ax: plot(ax=ax), size, fill


def _impact(game: Game, result: Result, clock: Clock | None) -> Impact | None:
    return impact_of(game, *plans_of(game, result), clock or Clock())
