"""The perfect model's plan beside the best plan, each under the attack that it must expect."""

from matplotlib.axes import Axes

from dadgame.analysis.comparison import Comparison
from dadgame.game import Game
from dadgame.recourse.network.operators import NetworkRecourse
from dadgame.report import style
from dadgame.report.network import KEY_HEIGHT, draw_key, draw_network, frame, network_size
from dadgame.report.plan import draw_plan, plan_size
from dadgame.report.plan_entries import plan_entries
from dadgame.report.wording import digits_for, known

_TITLE_HEIGHT = 38


def plot_comparison(game: Game, comparison: Comparison, *, ax: Axes | None = None) -> Axes:
    """Draw the two models' plans side by side, in the two halves of the axes."""
    size = comparison_size(game, comparison)
    plans = [
        plan_entries(game, result) for result in (comparison.perfect_plan, comparison.imperfect)
    ]
    ax = style.axes(ax, size, layout=None)
    width, height = frame(ax)
    recourse = game.recourse
    most = max((max(entry.strength, entry.attack) for plan in plans for entry in plan), default=0)
    ax.plot([width / 2] * 2, [KEY_HEIGHT, height - 4], color=style.RULE, linewidth=1)
    for side, (marked, (title, score)) in enumerate(zip(plans, _titles(comparison), strict=True)):
        left, top = side * width / 2, height - _TITLE_HEIGHT
        middle = left + width / 4
        ax.text(middle, height - 15, title, size=11, weight="bold", color=style.INK, ha="center")
        ax.text(middle, height - 30, score, size=9.5, color=style.MUTED, ha="center")
        if isinstance(recourse, NetworkRecourse):
            box = (left + 2, KEY_HEIGHT, width / 2 - 4, top - KEY_HEIGHT)
            draw_network(ax.inset_axes(box, transform=ax.transData), recourse, marked)
        else:
            box = (left + width / 5, 40, 0.28 * width, max(top - 66, 1))
            draw_plan(ax.inset_axes(box, transform=ax.transData), marked, most)
    if isinstance(recourse, NetworkRecourse):
        draw_key(ax, recourse)
    return ax


def comparison_size(game: Game, comparison: Comparison) -> tuple[float, float]:
    """A figure's size in inches that suits the two plans."""
    style.expect(game, Game, "The first argument must be the Game")
    style.expect(comparison, Comparison, "plot_comparison takes what compare returned")
    if isinstance(game.recourse, NetworkRecourse):
        return 10, network_size(game.recourse, 5)[1] + 0.7
    rows = max(
        len(plan_entries(game, one)) for one in (comparison.perfect_plan, comparison.imperfect)
    )
    return 10, plan_size(rows)[1] + 0.4


def _titles(comparison: Comparison) -> list[tuple[str, str]]:
    results = comparison.perfect, comparison.perfect_plan, comparison.imperfect
    digits = digits_for(*(result.value for result in results))
    promised, delivered, best = (known(result, digits) for result in results)
    quantity = style.literal(comparison.quantity)
    unit = style.literal(f" {comparison.unit}".rstrip())
    proven = comparison.imperfect.status == "optimal"
    return [
        (
            "Planned as if hardening were perfect",
            f"promised {quantity}: {promised}; really: {delivered}{unit}",
        ),
        (
            "Planned for hardening that can fail" + " (unproven)" * (not proven),
            f"{comparison.criterion} {quantity}: {best}{unit}",
        ),
    ]
