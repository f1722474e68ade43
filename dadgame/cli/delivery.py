"""How a command ends: `--json`, `-o`, and the exit status."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import typer

from dadgame.cli import INTERRUPTED
from dadgame.cli.progress import finishing


def _json_text(document: dict[str, Any]) -> str:
    """Strict JSON, in ASCII so that no name can steer a terminal."""
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def print_json(document: dict[str, Any]) -> None:
    """Print one JSON object on standard output."""
    print(_json_text(document), end="", flush=True)


def deliver(
    result: Any,
    show: Callable[[], None],
    as_json: bool = False,
    output: Path | None = None,
    interrupted: bool = False,
    extra: dict[str, Any] | None = None,
) -> None:
    """Save a result and print it, as JSON or by `show`. If one fails, the other still happens.

    `extra` adds keys to the JSON.
    """
    from dadgame.io.files import write_atomically
    from dadgame.io.results import to_json

    document = to_json(result) | (extra or {})
    try:
        if output is not None:
            with finishing():
                write_atomically(output, _json_text(document))
    finally:
        if as_json:
            print_json(document)
        else:
            show()
    if interrupted:
        raise typer.Exit(INTERRUPTED)
