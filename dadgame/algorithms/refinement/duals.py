"""The dual of the penalty problem, of which the attacker's MIP holds one copy per leaf."""

import math

import numpy as np
from scipy import sparse

from dadgame.algorithms.refinement.builder import MipBuilder
from dadgame.algorithms.refinement.cell_bounds import Layers
from dadgame.frozen import Floats


class PenaltyDual:
    """Minimize costs @ prices, with one row per column of the penalty problem.

    The attack only moves the problem's objective, so it enters these rows linearly.
    """

    def __init__(self, layers: Layers, builder: MipBuilder) -> None:
        self._layers, self._builder = layers, builder
        program = layers.program
        rows, bounds = program.matrix.T.tocsc(), sparse.eye_array(len(program.low), format="csc")
        equal = program.row_low == program.row_high
        sides = (
            (rows, program.row_high, equal, -math.inf, math.inf),
            (rows, program.row_high, ~equal, 0, math.inf),
            (rows, program.row_low, ~equal, -math.inf, 0),
            (bounds, program.high, True, 0, math.inf),
            (bounds, program.low, program.low != 0, -math.inf, 0),
        )
        blocks, columns = [], []
        for matrix, limits, chosen, low, high in sides:
            priced = np.flatnonzero(chosen & np.isfinite(limits))
            blocks.append(matrix[:, priced])
            columns.append(np.array(np.broadcast_arrays(limits[priced], low, high)))
        self._matrix = sparse.hstack(blocks, format="coo")
        self._costs, self._low, self._high = np.hstack(columns)
        # A lower bound of 0 needs no price: its row is an inequality instead.
        self._surplus = np.where(program.low == 0, math.inf, 0)
        same = sparse.eye_array(len(builder.space.least), format="csr")
        self._layer, self._step = (same[layers.owner] @ same[builder.component].T).nonzero()

    def add(self, score: int, chances: Floats) -> None:
        """Bound the column `score` by minus the optimum, at chances[component, level, state]."""
        builder, matrix = self._builder, self._matrix
        program, columns, owner, state, worth = self._layers
        fines = worth[:, None] * (chances.cumsum(axis=2) - chances)[owner, :, state]
        objective = program.objective.copy()
        objective[columns] -= fines[np.arange(len(owner)), builder.space.least[owner]]
        level = builder.level[self._step]
        rises = fines[self._layer, level] - fines[self._layer, level - 1]
        prices = builder.columns(self._low, self._high)
        entries = (
            np.append(matrix.row, columns[self._layer]),
            np.append(prices[matrix.col], self._step),
            np.append(matrix.data, rises),
        )
        builder.add(entries, objective, objective + self._surplus)
        builder.row(np.append(prices, score), np.append(self._costs, 1), high=0)
