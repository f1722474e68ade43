"""The command line. `app` lists the commands, and each has a module of its own."""

import io
import sys
from collections.abc import Sequence
from contextvars import copy_context
from typing import NoReturn

from dadgame.doubts import doubts_to
from dadgame.errors import DadgameError

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run one command, and exit with its status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name must not cost the result
    try:
        from dadgame.cli.app import app  # here, so that an early Ctrl-C is caught too

        with doubts_to(_warn):
            copy_context().run(app, arguments, prog_name="dadgame")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except DadgameError as error:
        _fail(str(error), BAD_INPUT)
    except MemoryError:
        _fail("Out of memory. Lower the budgets, or use another strategy.", FAILED)
    except OSError as error:
        _fail(str(error), FAILED)
    sys.exit(0)


def _warn(message: str) -> None:
    from dadgame.cli.terminal import note

    note(f"Warning: {message}")


def _fail(message: str, status: int) -> NoReturn:
    from dadgame.cli.terminal import note

    note(f"Error: {message}", "red")
    sys.exit(status)
