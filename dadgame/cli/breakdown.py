"""The value by hazard event and by type of attacker, for the terminal."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from dadgame.cli.terminal import show_table

if TYPE_CHECKING:
    from dadgame.game import Game
    from dadgame.results import Result


def show_breakdowns(game: "Game", results: Mapping[str, "Result"]) -> None:
    """Print a column for each result. A game with neither events nor types prints nothing."""
    from dadgame.report.uncertainty import breakdowns

    for heading, headers, rows in breakdowns(game, results):
        show_table(headers, rows, heading)


def show_attacks(game: "Game", results: Mapping[str, "Result"]) -> None:
    """Print the results' attacks side by side, type by type, and then their breakdowns."""
    from dadgame.cli.compare import show_side_by_side

    for kind, *_ in () if game.hazard_only else game.opponents:
        plans = {name: one.attacks.get(kind, one.attack) for name, one in results.items()}
        show_side_by_side(game, f"Worst attack{kind and ' of the type '}{kind}", plans)
    show_breakdowns(game, results)
