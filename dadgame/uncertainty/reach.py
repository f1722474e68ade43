"""Tells whether hazards leave few enough outcomes to list."""

import math
from collections.abc import Iterator

import numpy as np

from dadgame.frozen import Bools, Floats
from dadgame.game import Game
from dadgame.recourse.base import Operation
from dadgame.uncertainty.cells import Splitter

MAX_FLOW_CELLS, MAX_OTHER_CELLS = 150_000, 40_000
"""Past this many cells of the unattacked outcomes, an exact score is out of reach."""
_PROBES = 16


def most_cells(game: Game) -> int:
    """The limit on the cells for this game's operator."""
    return MAX_OTHER_CELLS if game.recourse.flow_graph() is None else MAX_FLOW_CELLS


def has_hazards(game: Game) -> bool:
    """Can anything fail unattacked, through `Game.hazard` or through its contest?"""
    return not game.continuous and (game.hazard is not None or bool(game.odds.hazards.any()))


def possible_states(game: Game, attacked: bool) -> Iterator[Bools]:
    """For each event, [component, state]: what some defense leaves possible."""
    odds = game.odds
    table = odds.table[:, :, : None if attacked else 1]
    contested = table.max(axis=(1, 2))[odds.kind] > 0
    for failure in game.exposure.failure:
        possible = contested.copy()
        possible[:, 0] |= failure > 0
        yield possible


def hazard_cells(game: Game, enough: float) -> float:
    """About how many cells the unattacked outcomes of all events have, up to `enough`."""
    if not has_hazards(game):
        return 1
    operate, states, total = game.recourse.operation(), game.odds.states[game.odds.kind], 0.0
    for possible in possible_states(game, attacked=False):
        if (total := total + cell_count(game, operate, states, possible, enough)) > enough:
            break
    return total


def cell_count(
    game: Game, operate: Operation, states: Floats, possible: Bools, enough: float
) -> float:
    """Knuth's estimate of a tree's leaves, from random descents. It stops once past `enough`."""
    joint = math.exp(min(np.log(possible.sum(axis=1)).sum(), 700))
    if joint < 100 or not game.recourse.monotone:
        return joint
    splitter, generator, total = Splitter(operate, states, possible), np.random.default_rng(0), 0.0
    root = splitter.root._replace(outcome=(best := splitter.solve(splitter.root)))
    if best.needs is None:
        return joint
    for _ in range(_PROBES):
        cell, leaves = root, 1 / _PROBES
        while total + leaves <= enough and (halves := splitter.split(cell, splitter.solve(cell))):
            cell, leaves = halves.lower if generator.random() < 0.5 else halves.upper, 2 * leaves
        if (total := total + leaves) > enough:
            break
    return min(total, joint)
