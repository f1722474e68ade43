"""The least load shed as a sparse linear program, which suits any grid."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from dadgame import solvers
from dadgame.frozen import Floats
from dadgame.recourse.power.grid import PowerGrid


class Dispatch(NamedTuple):
    """The load shed in all, and the MW at each bus, generator and branch."""

    shed: float
    served: Floats
    generated: Floats
    flows: Floats
    """From tail to head."""


class SheddingProgram:
    """Maximizes the load served, from the last basis unless a susceptance has changed.

    A failed branch keeps its equation, in which a free variable then unties the two angles.
    """

    def __init__(self, grid: PowerGrid) -> None:
        self._grid = grid
        loads, reactances = grid.load[grid.load > 0], np.abs(grid.reactance[grid.reactance != 0])
        self._unit = 2.0 ** np.round(np.log2(np.median(loads)))
        self._reactance = grid.reactance / (np.median(reactances) if len(reactances) else 1)
        self._scales = np.ones(len(grid.tail))
        self._model = self._load()

    def shed(self, states: Floats) -> float:
        """The least load shed at these states."""
        return self.dispatch(states).shed

    def dispatch(self, states: Floats) -> Dispatch:
        """A way to shed the least load at these states."""
        grid, states = self._grid, np.append(states, 1.0)
        buses = states[grid.bus_owner]
        branches = np.minimum.reduce(
            [states[grid.branch_owner], buses[grid.tail], buses[grid.head]]
        )
        generators = np.minimum(states[grid.generator_owner], buses[grid.generator_bus])
        failed = branches == 0
        scales = np.where(failed, self._scales, branches)
        if (scales != self._scales).any():
            self._scales = scales
            self._model = self._load()
        limit = np.where(failed, 0, grid.limit * scales) / self._unit
        amounts = np.append(buses * grid.load, generators * grid.capacity) / self._unit
        untied = np.where(failed, np.inf, 0)
        high = np.concatenate([amounts, limit, untied])
        low = np.concatenate([0 * amounts, -limit, -untied])
        self._model.set_bounds(np.arange(len(high)), low, high)
        answer = self._model.solve()
        if answer.status != "optimal":  # shedding everything is always feasible
            raise solvers.SolverError(
                f"The solver calls the power flow {answer.status}. Look for extreme reactances."
            )
        ends = np.cumsum([len(grid.load), len(grid.capacity), len(grid.tail)])
        shed = float(max(grid.load.sum() - answer.value * self._unit, 0))
        return Dispatch(shed, *np.split(answer.primal * self._unit, ends)[:3])

    def _load(self) -> solvers.Model:
        """The variables are loads served, generation, flows, untied angles, and angles."""
        grid, buses, branches = self._grid, eye_array(len(self._grid.load)).tocsc(), self._scales
        leaving = buses[:, grid.tail] - buses[:, grid.head]
        drops = diags_array(self._reactance / branches)
        balance = [-buses, buses[:, grid.generator_bus], -leaving, None, None]
        ohms_law = [None, None, drops, eye_array(len(branches)), -leaving.T]
        matrix = csr_array(block_array([balance, ohms_law]))
        height, width = matrix.shape
        served, free = np.arange(width) < len(grid.load), np.full(width, np.inf)
        sides = np.zeros(height), np.zeros(height)
        return solvers.load(solvers.Program(served.astype(float), matrix, *sides, -free, free))
