"""When hazards put exact answers out of reach."""

from dadgame.game import Game
from dadgame.uncertainty import reach
from dadgame.uncertainty.exact import ExactScorer

_FEW_CELLS, _MOST_WORK = 200, 3_000_000
"""With more cells, and more cells × attacks, listing them anew for each attack takes too long."""
_MANY_HAZARDS, _MANY_DEFENSES = 20, 2_000_000
"""A hazard puts all that it strikes at stake, so an exact search would try most defenses."""
_COMPILED_REACH = 15
"""How many times more cells the strategies for a game without extensions can list."""


def responses_need_samples(game: Game) -> bool:
    """Is an exact best response out of reach?"""
    if not reach.has_hazards(game):
        return False
    if (cells := reach.hazard_cells(game, most := reach.most_cells(game))) > most:
        return True
    if not game.extensions or cells <= _FEW_CELLS:
        return False
    attacks = sum(one.game.attacks.count(_MOST_WORK) for one in game.opponents)
    return cells * attacks > _MOST_WORK and not ExactScorer(game).shares


def solving_needs_samples(game: Game) -> bool:
    """Is an exact optimum out of reach?"""
    if not reach.has_hazards(game):
        return False
    if not game.extensions:
        most = _COMPILED_REACH * reach.most_cells(game)
        return reach.hazard_cells(game, most) > most
    struck = game.exposure.failure.any(axis=0) | game.odds.hazards
    many = struck.sum() >= _MANY_HAZARDS and game.defenses.count(_MANY_DEFENSES) >= _MANY_DEFENSES
    return bool(many) or responses_need_samples(game)
