"""The report: one HTML page that needs no other file and no network."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import jinja2
from markupsafe import Markup
from matplotlib.axes import Axes

from dadgame.analysis.comparison import Comparison
from dadgame.evaluators.impact import Impact
from dadgame.game import Game
from dadgame.io.files import PathLike, check_writable, write_atomically
from dadgame.recourse.network.operators import NetworkRecourse
from dadgame.report import budget_curve, convergence, distribution, narrative, risk, wording
from dadgame.report.assumptions import assumptions, contest_captions
from dadgame.report.comparison import comparison_size, plot_comparison
from dadgame.report.contest import plot_contest
from dadgame.report.figures import picture
from dadgame.report.findings import Findings, investigate
from dadgame.report.hover import targets
from dadgame.report.names import capitalized, tells_name
from dadgame.report.network import KEY_HEIGHT, draw_key, draw_network, network_size
from dadgame.report.plan import draw_plan, plan_size
from dadgame.report.plan_entries import PlanEntry, plan_entries, plans_of
from dadgame.report.service import service
from dadgame.report.uncertainty import breakdowns
from dadgame.results import Solution

MAX_HAZARD_ROWS = 10


def write_report(
    game: Game,
    path: PathLike,
    result: Comparison | Solution | None = None,
    *,
    defense: Mapping[Any, float] | None = None,
    time_limit: float | None = None,
) -> None:
    """Write the recommendation, the network, perfect against imperfect, risk and assumptions.

    Without a `result` this runs `compare`, within `time_limit` seconds. With a `Solution`, the
    comparison is left out. A `defense` of your own is judged against the best.
    """
    check_writable(path)
    write_atomically(path, render(investigate(game, result, time_limit, defense)))


def render(findings: Findings) -> str:
    """The page's HTML. The template escapes everything but our own pictures."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("dadgame.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"amount": wording.amount, "percent": wording.percent}
    game = findings.game
    environment.filters["capitalized"] = lambda title: capitalized(title, game)
    marked = plan_entries(game, findings.solution)
    planned = [entry for entry in marked if entry.strength or entry.attack]
    rows = planned + [entry for entry in marked if not (entry.strength or entry.attack)]
    plans = {
        "With the plan": findings.plan.outcome,
        narrative.baseline(findings): findings.bare.outcome,
    }
    return environment.get_template("report.html").render(
        **findings._asdict(),
        **_system(game, marked, findings.plan.impact),
        **_charts(findings),
        say=narrative,
        risk=risk,
        tells_name=tells_name,
        service=service(findings),
        breakdowns=breakdowns(game, plans),
        measure=wording.measure(game),
        findings=findings,
        quantity=game.recourse.quantity,
        rows=rows[: len(planned) + MAX_HAZARD_ROWS],
        rows_left_out=max(len(rows) - len(planned) - MAX_HAZARD_ROWS, 0),
        spent=game.defenses.prices @ plans_of(game, findings.solution)[0],
        assumptions=assumptions(game),
    )


def _system(game: Game, marked: list[PlanEntry], impact: Impact | None) -> dict[str, Any]:
    """The network with its hover targets, or bars where there is no network."""
    recourse = game.recourse
    if not isinstance(recourse, NetworkRecourse):
        bars = _inline("plan", lambda ax: draw_plan(ax, marked), plan_size(len(marked)))
        return {"system": bars, "targets": None}
    size, unserved = network_size(recourse), impact.unserved if impact else {}
    found: dict[str, Any] = {"view": f"0 0 {72 * size[0]:g} {72 * size[1]:g}"}
    found["short"] = any(unserved.values())

    def draw(ax: Axes) -> None:
        geometry = draw_network(ax, recourse, marked, KEY_HEIGHT, unserved)
        draw_key(ax, recourse, short=found["short"])
        found["targets"] = targets(recourse, geometry, marked, 72 * size[1], unserved)

    drawing = _inline("network", draw, size, fill=True)
    return found | {"system": drawing}


def _charts(findings: Findings) -> dict[str, Any]:
    game, comparison, solution = findings.game, findings.comparison, findings.solution
    quantity, outcome = wording.measure(game), findings.plan.outcome
    captions, others = contest_captions(game)
    charts: dict[str, Any] = {"plans": None, "bounds": None, "outcomes": None, "budgets": None}
    if len(curve := findings.curve) > 2:
        charts["budgets"] = _inline(
            "budgets", lambda ax: budget_curve.draw_budget_curve(ax, game, curve), budget_curve.SIZE
        )
    if comparison is not None:
        size = comparison_size(game, comparison)
        charts["plans"] = _inline(
            "plans", lambda ax: plot_comparison(game, comparison, ax=ax), size, fill=True
        )
    if len(outcome.distribution.values) > 1:
        charts["outcomes"] = _inline(
            "outcomes",
            lambda ax: distribution.plot_distribution(outcome, quantity=quantity, ax=ax),
            (9, 3),
        )
    if solution.status not in ("optimal", "sampled") and len(solution.history) > 2:
        charts["bounds"] = _inline(
            "bounds",
            lambda ax: convergence.plot_convergence(solution, quantity=quantity, ax=ax),
            (9, 2.8),
        )
    contests = [(_contest(game, component), caption) for component, caption in captions]
    return charts | {"contests": contests, "other_contests": others}


def _contest(game: Game, component: str) -> Markup:
    name = f"contest{game.components.index(component)}"
    return _inline(name, lambda ax: plot_contest(game, component, ax=ax), (4.5, 2.8))


def _inline(
    name: str, draw: Callable[[Axes], object], size: tuple[float, float], fill: bool = False
) -> Markup:
    """A picture as an element of the page. matplotlib has escaped its text."""
    svg = picture(draw, size, fill=fill, salt=name).decode()
    # Groups are numbered anew in each picture, and the style sheet would apply to the whole page.
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
    return Markup(re.sub(r"<style[^>]*>[^<]*</style>", "", svg))
