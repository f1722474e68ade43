"""`dadgame plot`: each plot as an image file."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dadgame.cli import INTERRUPTED, options
from dadgame.cli.inputs import check_output, pick_strategy, read_game
from dadgame.cli.progress import finishing, working
from dadgame.cli.report import SavedResult
from dadgame.cli.terminal import note, say
from dadgame.errors import DadgameError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from dadgame.game import Game

plots = typer.Typer(
    help="Draw a plot as PNG, SVG or PDF.", no_args_is_help=True, rich_markup_mode=None
)

Image = Annotated[
    Path, typer.Option("--output", "-o", metavar="FILE", help="The image: .png, .svg or .pdf.")
]
Defense = Annotated[
    str | None, typer.Option("--defense", metavar="PLAN", help="Draw this plan, not the best one.")
]
Attack = Annotated[
    str | None,
    typer.Option("--attack", metavar="PLAN", help="Draw this attack, not the best response."),
]
_SOLVED = {
    "network": "The network with the defense, the attack and the chances of surviving.",
    "plan": "The defense and the attack as bars, for any operator.",
    "impact": "Who loses service, or else what each component carries.",
    "distribution": "The chance of each outcome.",
    "compare": "The perfect model's plan beside the best plan.",
    "convergence": "The bounds against time.",
    "partition": "SRA's partition tree.",
}


def _solved_plot(
    context: typer.Context,
    scenario: options.ScenarioPath,
    output: Image,
    result: SavedResult = None,
    defense: Defense = None,
    attack: Attack = None,
    strategy: options.StrategyName = "auto",
    solver: options.SolverName = None,
    time_limit: options.TimeLimit = None,
    gap: options.Gap = None,
    overrides: options.Overrides = None,
    plugins: options.Plugins = None,
) -> None:
    import dadgame as dg
    from dadgame.report.catalog import drawing
    from dadgame.report.findings import check_origin
    from dadgame.report.network import network_of
    from dadgame.runtime.clock import Clock

    kind, given = str(context.info_name), defense is not None or attack is not None
    _check_image(output)
    if given and (result is not None or kind not in ("network", "plan", "impact", "distribution")):
        raise DadgameError(
            "--defense and --attack apply to the network, plan, impact and distribution plots, and "
            "not together with --result. Drop them."
        )
    game = read_game(scenario, overrides, plugins)
    if kind == "network":
        network_of(game)
    clock = Clock(time_limit)
    if result is not None:
        found = dg.load_result(result)
        if not isinstance(found, dg.Solution | dg.Evaluation | dg.Comparison):
            raise DadgameError(f"{result} holds no plan to draw. Save one with solve or compare.")
        check_origin(game, found)
    elif given:
        found = _evaluate(game, defense, attack, time_limit=time_limit, gap=gap)
    else:
        name = "sra" if (kind, strategy) == ("partition", "auto") else strategy
        chosen = pick_strategy(name, solver, game)
        with working() as progress:
            limits: dict[str, Any] = {"time_limit": time_limit, "gap": gap, "progress": progress}
            compared = kind == "compare"
            found = (
                dg.compare(game, chosen, max_ties=0, **limits)
                if compared
                else dg.solve(game, chosen, **limits)
            )
    if result is None and found.status == "interrupted":
        clock = Clock(0)
    _save(output, *drawing(kind, game, found, clock))
    if getattr(found, "status", "") in ("time_limit", "stalled", "interrupted"):
        note("Note: the search was cut short, so the plans drawn are not proven best.")
        if result is None and found.status == "interrupted":
            raise typer.Exit(INTERRUPTED)


for _kind, _summary in _SOLVED.items():
    plots.command(_kind, help=_summary)(_solved_plot)


@plots.command()
def contest(
    scenario: options.ScenarioPath,
    output: Image,
    component: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Draw this component's contest, not the commonest."),
    ] = None,
    overrides: options.Overrides = None,
    plugins: options.Plugins = None,
) -> None:
    """What defense buys against each strength of attack."""
    from dadgame.report.contest import SIZE, plot_contest

    _check_image(output)
    game = read_game(scenario, overrides, plugins)
    _save(output, lambda ax: plot_contest(game, component, ax=ax), SIZE)


@plots.command()
def sweep(
    results: Annotated[Path, typer.Argument(metavar="RESULTS.csv", help="A sweep's saved rows.")],
    output: Image,
    x: Annotated[
        str | None, typer.Option("--x", metavar="KEY", help="The varied key along the bottom.")
    ] = None,
    column: Annotated[
        str | None, typer.Option(metavar="NAME", help="The result to draw, such as loss.")
    ] = None,
    heat_map: Annotated[
        bool | None,
        typer.Option("--heat-map/--curves", help="By default curves, if there are at most seven."),
    ] = None,
) -> None:
    """A sweep's values, as curves or as a heat map."""
    import dadgame as dg
    from dadgame.report.sweep import SIZE, plot_sweep

    _check_image(output)
    rows = dg.load_sweep(results)
    _save(output, lambda ax: plot_sweep(rows, x=x, column=column, heat_map=heat_map, ax=ax), SIZE)


def _evaluate(game: "Game", defense: str | None, attack: str | None, **limits: Any) -> Any:
    import dadgame as dg

    plan = {} if defense is None else dg.read_plan(defense)
    against = None if attack is None else dg.read_plan(attack, role="attack")
    with working("Evaluating"):
        return dg.evaluate(game, plan, against, **limits)


def _check_image(output: Path) -> None:
    from dadgame.report.figures import FORMATS

    if output.suffix.lower()[1:] not in FORMATS:
        raise DadgameError(f"Cannot tell the format of {output}. End it in .png, .svg or .pdf.")
    check_output(output)


def _save(
    output: Path, draw: Callable[["Axes"], object], size: tuple[float, float], fill: bool = False
) -> None:
    from dadgame.io.files import write_atomically
    from dadgame.report.figures import picture

    with finishing(), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        write_atomically(output, picture(draw, size, output.suffix.lower()[1:], fill))
    if any("Glyph" in str(warning.message) for warning in caught):
        note("Note: the font lacks some letters of the names. An .svg file shows them all.")
    say(f"Wrote {output}.")
