"""The list of commands.

Every module named here is imported for `--help`, so each imports the library inside its functions.
"""

from importlib import import_module
from typing import Annotated

import typer

from dadgame.version import __version__

COMMANDS = {
    "init": "init:init",
    "solve": "solve:solve",
    "evaluate": "evaluate:evaluate",
    "impact": "impact:impact",
    "check": "check:check",
    "example": "check:example",
    "compare": "compare:compare",
    "whatif": "whatif:whatif",
    "serve": "serve:serve",
    "sweep": "sweep:sweep",
    "budget": "budget:budget",
    "fit": "fit:fit",
    "list": "listing:list_available",
    "report": "report:report",
    "plot": "plot:plots",
    "generate": "generate:generate",
}
"""Each command's module in this package, and its function or group of subcommands."""

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"dadgame {__version__}")
        raise typer.Exit


@app.callback()
def dadgame(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find the best defense of a system when hardening and attacks can both fail."""


for _name, _place in COMMANDS.items():
    _module, _, _attribute = _place.partition(":")
    _command = getattr(import_module(f"dadgame.cli.{_module}"), _attribute)
    if isinstance(_command, typer.Typer):
        app.add_typer(_command, name=_name)
    else:
        app.command(_name)(_command)
