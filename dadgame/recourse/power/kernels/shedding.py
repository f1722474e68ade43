"""The least load shed after outages, found by moving away from one dispatch with wide margins.

Nothing rests on the simplex method or on the updated factors. An answer is a set of angles, whose
flows are checked against the damaged grid, and its proof is a set of prices, checked likewise.
"""

from typing import NamedTuple

import numpy as np

from dadgame.recourse.power.grid import PowerGrid
from dadgame.recourse.power.kernels.factors import Factors, add_multiple, transfer_angles, weaken
from dadgame.recourse.power.kernels.simplex import Tableau, add_row, restore_feasibility
from dadgame.runtime.jit import Array, entry, kernel, part, wide

SHEDDING = 2
"""A bus's injection falls below the start in segment 0, rises in 1, and sheds load in this one."""
_OVERLOAD, _IMBALANCE, _GAP = 1e-13, 1e-11, 1e-10
"""Tolerances, as shares of the total load."""
_PRICE_ERROR = 1e-8
_LEAST_SCALE = 0.85
"""Screening scales a dispatch down by at most this factor, and otherwise redispatches."""


class SheddingWorkspace(NamedTuple):
    """The dispatch to start from, the grid as the states leave it, and room to compute."""

    start: Array
    start_angles: Array
    total_load: float
    reach: float
    """The largest angle that 1 MW causes in the whole grid."""
    states: Array
    """Per component, and then 1 for what has no owner."""
    scale: Array
    """Per branch, its state, or that of a bus at its end if that is lower."""
    limit: Array
    sole_branch: Array
    """Per component, its branch if that is all that it owns, or −1."""
    angles: Array
    per_bus: Array
    per_branch: Array
    row_branch: Array


@entry
def least_shed(
    grid: PowerGrid, factors: Factors, tableau: Tableau, work: SheddingWorkspace, states: Array,
    components: Array, sheds: Array,
) -> float:  # fmt: skip
    """Set `sheds` to that of a feasible dispatch if each of `components` fails too, or to ∞.

    Without components, returns the least shed at `states` themselves, or ∞ if that is not proven.
    """
    for component in range(len(states)):
        work.states[component] = states[component]
    for branch in range(len(grid.tail)):
        factors.susceptance[branch] = 1 / grid.reactance[branch]
        work.scale[branch], work.limit[branch] = 1.0, grid.limit[branch]
    shared = _damage_branches(grid, factors, work, wide(0))
    if shared < 0:
        return np.inf
    shed, rows = _redispatch(grid, factors, tableau, work, shared)
    if len(components) == 0:
        if 0 < shed < np.inf:
            bound = _dual_bound(grid, factors, tableau, work, shared, rows)
            return shed if shed - bound <= _GAP * work.total_load else np.inf
        return shed
    if shed < np.inf and shared < len(factors.weights):
        _keep_dispatch(grid, factors, tableau, work, shared, components, sheds)
    before = work.per_branch
    for branch in range(len(grid.tail)):
        before[0, branch], before[1, branch] = work.scale[branch], work.limit[branch]
        before[2, branch] = factors.susceptance[branch]
    for place, component in enumerate(components):
        if sheds[place] < np.inf:
            continue
        work.states[component] = 0.0
        rank = _damage_branches(grid, factors, work, shared)
        if rank >= 0:
            sheds[place] = _redispatch(grid, factors, tableau, work, rank)[0]
        work.states[component] = states[component]
        for branch in range(len(grid.tail)):
            work.scale[branch], work.limit[branch] = before[0, branch], before[1, branch]
            factors.susceptance[branch] = before[2, branch]
    return np.inf


@part
def _keep_dispatch(
    grid: PowerGrid, factors: Factors, tableau: Tableau, work: SheddingWorkspace, rank: int,
    components: Array, sheds: Array,
) -> None:  # fmt: skip
    """Screen each branch by the dispatch in hand, scaled down until it overloads nothing."""
    angles, kept = work.angles, work.per_bus[1]
    for bus in range(len(kept)):
        kept[bus] = angles[bus]
    for place, component in enumerate(components):
        branch = work.sole_branch[component]
        if branch < 0:
            continue
        tail, head = grid.tail[branch], grid.head[branch]
        scale, susceptance = work.scale[branch], factors.susceptance[branch]
        if weaken(factors, rank, branch, tail, head, 0.0):
            shift, update = factors.weights[rank] * (kept[tail] - kept[head]), factors.updates[rank]
            for bus in range(len(kept)):
                angles[bus] = kept[bus] + shift * update[bus]
            work.scale[branch] = 0.0
            sheds[place] = _checked_shed(grid, tableau.breakpoints, work, _LEAST_SCALE)
            work.scale[branch], factors.susceptance[branch] = scale, susceptance


