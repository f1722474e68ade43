"""`dadgame generate`."""

from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from dadgame.cli.inputs import check_output
from dadgame.cli.terminal import say

generate = Typer(help="Write a random scenario.", no_args_is_help=True, rich_markup_mode=None)


@generate.command()
def grid(
    size: Annotated[int, Option(metavar="N", help="Rows, and columns.")] = 5,
    budget_factor: Annotated[
        int, Option("--budget-factor", "-b", metavar="B", help="Each budget is B times L.")
    ] = 2,
    levels: Annotated[
        int, Option("--levels", "-L", metavar="L", help="An arc takes 0 to L - 1 units.")
    ] = 2,
    seed: Annotated[int, Option(metavar="N", help="Decides the capacities.")] = 1,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Save the scenario instead of printing it."),
    ] = None,
) -> None:
    """Write a maximum-flow game on a square grid, as in Affar and Medal's paper."""
    from dadgame.io.files import write_atomically
    from dadgame.io.grid import Grid

    check_output(output)
    instance = Grid(size, budget_factor, levels, seed)
    if output is None:
        print(instance.scenario(), end="")
    else:
        files = instance.files(output.name)
        for name, text in files.items():
            write_atomically(output.with_name(name), text.encode())
        tables = f", and its tables to {' and '.join([*files][:-1])}" if len(files) > 1 else ""
        say(f"Wrote {instance.name} to {output}{tables}.")
