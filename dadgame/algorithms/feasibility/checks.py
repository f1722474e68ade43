"""What must be settled before a game is solved or evaluated."""

import numpy as np

from dadgame.algorithms.feasibility.states import rule_out_breakdown
from dadgame.errors import DadgameError
from dadgame.game import Game

_cleared: set[str] = set()
"""The fingerprints of games that have passed, since an analysis solves one game many times."""


def preflight(game: Game) -> None:
    """Refuse what is not a game, or is one that some plans leave without a value."""
    if not isinstance(game, Game):
        raise DadgameError(
            f"Expected a Game, not a {type(game).__name__}. Read a scenario file with load(path)."
        )
    graph = game.recourse.flow_graph()
    if game.recourse.can_fail:
        rule_out_breakdown(game)
    elif graph is not None and graph.shortage.any() and game.fingerprint not in _cleared:
        from dadgame.algorithms.feasibility.demand import rule_out_shortage

        rule_out_shortage(game, graph)
        _cleared.add(game.fingerprint)


def check_resolution(game: Game, value: float) -> None:
    """Refuse a flow so small beside the largest capacities that the flow unit would blur it."""
    graph = game.recourse.flow_graph()
    if graph is None or graph.priced or not 0 < value < graph.volume * 1e-9:
        return
    unit = graph.volume * 2.0**-60
    if np.count_nonzero(graph.capacity < unit * 2.0**53) * unit > 1e-7 * value:
        raise DadgameError(
            f"The flow of about {value:.3g} cannot be computed exactly beside capacities near "
            f"{graph.volume:.3g}. Lower the largest capacities: an attack removes them anyway."
        )
