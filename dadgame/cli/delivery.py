"""How a command ends: `--json`, `-o`, and the exit status."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import typer

from dadgame.cli import INTERRUPTED


def print_json(document: dict[str, Any]) -> None:
    """Print strict JSON, in ASCII so that no name can steer a terminal."""
    print(json.dumps(document, indent=2, allow_nan=False))


def deliver(
    result: Any,
    show: Callable[[], None],
    as_json: bool = False,
    output: Path | None = None,
    interrupted: bool = False,
) -> None:
    """Save a result and print it, as JSON or by `show`. If one fails, the other still happens."""
    from dadgame.io.results import save, to_json

    try:
        if output is not None:
            save(result, output)
    finally:
        if as_json:
            print_json(to_json(result))
        else:
            show()
    if interrupted:
        raise typer.Exit(INTERRUPTED)
