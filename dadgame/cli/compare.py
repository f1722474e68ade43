"""`dadgame compare`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated

from typer import Option

from dadgame.cli import options
from dadgame.cli.breakdown import show_attacks
from dadgame.cli.delivery import deliver
from dadgame.cli.inputs import check_output, pick_strategy, read_game
from dadgame.cli.progress import working
from dadgame.cli.terminal import say, show_table
from dadgame.limits import MAX_TIES

if TYPE_CHECKING:
    from dadgame.analysis.comparison import Comparison
    from dadgame.game import Game
    from dadgame.results import Evaluation, Solution

MaxTies = Annotated[
    int, Option(metavar="N", help="The most of the perfect model's tied plans to score.")
]


def compare(
    scenario: options.ScenarioPath,
    max_ties: MaxTies = MAX_TIES,
    strategy: options.StrategyName = "auto",
    solver: options.SolverName = None,
    time_limit: options.TimeLimit = None,
    gap: options.Gap = None,
    threads: options.Threads = None,
    overrides: options.Overrides = None,
    plugins: options.Plugins = None,
    as_json: options.AsJson = False,
    output: options.Output = None,
) -> None:
    """Show what it costs to assume that hardening is perfect."""
    import dadgame as dg

    check_output(output)
    game = read_game(scenario, overrides, plugins)
    chosen = pick_strategy(strategy, solver, game)
    with working("Comparing") as progress:
        both = dg.compare(
            game,
            chosen,
            max_ties=max_ties,
            time_limit=time_limit,
            gap=gap,
            threads=threads,
            progress=progress,
        )
    deliver(
        both, lambda: _show(game, both), as_json, output, both.status == "interrupted", game=game
    )


def show_heading(game: "Game", status: str) -> None:
    """Print the game's name, and say so if the analysis was cut short."""
    from dadgame.cli.readout import STOPPED

    if game.name:
        say(game.name, "bold")
    if status in STOPPED:
        say(f"{STOPPED[status]}, so this shows only what was proven by then.")


def show_side_by_side(game: "Game", title: str, plans: Mapping[str, Mapping[str, float]]) -> None:
    """Print plans as the columns of one table, with a row for each component that any uses."""
    from dadgame.cli.service import labeled

    used = {name for plan in plans.values() for name in plan}
    rows = (
        (labeled(game, name), *(plan.get(name) for plan in plans.values()))
        for name in game.components
        if name in used
    )
    show_table(("Component", *plans), rows, title)


def _show(game: "Game", both: "Comparison") -> None:
    from dadgame.analysis.comparison import known_value
    from dadgame.report.wording import under

    show_heading(game, both.status)
    say(both.sentence)
    optimal = "Real optimum" if both.imperfect.gap <= 1e-3 else "Best found"
    results: dict[str, Solution | Evaluation] = {
        optimal: both.imperfect,
        "Perfect model": both.perfect_plan,
    }
    if both.ties.count > 1 and both.ties.best and both.ties.worst:
        results |= {"Best tie": both.ties.best, "Worst tie": both.ties.worst}
    promised = {name: known_value(both.perfect) for name in results if name != optimal}
    if both.one_unit and both.one_unit_plan and both.one_unit != both.perfect:
        results["One unit protects"] = both.one_unit_plan
        promised["One unit protects"] = known_value(both.one_unit)
    show_table(
        ("Plan", "Promised", "Delivered"),
        ((name, promised.get(name), known_value(result)) for name, result in results.items()),
        f"{game.criterion.capitalize()} {both.quantity} {under(game)}"
        + (both.unit and f", {both.unit}"),
    )
    show_side_by_side(game, "Defense", {name: one.defense for name, one in results.items()})
    show_attacks(game, results)
    say()
    say(both.ties_sentence)
