"""How large the deterministic equivalent's programs can get."""

import math

import numpy as np

from dadgame.algorithms.refinement import parameters
from dadgame.game import Game
from dadgame.players.knapsack import fractional_knapsack


def estimated_size(game: Game) -> tuple[float, float]:
    """The scenarios and the megabytes of the larger of the two programs, as powers of ten."""
    form, odds = game.recourse.linear_form(game.least_state), game.odds
    assert form is not None
    possible = odds.table > 0
    left_to_chance = (possible.sum(axis=3) > 1).any(axis=2)
    against_defense = np.where(left_to_chance, possible.any(axis=2).sum(axis=2), 1)
    against_attack = possible.any(axis=1).sum(axis=2)
    layers = max(odds.states.shape[1] - 1, 1)
    copy = layers * (form.matrix.nnz + len(form.high) * (2 + odds.table.shape[2]))
    attacker = fractional_knapsack(game.defenses, np.log10(against_defense[odds.kind]))
    master = fractional_knapsack(game.attacks, np.log10(against_attack[odds.kind]))
    cell, entry = parameters.ENTRIES_PER_CELL, parameters.BYTES_PER_ENTRY / 1e6
    megabytes, scenarios = max(
        (attacker + math.log10((copy + cell) * entry), attacker),
        (master + math.log10(50 * cell * entry), master),  # it holds the cuts of many attacks
    )
    return scenarios, megabytes
