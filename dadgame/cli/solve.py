"""`dadgame solve`."""

from dadgame.cli import options
from dadgame.cli.delivery import deliver
from dadgame.cli.inputs import check_output, pick_strategy, read_game
from dadgame.cli.progress import working


def solve(
    scenario: options.ScenarioPath,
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
    """Find the best defense, and prove it."""
    import dadgame as dg
    from dadgame.cli.readout import show_solution

    check_output(output)
    game = read_game(scenario, overrides, plugins)
    with working() as progress:
        chosen = pick_strategy(strategy, solver, game)
        solution = dg.solve(
            game, chosen, time_limit=time_limit, gap=gap, threads=threads, progress=progress
        )
    interrupted = solution.status == "interrupted"
    deliver(
        solution, lambda: show_solution(game, solution), as_json, output, interrupted, game=game
    )
