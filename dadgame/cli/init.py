"""`dadgame init`."""

import os
import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from dadgame.cli.inputs import check_output, say_what_was_read
from dadgame.cli.progress import announce_compilation
from dadgame.cli.terminal import say, show_table
from dadgame.doubts import doubt
from dadgame.errors import DadgameError


def init(
    network: Annotated[
        Path, Argument(metavar="NETWORK_FILE", help="A table of links, or another network file.")
    ],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="SCENARIO", help="By default NETWORK_FILE's name, here."),
    ] = None,
) -> None:
    """Write a commented scenario for a network file, with its guesses marked."""
    from dadgame.io.drafting.text import draft
    from dadgame.io.files import write_atomically

    network = Path(os.path.expanduser(network))
    target = Path(os.path.expanduser(output or f"{network.resolve().stem}.toml"))
    if target.is_file() and target.stat().st_size:
        raise DadgameError(f"{target} already exists. Move it away, or name another with -o.")
    check_output(target)
    announce_compilation()
    drafted = draft(network, target)
    write_atomically(target, drafted.text)
    say_what_was_read(drafted.scenario)
    for text in drafted.scenario.doubts():
        doubt(text)
    say(f"Wrote {target}.")
    show_table(("", ""), drafted.guesses.items(), "Guesses to check in it")
    say()
    page = shlex.quote(str(target.with_suffix(".html")))
    say(f"Then: dadgame report {shlex.quote(str(target))} -o {page}")
