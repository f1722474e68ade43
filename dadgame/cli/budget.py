"""`dadgame budget`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from dadgame.cli import options
from dadgame.cli.compare import show_heading
from dadgame.cli.delivery import deliver
from dadgame.cli.inputs import check_output, pick_strategy, read_game
from dadgame.cli.progress import working
from dadgame.cli.terminal import amount, say, show_table

if TYPE_CHECKING:
    from dadgame.analysis.budget import LeastBudget
    from dadgame.game import Game


def budget(
    scenario: options.ScenarioPath,
    target: Annotated[float, Option(metavar="VALUE", help="The expected value to guarantee.")],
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
    """Find the least defense budget that guarantees a target value."""
    import dadgame as dg

    check_output(output)
    game = read_game(scenario, overrides, plugins)
    chosen = pick_strategy(strategy, solver, game)
    with working("Trying budgets"):
        least = dg.least_budget(
            game, target, chosen, time_limit=time_limit, gap=gap, threads=threads
        )
    deliver(
        least, lambda: _show(game, least), as_json, output, least.status == "interrupted", game=game
    )


def _show(game: "Game", least: "LeastBudget") -> None:
    from dadgame.report.wording import a_value

    show_heading(game, least.status)
    side = "at least" if game.recourse.maximize else "at most"
    goal = f"{a_value(game)} of {side} {amount(least.target)}"
    if least.status == "unreachable":
        say(f"No budget guarantees {goal} within the defender's caps and constraints.")
    elif least.status == "sampled":
        _show_estimate(least, goal)
    elif least.budget is None or least.solution is None:
        say(f"It takes a budget of {amount(least.lower_bound)} or more to guarantee {goal}.")
    else:
        found = amount(least.budget)
        if least.status != "optimal" and least.lower_bound < least.budget:
            found = f"between {amount(least.lower_bound)} and {found}"
        say(f"The least budget that guarantees {goal} is {found}.")
        verb = "guarantees" if least.solution.interval is None else "reaches about"
        title = f"Defense ({verb} {amount(least.solution.value)})"
        show_table(("Component", "Units"), least.solution.defense.items(), title)


def _show_estimate(least: "LeastBudget", goal: str) -> None:
    proven = f" It is proven to take {amount(least.lower_bound)} or more." * (least.lower_bound > 0)
    if least.budget is None or least.solution is None:
        say(f"On samples, no budget reaches {goal}.{proven}")
        return
    say(f"On samples, the least budget that reaches {goal} is {amount(least.budget)}.{proven}")
    title = f"Defense (reaches about {amount(least.solution.value)})"
    show_table(("Component", "Units"), least.solution.defense.items(), title)
