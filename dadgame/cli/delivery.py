"""How a command ends: `--json`, `-o`, and the exit status."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from dadgame.cli import INTERRUPTED
from dadgame.cli.progress import finishing

if TYPE_CHECKING:
    from dadgame.game import Game


def print_json(document: dict[str, Any]) -> None:
    """Print strict JSON, in ASCII so that no name can steer a terminal."""
    print(json.dumps(document, indent=2, allow_nan=False), flush=True)


def deliver(
    result: Any,
    show: Callable[[], None],
    as_json: bool = False,
    output: Path | None = None,
    interrupted: bool = False,
    extra: dict[str, Any] | None = None,
    game: "Game | None" = None,
) -> None:
    """Save a result and print it, as JSON or by `show`. If one fails, the other still happens.

    `extra` adds keys to the JSON, and `game` labels and positions to a table or a map.
    """
    from dadgame.io.files import write_atomically
    from dadgame.io.results import file_content, to_json

    extra = extra or {}
    try:
        if output is not None:
            with finishing():
                write_atomically(output, file_content(result, output.suffix, game, **extra))
    finally:
        if as_json:
            print_json(to_json(result) | extra)
        else:
            show()
    if interrupted:
        raise typer.Exit(INTERRUPTED)
