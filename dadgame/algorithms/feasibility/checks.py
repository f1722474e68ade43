"""What must be settled before a game is solved or evaluated."""

from dadgame.algorithms.feasibility.harmless_attacks import doubt_harmless_attacks
from dadgame.algorithms.feasibility.states import breakdown_is_ruled_out, worst_cases
from dadgame.errors import DadgameError
from dadgame.game import Game

_cleared: set[str] = set()
"""The fingerprints of games that have passed, since an analysis solves one game many times."""


def preflight(game: Game) -> bool:
    """Refuse what is not a game, or is one that some plans leave without a value.

    False if there were too many attacks to try. `rule_out_breakdown` then settles the question.
    """
    if not isinstance(game, Game):
        raise DadgameError(
            f"Expected a Game, not a {type(game).__name__}. Read a scenario file with load(path)."
        )
    graph, settled = game.recourse.flow_graph(), breakdown_is_ruled_out(game)
    if graph is not None and graph.shortage.any() and game.fingerprint not in _cleared:
        from dadgame.algorithms.feasibility.demand import rule_out_shortage

        for own, lowest in worst_cases(game):
            rule_out_shortage(own, graph, lowest)
        _cleared.add(game.fingerprint)
    doubt_harmless_attacks(game)
    return settled
