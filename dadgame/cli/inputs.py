"""From the shared options to the library's objects."""

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

from dadgame.cli.progress import announce_compilation
from dadgame.cli.terminal import note
from dadgame.doubts import counted, doubt
from dadgame.errors import DadgameError

if TYPE_CHECKING:
    from dadgame.game import Game
    from dadgame.io.scenario import Scenario
    from dadgame.strategies.base import Strategy

_SHOWN = 20


def load_plugins(files: Sequence[Path] | None) -> None:
    """Run the files given with `--plugin`. What they print stays off standard output."""
    from dadgame.io.files import check_not_output
    from dadgame.plugins import load_file

    with redirect_stdout(sys.stderr):
        for file in files or ():
            check_not_output(file)
            load_file(file)


def read_scenario(
    path: Path, overrides: Sequence[str] | None = None, plugins: Sequence[Path] | None = None
) -> "Scenario":
    """The scenario, with `--set` and `--plugin` applied."""
    from dadgame.io.scenario import Scenario, parse_override

    announce_compilation()
    load_plugins(plugins)
    return Scenario.read(path, dict(map(parse_override, overrides or ())))


def read_game(
    path: Path, overrides: Sequence[str] | None = None, plugins: Sequence[Path] | None = None
) -> "Game":
    """The scenario's game, with `--set` and `--plugin` applied."""
    from dadgame.io.export import check_mappable
    from dadgame.io.files import pending_output

    scenario = read_scenario(path, overrides, plugins)
    describe_scenario(scenario)
    if Path(pending_output.get() or "").suffix.lower() == ".geojson":
        check_mappable(scenario.game())
    return scenario.game()


def describe_scenario(scenario: "Scenario") -> None:
    """Build its game, and tell standard error what was read and what is in doubt."""
    with redirect_stdout(sys.stderr):
        say_what_was_read(scenario)
        for text in scenario.doubts():
            doubt(text)


def say_what_was_read(scenario: "Scenario") -> None:
    """One note on the network: its size, its directions, and the columns that were ignored."""
    from dadgame.recourse.network.operators import NetworkRecourse

    recourse, accounts = scenario.game().recourse, scenario.built.accounts
    if not isinstance(recourse, NetworkRecourse):
        return
    network = recourse.network
    text = f"Read {counted(len(network.nodes), 'node')}, {network.links_in_words}."
    filled = (column for column, cells in recourse.components.limits.items() if cells)
    if limits := [column for column in filled if column not in scenario.game().unread_limits]:
        text += f" Planning limits from: {', '.join(limits)}."
    if ignored := list(dict.fromkeys(name for table in accounts for name in table.ignored)):
        more = f" and {len(ignored) - _SHOWN:,} more" if len(ignored) > _SHOWN else ""
        names = ", ".join(" ".join(name.split())[:40] for name in ignored[:_SHOWN])
        text += f" Ignored columns: {names}{more}."
    note(text, "dim")


def check_output(path: Path | None) -> None:
    """Refuse an unwritable `-o` before any work is done, and from now on one that is an input."""
    from dadgame.io.files import check_writable, pending_output

    pending_output.set(path)
    if path is not None:
        check_writable(path)


def pick_strategy(name: str, solver: str | None, game: "Game") -> "str | Strategy":
    """The strategy for `--strategy` and `--solver`. A solver never goes unused without a word."""
    if solver is None:
        return name

    from dadgame.plugins import parameters
    from dadgame.solvers import solver_name
    from dadgame.strategies.registry import fastest, strategy_named

    solver, chosen = solver_name(solver), name
    if name == "auto":
        if (valid := fastest(game)) is None:
            return name  # `solve` explains why none applies
        chosen = valid.name
    if "solver" in parameters("strategy", chosen):
        return strategy_named(chosen, solver=solver)
    remedy = f"Drop --solver, or use --strategy sra to run on {solver}."
    if name != "auto":
        raise DadgameError(f"The strategy {name!r} takes no solver. {remedy}")
    note(f"Note: the fastest strategy here is {chosen!r}, which takes no solver. {remedy}")
    return chosen
