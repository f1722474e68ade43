"""`dadgame sweep`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from dadgame.cli import FAILED, options
from dadgame.cli.compare import MaxTies
from dadgame.cli.delivery import deliver
from dadgame.cli.evaluate import PLAN
from dadgame.cli.inputs import check_output, pick_strategy, read_scenario, say_what_was_read
from dadgame.cli.progress import announce_compilation, output_to_stderr
from dadgame.cli.terminal import console, note, say, show_table
from dadgame.errors import DadgameError
from dadgame.limits import MAX_TIES

if TYPE_CHECKING:
    from dadgame.analysis.sweeps.table import Sweep

SHOWN = {
    "solve": ("value",),
    "compare": ("value", "promised", "delivered", "loss"),
    "evaluate": ("value", "cvar"),
    "least_budget": ("budget", "value"),
}
MAX_ROWS = 60
"""How many rows are printed when a file has them all."""
MAX_FAILURES = 3


def sweep(
    scenario: options.ScenarioPath,
    vary: Annotated[
        list[str],
        Option(
            metavar="KEY=VALUES",
            help="A key with a range (0:8 or 0:1:0.25, ends included) or a list (0.5,1,2). "
            "Repeatable.",
        ),
    ],
    compare: Annotated[
        bool, Option("--compare", help="Compare with perfect hardening at each point.")
    ] = False,
    defense: Annotated[
        str | None, Option(metavar="PLAN", help=f"Score this defense at each point: {PLAN}.")
    ] = None,
    target: Annotated[
        float | None,
        Option(metavar="VALUE", help="Find the least budget that guarantees this at each point."),
    ] = None,
    jobs: Annotated[int, Option(metavar="N", help="How many points to run at once, here.")] = 1,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run the points on this Dask cluster.")
    ] = None,
    output: Annotated[
        Path | None,
        Option(
            "--output", "-o", metavar="FILE.csv", help="Save each point here, and resume from it."
        ),
    ] = None,
    max_ties: MaxTies = MAX_TIES,
    strategy: options.StrategyName = "auto",
    solver: options.SolverName = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="The most time for each point.")
    ] = None,
    gap: options.Gap = None,
    overrides: options.Overrides = None,
    plugins: options.Plugins = None,
    as_json: options.AsJson = False,
) -> None:
    """Solve, compare or score a plan over a grid of scenario keys."""
    import dadgame as dg
    from dadgame.analysis.sweeps.grid import grid
    from dadgame.io.plans import read_plan

    check_output(output)
    base = read_scenario(scenario, overrides, plugins)
    with suppress(DadgameError), redirect_stdout(sys.stderr):  # the sweep reports a bad point
        say_what_was_read(base.with_overrides(grid(_axes(vary))[0]))
    with _progress_bar() as progress:
        result = dg.sweep(
            base,
            _axes(vary),
            compare=compare,
            defense=None if defense is None else read_plan(defense),
            target=target,
            strategy=strategy if solver is None else pick_strategy(strategy, solver, base.game()),
            max_ties=max_ties,
            time_limit=time_limit,
            gap=gap,
            jobs=jobs,
            scheduler=scheduler,
            output=output,
            progress=progress,
        )
    _warn(result, output)
    deliver(result, lambda: _show(result, output), as_json, None, result.status == "interrupted")
    if len(result.failures) == len(result.rows):
        raise Exit(FAILED)


def _axes(vary: list[str]) -> dict[str, str]:
    axes: dict[str, str] = {}
    for text in vary:
        key, equals, values = (part.strip() for part in text.partition("="))
        if not (key and equals):
            raise DadgameError(
                f"--vary {text!r} varies nothing. Write KEY=VALUES, as in defender.budget=0:8."
            )
        if key in axes:
            raise DadgameError(f"--vary names {key} twice. List its values once, with commas.")
        axes[key] = values
    return axes


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    """Show the points done, on a terminal. What a plug-in prints goes to standard error."""
    from rich import progress

    announce_compilation()
    with ExitStack() as stack:
        bar = progress.Progress(
            progress.TextColumn("Sweeping"),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            progress.TimeRemainingColumn(),
            console=console(stderr=True),
            transient=True,
        )
        task = bar.add_task("", total=None)
        if sys.stderr.isatty():
            stack.enter_context(bar)
        stack.enter_context(output_to_stderr())
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _warn(result: "Sweep", output: Path | None) -> None:
    if failures := result.failures:
        note(f"{len(failures):,} of {len(result.rows):,} points failed.")
    for row in failures[:MAX_FAILURES]:
        note(f"At {', '.join(f'{key}={row[key]}' for key in result.keys)}: {row['error']}")
    if result.status == "interrupted":
        remedy = "Run the same command to go on" if output else "With -o, a sweep can be resumed"
        note(f"Interrupted. {remedy}.")


def _show(result: "Sweep", output: Path | None) -> None:
    columns = (*result.keys, "status", *SHOWN[result.task])
    rows = result.rows if output is None else result.rows[:MAX_ROWS]
    cells = ([row[column] for column in columns] for row in rows)
    show_table(columns, cells, f"{result.measure} under the worst attack")
    if output is not None:
        say()
        rest = f"; the first {len(rows)} are shown" if len(rows) < len(result.rows) else ""
        say(f"Rows saved in {output}, with bounds and plans: {len(result.rows):,}{rest}.")
