"""`dadgame impact`."""

from typing import Annotated

from typer import Option

from dadgame.cli import options
from dadgame.cli.delivery import deliver
from dadgame.cli.evaluate import PLAN
from dadgame.cli.inputs import check_output, read_game
from dadgame.cli.progress import working


def impact(
    scenario: options.ScenarioPath,
    defense: Annotated[str, Option(metavar="PLAN", help=f"The defense: {PLAN}.")],
    attack: Annotated[
        str | None, Option(metavar="PLAN", help="The attack; the best response by default.")
    ] = None,
    time_limit: options.TimeLimit = None,
    overrides: options.Overrides = None,
    plugins: options.Plugins = None,
    as_json: options.AsJson = False,
    output: options.Output = None,
) -> None:
    """Show who loses service under a defense, and what each component carries."""
    import dadgame as dg
    from dadgame.cli.service import show_impact

    check_output(output)
    game = read_game(scenario, overrides, plugins)
    plans = dg.read_plan(defense), None if attack is None else dg.read_plan(attack, "attack")
    with working("Evaluating"):
        found = dg.impact(game, *plans, time_limit=time_limit)
    interrupted = found.status == "interrupted"
    deliver(found, lambda: show_impact(game, found), as_json, output, interrupted, game=game)
