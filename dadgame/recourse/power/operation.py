"""The power operator's `Operation`: compiled where the grid allows, or a linear program."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear
from scipy.sparse import csgraph, diags_array, eye_array

from dadgame.frozen import Floats, Ints
from dadgame.recourse.base import Outcome
from dadgame.recourse.power.grid import PowerGrid
from dadgame.recourse.power.kernels.factors import Factors
from dadgame.recourse.power.kernels.shedding import SHEDDING, SheddingWorkspace, least_shed
from dadgame.recourse.power.kernels.simplex import SEGMENTS, Tableau
from dadgame.recourse.power.program import SheddingProgram

MAX_DENSE_BUSES = 3_200
"""The compiled method holds a number for each pair of buses."""
_MAX_UPDATES, _MAX_ROWS = 256, 64
"""With more outages, or more overloads to relieve, the linear program is faster."""
_REDISPATCH_COST = 1e-8
"""Per MW, against 1 for shedding. It keeps the dispatch near the start, and breaks ties."""
_NONE = np.zeros(0, dtype=np.int64), np.zeros(0)


class BaseCase(NamedTuple):
    """What all outages of one grid share."""

    grid: PowerGrid
    """With its islands joined by branches of limit 0."""
    inverse: Floats
    """Of the susceptance matrix, with the first bus as the reference."""
    dispatch: Floats
    """Injections that load the branches lightly, and so stay feasible after most outages."""


def base_case(grid: PowerGrid, components: int) -> BaseCase | None:
    """None if the compiled method does not suit the grid, and cannot solve it even when whole."""
    if len(grid.load) > MAX_DENSE_BUSES or not grid.reactance.all():
        return None
    grid, buses = _joined(grid), eye_array(len(grid.load)).tocsr()
    across = buses[grid.tail] - buses[grid.head]
    flows = diags_array(1 / grid.reactance) @ across
    inverse = np.zeros(buses.shape)
    try:
        inverse[1:, 1:] = np.linalg.inv((across.T @ flows).toarray()[1:, 1:])
    except np.linalg.LinAlgError:  # negative reactances can cancel positive ones
        return None
    supply = np.bincount(grid.generator_bus, grid.capacity, len(grid.load))
    plants, total = np.flatnonzero(supply), grid.load.sum()
    dispatch = -grid.load
    if len(plants) and np.isfinite(inverse).all():
        # Least squares on each branch's loading, and on the balance with a large weight.
        loading = diags_array(1 / np.maximum(grid.limit, 1e-3 * total / len(plants))) @ flows
        matrix = np.vstack([loading @ inverse[:, plants], np.full(len(plants), 1e3 / total)])
        target = np.append(loading @ (inverse @ grid.load), 1e3)
        bounds = 0, np.minimum(supply[plants], total)
        dispatch[plants] += lsq_linear(matrix, target, bounds, max_iter=20).x
    base = BaseCase(grid, inverse, dispatch)
    feasible = CompiledPowerOperation(grid, base, components).injections(np.ones(components))
    return None if feasible is None else base._replace(dispatch=feasible)


def _joined(grid: PowerGrid) -> PowerGrid:
    buses = eye_array(len(grid.load)).tocsr()
    islands = csgraph.connected_components(buses[grid.tail].T @ buses[grid.head], directed=False)[1]
    others = np.unique(islands, return_index=True)[1][1:]
    usual = np.median(np.abs(grid.reactance))
    return grid._replace(
        tail=np.append(grid.tail, 0 * others),
        head=np.append(grid.head, others),
        reactance=np.append(grid.reactance, np.full(len(others), usual)),
        limit=np.append(grid.limit, np.zeros(len(others))),
        branch_owner=np.append(grid.branch_owner, np.full(len(others), -1)),
    )


def _sole_branches(grid: PowerGrid, components: int) -> Ints:
    owners = np.concatenate([grid.branch_owner, grid.generator_owner, grid.bus_owner])
    branches = np.full(components + 1, -1)  # the last stands for no owner
    branches[grid.branch_owner] = np.arange(len(grid.tail))
    return np.where(np.bincount(owners + 1, minlength=components + 1)[1:] == 1, branches[:-1], -1)


class PowerOperation:
    """Solves the linear program."""

    def __init__(self, grid: PowerGrid) -> None:
        self._grid = grid
        # Rounding noise is cut off, so that outages which shed the same load tie exactly.
        self._decimals = 12 - math.ceil(math.log10(grid.load.sum()))

    @cached_property
    def _program(self) -> SheddingProgram:
        return SheddingProgram(self._grid)

    def __call__(self, states: Floats) -> Outcome:
        return Outcome(-round(self._shed(states), self._decimals))

    def _shed(self, states: Floats) -> float:
        return self._program.shed(states)


class CompiledPowerOperation(PowerOperation):
    """Redispatches from the base case, and solves the linear program if that proves nothing."""

    def __init__(self, grid: PowerGrid, base: BaseCase, components: int) -> None:
        super().__init__(grid)
        buses, branches = len(grid.load), len(base.grid.tail)
        rank, rows = min(2 * branches, _MAX_UPDATES), min(branches + 1, _MAX_ROWS)
        factors = Factors(base.inverse, np.zeros((rank, buses)), np.zeros(rank), np.zeros(branches))
        slopes = np.zeros((buses + rows, SEGMENTS))
        slopes[:buses] = _REDISPATCH_COST * np.outer(np.linspace(1, 2, buses), [-1, 1, 2])
        slopes[:buses, SHEDDING] += 1
        tableau = Tableau(
            breakpoints=np.zeros((buses + rows, SEGMENTS + 1)),
            slopes=slopes,
            value=np.zeros(buses + rows),
            position=np.zeros(buses + rows, dtype=np.int64),
            in_row=np.zeros(rows, dtype=np.int64),
            in_column=np.zeros(buses, dtype=np.int64),
            entries=np.zeros((rows, buses)),
            price=np.zeros(buses),
        )
        work = SheddingWorkspace(
            start=base.dispatch,
            start_angles=base.inverse @ base.dispatch,
            total_load=float(grid.load.sum()),
            reach=float(np.abs(base.inverse.diagonal()).max()),
            states=np.ones(components + 1),
            scale=np.ones(branches),
            limit=np.zeros(branches),
            sole_branch=_sole_branches(grid, components),
            angles=np.zeros(buses),
            per_bus=np.zeros((2, buses)),
            per_branch=np.zeros((3, branches)),
            row_branch=np.zeros(rows + 1, dtype=np.int64),
        )
        self._arrays = base.grid, factors, tableau, work

    def _shed(self, states: Floats) -> float:
        shed = least_shed(*self._arrays, np.array(states, dtype=float), *_NONE)
        return shed if shed < math.inf else super()._shed(states)

    def injections(self, states: Floats) -> Floats | None:
        """Those of a best dispatch, if the compiled method proves one."""
        shed, (grid, _, tableau, _) = least_shed(*self._arrays, states, *_NONE), self._arrays
        return tableau.value[: len(grid.load)].copy() if shed < math.inf else None

    def screen(self, states: Floats, components: Ints) -> Floats:
        """Each bound is the payoff of a feasible dispatch, which is the best one or near it."""
        sheds = np.full(len(components), np.inf)
        if len(components):
            given = np.array(states, dtype=float), np.array(components, dtype=np.int64)
            least_shed(*self._arrays, *given, sheds)
        return -sheds.round(self._decimals)
