"""`dadgame report`."""

from pathlib import Path
from typing import Annotated

import typer

from dadgame.cli import INTERRUPTED, options
from dadgame.cli.inputs import check_output, pick_strategy, read_game
from dadgame.cli.progress import finishing, working
from dadgame.cli.terminal import say

SavedResult = Annotated[
    Path | None,
    typer.Option("--result", metavar="FILE", help="Use a result saved with -o, and do not solve."),
]


def report(
    scenario: options.ScenarioPath,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.html", help="The page to write.")
    ],
    result: SavedResult = None,
    defense: Annotated[
        str | None, typer.Option(metavar="PLAN", help="Judge your own plan against the best.")
    ] = None,
    strategy: options.StrategyName = "auto",
    solver: options.SolverName = None,
    time_limit: options.TimeLimit = None,
    gap: options.Gap = None,
    threads: options.Threads = None,
    overrides: options.Overrides = None,
    plugins: options.Plugins = None,
) -> None:
    """Write the recommendation as one HTML page."""
    import dadgame as dg
    from dadgame.io.files import write_atomically
    from dadgame.report import narrative
    from dadgame.report.findings import investigate
    from dadgame.report.page import render

    if output.suffix.lower() not in (".html", ".htm", ""):
        raise dg.DadgameError(
            f"A report is an HTML page, so {output} is not a name for it. Use "
            f"{output.with_suffix('.html')}. For a PDF, print the page from a browser."
        )
    check_output(output)
    game = read_game(scenario, overrides, plugins)
    chosen = pick_strategy(strategy, solver, game)
    saved = None if result is None else dg.load_result(result)
    own = None if defense is None else dg.read_plan(defense)
    with working() as progress:
        findings = investigate(
            game,
            saved,
            time_limit,
            own,
            strategy=chosen,
            gap=gap,
            threads=threads,
            progress=progress,
        )
    with finishing():
        with working("Drawing"):
            page = render(findings)
        write_atomically(output, page)
        say(f"Wrote {output}. {narrative.proof(findings)}")
    if findings.stopped == "interrupted":
        raise typer.Exit(INTERRUPTED)
