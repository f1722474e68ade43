"""Which games the branch and bound accepts. This module loads no compiler."""

from dadgame.game import Game

MAX_RATES = 30_000_000


def attacker_refusal(game: Game) -> str | None:
    """Why the attacker's search cannot find best responses in this game; None if it can."""
    if game.continuous:
        return "its plans are continuous"
    if not game.odds.monotone:
        return "in one of its contests, more defense can hurt or more attack can help"
    if not game.attacks.packing:
        return "an attacker's constraint has a lower limit or a negative weight"
    if game.odds.table.size * game.odds.table.shape[2] > MAX_RATES:
        return "it has too many levels of attack and defense"
    return None


def refusal(game: Game) -> str | None:
    """Why the search cannot solve this game; None if it can."""
    if (reason := attacker_refusal(game)) is None and not game.defenses.packing:
        return "a defender's constraint has a lower limit or a negative weight"
    return reason
