"""`dadgame whatif`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from dadgame.cli import options
from dadgame.cli.breakdown import show_attacks
from dadgame.cli.compare import show_heading, show_side_by_side
from dadgame.cli.delivery import deliver
from dadgame.cli.evaluate import PLAN
from dadgame.cli.inputs import check_output, pick_strategy, read_game
from dadgame.cli.progress import working
from dadgame.cli.terminal import amount, percent, plan_text, say, show_table

if TYPE_CHECKING:
    from dadgame.analysis.margins import Move
    from dadgame.analysis.whatif import WhatIf
    from dadgame.game import Game

MAX_MARGINS = 40
"""How many components' marginal values are printed. The JSON has them all."""


def whatif(
    scenario: options.ScenarioPath,
    defenses: Annotated[
        list[str], Option("--defense", metavar="PLAN", help=f"A defense: {PLAN}. Repeatable.")
    ],
    attacks: Annotated[
        int, Option(metavar="K", help="How many of the worst attacks on a single plan to list.")
    ] = 5,
    tail: Annotated[
        float, Option(metavar="SHARE", help="The share of worst outcomes in the tail risk.")
    ] = 0.05,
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
    """Score plans beside the optimum, and probe a single plan for weak spots."""
    import dadgame as dg
    from dadgame.io.plans import read_plan

    check_output(output)
    game = read_game(scenario, overrides, plugins)
    plans = dict(zip(_names(defenses), map(read_plan, defenses), strict=True))
    chosen = pick_strategy(strategy, solver, game)
    with working("Analyzing") as progress:
        result = dg.whatif(
            game,
            plans,
            chosen,
            attacks=attacks,
            tail=tail,
            time_limit=time_limit,
            gap=gap,
            threads=threads,
            progress=progress,
        )
    deliver(
        result,
        lambda: _show(game, result),
        as_json,
        output,
        result.status == "interrupted",
        game=game,
    )


def _names(given: list[str]) -> list[str]:
    """A plan goes by its file, or by its place if it was typed in or given twice."""
    return [
        f"plan {place}" if text.lstrip().startswith("{") or given.count(text) > 1 else text
        for place, text in enumerate(given, 1)
    ]


def _show(game: "Game", result: "WhatIf") -> None:
    from dadgame.analysis.comparison import known_value
    from dadgame.report.wording import under

    show_heading(game, result.status)
    kind = game.opponents[game.likeliest].name
    plans = (*result.plans, result.optimal_plan)
    settled = result.optimum.settled and all(one.evaluation.settled for one in plans)
    regret = "Regret" if settled else "Least regret"
    sampled = any(one.interval for one in (result.optimum, *(one.evaluation for one in plans)))
    if sampled:
        say("These figures are estimates from samples, and the best plan found is not proven best.")
    headers = ("Estimate", "Regret") if sampled else ("Guaranteed", regret)
    show_table(
        ("Plan", *headers, f"Worst {percent(result.tail)} (CVaR)"),
        ((one.name, known_value(one.evaluation), one.regret, one.cvar) for one in plans),
        f"{game.criterion.capitalize()} {result.quantity} {under(game)}",
    )
    show_side_by_side(game, "Defense", {one.name: one.evaluation.defense for one in plans})
    show_attacks(game, {one.name: one.evaluation for one in plans})
    if (margins := result.marginal_values) is not None:
        show_table(
            ("Component", "Units", "One more", "One less"),
            (
                (one.component, one.units, _change(one.one_more), _change(one.one_less))
                for one in margins[:MAX_MARGINS]
            ),
            f"What a unit changes in the guaranteed {result.quantity}",
        )
        if len(margins) > MAX_MARGINS:
            say(f"  {len(margins) - MAX_MARGINS:,} more components are listed by --json.")
        else:
            say("  One more unit on any other component changes nothing.")
    if result.best_move is not None:
        say()
        say(_advice(result.best_move, result.quantity))
    if result.worst_attacks and not game.hazard_only:
        show_table(
            ("Attack", f"{game.criterion.capitalize()} {result.quantity}"),
            ((plan_text(one.attack), known_value(one)) for one in result.worst_attacks),
            "The worst distinct attacks" + (kind and f" of the likeliest type, {kind}"),
        )


def _change(change: float | None) -> str | None:
    return None if change is None else f"{'+' if change > 0 else ''}{amount(change)}"


def _advice(move: "Move", quantity: str) -> str:
    if move.source is None and move.target is None:
        return "No move of a single unit improves this plan."
    if move.source is None:
        action = f"add a unit to {move.target}"
    elif move.target is None:
        action = f"take a unit off {move.source}"
    else:
        action = f"move a unit from {move.source} to {move.target}"
    return (
        f"Best single move: {action}. The guaranteed {quantity} improves by {amount(move.gain)}, "
        f"to {amount(move.value)}."
    )