@kernel
def _damage_branches(grid: PowerGrid, factors: Factors, work: SheddingWorkspace, rank: int) -> int:
    """Lower the branches to their states. Returns the number of updates, or −1 for too many."""
    states = work.states
    for branch in range(len(grid.tail)):
        tail, head = grid.tail[branch], grid.head[branch]
        ends = min(states[grid.bus_owner[tail]], states[grid.bus_owner[head]])
        scale = min(states[grid.branch_owner[branch]], ends)
        if scale < work.scale[branch]:
            if rank == len(factors.weights):
                return -1
            work.scale[branch] = scale
            work.limit[branch] = scale * grid.limit[branch] if scale > 0 else 0.0
            rank += weaken(factors, rank, branch, tail, head, scale / grid.reactance[branch])
    return rank


@kernel
def _redispatch(
    grid: PowerGrid, factors: Factors, tableau: Tableau, work: SheddingWorkspace, rank: int
) -> tuple[float, int]:
    """Balance the grid, and relieve the worst overload until none is left.

    Returns the load shed, or ∞, and the number of rows.
    """
    surplus = _start_injections(grid, tableau, work)
    weights, tolerance = work.per_bus[0], _OVERLOAD * work.total_load
    for bus in range(len(weights)):
        weights[bus] = 1.0
    value, limit = surplus, 0.0
    for row in range(len(tableau.in_row)):
        add_row(tableau, row, weights, value, limit)
        if not restore_feasibility(tableau, row + 1, tolerance):
            break
        _find_angles(factors, tableau, work, rank)
        branch, value = _worst_overload(grid, factors, work)
        if branch < 0:
            return _checked_shed(grid, tableau.breakpoints, work, 1.0), row + 1
        transfer_angles(factors, rank, grid.tail[branch], grid.head[branch], weights)
        for bus in range(len(weights)):
            weights[bus] *= factors.susceptance[branch]
        work.row_branch[row + 1], limit = branch, work.limit[branch]
    return np.inf, 0


@part
def _start_injections(grid: PowerGrid, tableau: Tableau, work: SheddingWorkspace) -> float:
    """Put each injection as near to the start as it can be without shedding. Returns their sum."""
    points, states, surplus = tableau.breakpoints, work.states, 0.0
    for bus in range(len(grid.load)):
        points[bus, 0], points[bus, 3] = -grid.load[bus] * states[grid.bus_owner[bus]], 0.0
    for generator, bus in enumerate(grid.generator_bus):
        state = min(states[grid.generator_owner[generator]], states[grid.bus_owner[bus]])
        points[bus, 3] += state * grid.capacity[generator]
    for bus in range(len(grid.load)):
        points[bus, 2] = points[bus, 3] + points[bus, 0]
        points[bus, 1] = tableau.value[bus] = min(
            max(work.start[bus], points[bus, 0]), points[bus, 2]
        )
        tableau.position[bus], tableau.in_column[bus], tableau.price[bus] = 1, bus, 0.0
        surplus += tableau.value[bus]
    return surplus


@part
def _find_angles(factors: Factors, tableau: Tableau, work: SheddingWorkspace, rank: int) -> None:
    angles = work.angles
    for bus in range(len(angles)):
        angles[bus] = work.start_angles[bus]
    for bus in range(len(angles)):
        if tableau.value[bus] != work.start[bus]:
            add_multiple(angles, tableau.value[bus] - work.start[bus], factors.inverse[bus])
    for place in range(rank):
        across = 0.0
        for bus in range(len(angles)):
            across += factors.updates[place, bus] * tableau.value[bus]
        add_multiple(angles, factors.weights[place] * across, factors.updates[place])


