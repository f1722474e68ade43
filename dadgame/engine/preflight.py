"""What must be settled before any clock starts."""

from dadgame.engine.breakdown import rule_out_breakdown
from dadgame.errors import DadgameError
from dadgame.game import Game


def preflight(game: Game) -> None:
    """Refuse what is not a game."""
    if not isinstance(game, Game):
        raise DadgameError(
            f"Expected a Game, not a {type(game).__name__}. Read a scenario file with load(path)."
        )
    if game.recourse.can_fail:
        rule_out_breakdown(game)
