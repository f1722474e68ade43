"""`dadgame evaluate`."""

import math
from typing import Annotated

from typer import Option

from dadgame.cli import options
from dadgame.cli.delivery import deliver
from dadgame.cli.inputs import check_output, read_game
from dadgame.cli.progress import working
from dadgame.errors import number, whole

PLAN = "a JSON object of component to units, a table, or a saved result"


def evaluate(
    scenario: options.ScenarioPath,
    defense: Annotated[str, Option(metavar="PLAN", help=f"The defense: {PLAN}.")],
    attack: Annotated[
        str | None, Option(metavar="PLAN", help="The attack; the best response by default.")
    ] = None,
    samples: Annotated[
        int | None, Option(metavar="N", help="Estimate from N random outcomes, not exactly.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="Decides the random outcomes.")] = 0,
    threshold: Annotated[
        float | None, Option(metavar="VALUE", help="Give the chance of a result worse than this.")
    ] = None,
    tail: Annotated[
        float, Option(metavar="SHARE", help="The share of worst outcomes in the tail risk.")
    ] = 0.05,
    time_limit: options.TimeLimit = None,
    gap: options.Gap = None,
    overrides: options.Overrides = None,
    plugins: options.Plugins = None,
    as_json: options.AsJson = False,
    output: options.Output = None,
) -> None:
    """Score a defense, against a given attack or the worst one."""
    import dadgame as dg
    from dadgame.cli.readout import show_evaluation
    from dadgame.cli.risk import Risk
    from dadgame.cli.yardsticks import clock_after
    from dadgame.io.plans import read_plan
    from dadgame.runtime.clock import Clock

    _check_numbers(seed, threshold, tail, time_limit, gap)
    check_output(output)
    game = read_game(scenario, overrides, plugins)
    plans = read_plan(defense, "defense"), None if attack is None else read_plan(attack, "attack")
    clock = Clock(time_limit)
    with working("Evaluating"):
        evaluation = dg.evaluate(
            game, *plans, samples=samples, seed=seed, time_limit=time_limit, gap=gap
        )
    spare = clock_after(clock.seconds, clock.remaining)
    risk = Risk.of(evaluation.distribution, tail, threshold)
    deliver(
        evaluation,
        lambda: show_evaluation(game, evaluation, risk, attack is not None, spare),
        as_json,
        output,
        interrupted=evaluation.status == "interrupted",
        extra={"risk": risk._asdict()},
        game=game,
    )


def _check_numbers(
    seed: int, threshold: float | None, tail: float, time_limit: float | None, gap: float | None
) -> None:
    """Refuse now what would otherwise fail after the search, or go unused and unchecked."""
    whole(seed, "--seed")
    number(threshold or 0, "--threshold", -math.inf)
    number(tail, "--tail", most=1, strict=True)
    number(gap or 0, "--gap", most=1)
    if time_limit != math.inf:
        number(time_limit or 0, "--time-limit")