@part
def _worst_overload(
    grid: PowerGrid, factors: Factors, work: SheddingWorkspace
) -> tuple[int, float]:
    """The branch that is farthest over its limit, or −1, and its flow."""
    worst, its_flow, excess = -1, 0.0, 10 * _OVERLOAD * work.total_load
    for branch in range(len(grid.tail)):
        drop = work.angles[grid.tail[branch]] - work.angles[grid.head[branch]]
        flow = factors.susceptance[branch] * drop
        if abs(flow) - work.limit[branch] > excess:
            worst, its_flow, excess = branch, flow, abs(flow) - work.limit[branch]
    return worst, its_flow


@part
def _checked_shed(
    grid: PowerGrid, points: Array, work: SheddingWorkspace, least_scale: float
) -> float:
    """The shed that the angles imply on the damaged grid, or ∞ if they break a limit.

    They may be scaled down to `least_scale` to relieve overloads, as every limit allows 0.
    """
    injection, error, shed, scale = work.per_bus[0], 0.0, 0.0, 1.0
    for bus in range(len(injection)):
        injection[bus] = 0.0
    for branch in range(len(grid.tail)):
        tail, head = np.uint64(grid.tail[branch]), np.uint64(grid.head[branch])
        flow = work.scale[branch] * (work.angles[tail] - work.angles[head]) / grid.reactance[branch]
        if not scale * abs(flow) <= work.limit[branch]:
            if least_scale * abs(flow) <= work.limit[branch]:
                scale = work.limit[branch] / abs(flow)
            else:
                error += scale * abs(flow) - work.limit[branch]
                if not error <= _IMBALANCE * work.total_load:
                    return np.inf
        injection[tail] += flow
        injection[head] -= flow
    for bus in range(len(injection)):
        given = scale * injection[bus]
        error += max(points[bus, 0] - given, given - points[bus, 3], 0.0)
        shed += grid.load[bus] + points[bus, 0] + max(given - points[bus, 2], 0.0)
    if not error <= _IMBALANCE * work.total_load:
        return np.inf
    return shed if shed > _IMBALANCE * work.total_load else 0.0


@kernel
def _dual_bound(
    grid: PowerGrid,
    factors: Factors,
    tableau: Tableau,
    work: SheddingWorkspace,
    rank: int,
    rows: int,
) -> float:
    """No dispatch sheds less than this Lagrangian bound, at the prices of the last basis.

    It holds if Σ price × injection = Σ toll × flow for all angles, which is checked at each bus.
    """
    prices, residual, tolls = work.per_bus[0], work.per_bus[1], work.per_branch[0]
    buses, points, bound = len(prices), tableau.breakpoints, 0.0
    for bus in range(buses):
        prices[bus] = 0.0
    for branch in range(len(tolls)):
        tolls[branch] = 0.0
    for column, variable in enumerate(tableau.in_column):
        if variable < buses:
            continue
        dual = 0.0
        for row in range(rows):
            if tableau.in_row[row] < buses and tableau.position[tableau.in_row[row]] == SHEDDING:
                dual += tableau.entries[row, column]
        if variable == buses:  # the balance
            for bus in range(buses):
                prices[bus] += dual
        else:
            branch = work.row_branch[variable - buses]
            transfer_angles(factors, rank, grid.tail[branch], grid.head[branch], residual)
            add_multiple(prices, dual * factors.susceptance[branch], residual)
            tolls[branch] += dual
            bound -= abs(dual) * work.limit[branch]
    for bus in range(buses):
        price, low, full, high = prices[bus], points[bus, 0], points[bus, 2], points[bus, 3]
        bound += grid.load[bus] + low + min(-price * low, -price * full, high - full - price * high)
        residual[bus] = 0.0
    for branch in range(len(tolls)):
        tail, head = grid.tail[branch], grid.head[branch]
        term = (prices[tail] - prices[head] - tolls[branch]) / grid.reactance[branch]
        residual[tail] += work.scale[branch] * term
        residual[head] -= work.scale[branch] * term
    error = 0.0
    for bus in range(buses):
        error += abs(residual[bus]) * work.reach
    return bound if error <= _PRICE_ERROR else -np.inf
