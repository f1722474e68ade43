"""Which games play out their last attack units on pooled routes."""

import numpy as np

from dadgame.algorithms.branch_and_bound.board import Board

UNITS = 4
"""With more units left, rationed flows prune enough to be worth their cost."""
SIZES = range(200, 30_000)
"""In nodes. On smaller graphs flows are cheap, and on larger ones the pool would be too big."""
MAX_DEPTH = 14


def handover(board: Board, depth: int) -> float:
    """The attack budget below which the endgame takes over; −∞ if it never does."""
    game, graph = board.game, board.graph
    cheapest = game.attacks.prices.min(initial=np.inf)
    one_route = graph.priced and (graph.capacity >= graph.volume).all()
    all_or_nothing = game.odds.states.shape[1] == 2 and (game.odds.states == [0, 1]).all()
    fits = graph.size in SIZES and depth <= MAX_DEPTH and 0 < cheapest < np.inf
    if fits and one_route and all_or_nothing and not game.odds.table[:, :, 0, 0].any():
        return float((UNITS + 1) * cheapest)
    return -np.inf
