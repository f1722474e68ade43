"""The expected flow under a pair of plans, by a decision tree over the uncertain components."""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.arena import Arena
from dadgame.recourse.network.kernels.flows import (
    mark_cut,
    payoff_of,
    potential_scale,
    refit,
    resize,
    shadow_price,
)
from dadgame.recourse.network.kernels.residual import Graph
from dadgame.runtime.jit import Array, kernel, part, wide

COMPONENT, NEXT_STATE, FLOW, STEP = range(4)
LEAVES, STEPS = range(2)


class Cells(NamedTuple):
    """The workspace of `survey`, and its findings."""

    setting: Array
    """[component]: the input. See `Arena`."""
    allowance: Array
    """[arc]: the input. A limit on flow, which `survey` lowers to the arc's best capacity."""
    load: Array
    """[arc]: the expected flow."""
    pressure: Array
    """[arc]: the expected shadow price of its allowance."""
    rooms: Array
    """[flow, slot]: first the flows kept for warm starts, then a stack for the cells."""
    potentials: Array
    records: Array
    """[kept flow, 3]: see `refit`."""
    uncertain: Array
    fixed: Array
    """[component]: has the current cell fixed its state?"""
    frames: Array
    """[level, 4]: the COMPONENT split, its NEXT_STATE, and the cell's FLOW and STEP."""
    chances: Array
    links: Array
    """[step, 2]: the recorded tree, as (parent, factor). See `pool.Pool`."""
    values: Array
    counts: Array
    """LEAVES and STEPS of the last survey."""
    stop: Array
    """A flag that another thread may raise."""


def new_cells(graph: Graph, components: int, uncertain: int, stop: Array) -> Cells:
    """A workspace for plans under which at most `uncertain` components are uncertain."""
    arcs, nodes = len(graph.forward), len(graph.via)
    kept = int(np.clip(1_000_000 // (arcs + 1), 2, 65))
    return Cells(
        setting=np.zeros(components, dtype=np.uint32),
        allowance=np.zeros(arcs, dtype=np.int64),
        load=np.zeros(arcs),
        pressure=np.zeros(arcs),
        rooms=np.zeros((kept + uncertain + 1, 2 * arcs), dtype=np.int64),
        potentials=np.zeros((kept + uncertain + 1, nodes)),
        records=np.zeros((kept, 3)),
        uncertain=np.zeros(components, dtype=np.uint32),
        fixed=np.zeros(components, dtype=np.bool_),
        frames=np.zeros((uncertain + 1, 4), dtype=np.int64),
        chances=np.zeros(uncertain + 1),
        links=np.zeros((1024, 2), dtype=np.int64),
        values=np.zeros(1024),
        counts=np.zeros(2, dtype=np.int64),
        stop=stop,
    )


@part
def _solve_best_case(graph: Graph, arena: Arena, cells: Cells, kept: int) -> int:
    """Solve with every component at its best state. Return how many are uncertain."""
    for arc in range(len(arena.owner)):
        owner = arena.owner[arc]
        state = arena.span[cells.setting[owner], 1] if owner >= 0 else 0
        cells.allowance[arc] = min(cells.allowance[arc], arena.capacity[arc, state])
        cells.load[arc] = cells.pressure[arc] = 0.0
    refit(graph, cells.rooms[kept], cells.potentials[kept], cells.allowance, cells.records[kept])
    count = 0
    for component in range(len(cells.setting)):
        setting = cells.setting[component]
        cells.fixed[component] = False
        if arena.span[setting, 0] < arena.span[setting, 1]:
            cells.uncertain[count] = component
            count += 1
    return count


@part
def _most_strained(graph: Graph, arena: Arena, cells: Cells, room: Array, uncertain: int) -> int:
    """The open component with the most flow beyond its worst state; −1 if the cell is exact."""
    chosen, most = wide(-1), 0
    for place in range(uncertain):
        component = cells.uncertain[place]
        if not cells.fixed[component]:
            worst = arena.span[cells.setting[component], 0]
            for entry in range(arena.first[component], arena.first[component + 1]):
                arc = arena.arcs[entry]
                excess = room[graph.backward[arc]] - arena.capacity[arc, worst]
                if excess > most:
                    chosen, most = wide(component), excess
    return chosen


@kernel
def _add_step(cells: Cells, parent: int, factor: int, value: float) -> int:
    """Record a step if there is room. It is counted in any case."""
    step = wide(cells.counts[STEPS])
    cells.counts[STEPS] += 1
    if step < len(cells.values):
        cells.links[step, 0], cells.links[step, 1], cells.values[step] = parent, factor, value
    return step


@part
def _record_cut(
    graph: Graph, arena: Arena, cells: Cells, flow: int, step: int, payoff: float
) -> None:
    """Record a leaf's dual cut, as a linear function of the mean states of its open components.

    Capacity is concave in the state. It is bounded by the line through 0, or by its greatest value
    if it has levelled off there. The cut is raised by the most that rounding can have lowered it.
    """
    room, potential, width = cells.rooms[flow], cells.potentials[flow], arena.odds.shape[1]
    payoff += 1e-14 * potential_scale(graph, potential)
    for arc in range(len(arena.owner)):
        owner, held = wide(arena.owner[arc]), cells.allowance[arc]
        price = shadow_price(graph, room, potential, arc) * graph.unit
        if owner >= 0 and price > 0 and not cells.fixed[owner]:
            setting = cells.setting[owner]
            line = arena.steepest[arc] * arena.states[setting, arena.span[setting, 1]]
            if held < arena.capacity[arc, -1] or line <= held * (1 + 1e-14):
                _add_step(cells, step, owner * width + width - 1, price * arena.steepest[arc])
                payoff -= price * held
    if step < len(cells.values):
        cells.values[step] = payoff


@part
def _tally(graph: Graph, cells: Cells, flow: int, chance: float) -> None:
    room, potential = cells.rooms[flow], cells.potentials[flow]
    for arc in range(len(cells.load)):
        carried = room[graph.backward[arc]]
        cells.load[arc] += chance * carried
        if carried == cells.allowance[arc]:
            cells.pressure[arc] += chance * shadow_price(graph, room, potential, arc)


@part
def _branch_flow(
    graph: Graph, arena: Arena, cells: Cells, flow: int, component: int, state: int
) -> int:
    """Copy a flow up the stack, and repair the copy for a component's new state."""
    child = max(flow + 1, len(cells.records))
    room, potential = cells.rooms[child], cells.potentials[child]
    parent_room, parent_potential = cells.rooms[flow], cells.potentials[flow]
    for slot in range(len(room)):
        room[slot] = parent_room[slot]
    for node in range(len(potential) if graph.priced else 0):
        potential[node] = parent_potential[node]
    lower = state < arena.span[cells.setting[component], 1]
    for entry in range(arena.first[component], arena.first[component + 1]):
        arc = wide(arena.arcs[entry])
        capacity = arena.capacity[arc, state]
        resize(
            graph, room, potential, arc, min(capacity, cells.allowance[arc]) if lower else capacity
        )
    return child


@part
def _next_state(arena: Arena, setting: int, frame: Array, record: bool) -> int:
    """A split's states in turn, then −1. The best comes last, since it takes over the flow.

    A record also needs the states that only other plans make possible.
    """
    best, width = wide(arena.span[setting, 1]), arena.states.shape[1]
    while frame[NEXT_STATE] < width:
        state = wide(frame[NEXT_STATE])
        frame[NEXT_STATE] += 1
        padding = state > 0 and arena.states[setting, state] == arena.states[setting, state - 1]
        if state != best and (arena.odds[setting, state] > 0 or (record and not padding)):
            return state
    frame[NEXT_STATE] += 1
    return best if frame[NEXT_STATE] == width + 1 else -1


@kernel
def survey(graph: Graph, arena: Arena, cells: Cells, kept: int, record: bool) -> float:
    """The expected payoff within the allowances, starting from a kept flow. NaN if stopped.

    A cell is solved with its open components at their best. If that flow also fits their worst,
    it is optimal throughout the cell. Otherwise the cell splits.
    """
    uncertain = _solve_best_case(graph, arena, cells, kept)
    cells.counts[LEAVES], cells.counts[STEPS] = 0, 1
    expected, chance, flow, step, level = 0.0, 1.0, kept, wide(0), 0
    cells.values[0] = 0.0
    while not cells.stop[0]:
        component = _most_strained(graph, arena, cells, cells.rooms[flow], uncertain)
        if component >= 0:
            frame = cells.frames[level]
            frame[COMPONENT], frame[NEXT_STATE], frame[FLOW], frame[STEP] = component, 0, flow, step
            cells.chances[level], cells.fixed[component] = chance, True
            level += 1
        else:
            payoff = payoff_of(graph, cells.rooms[flow])
            expected += chance * payoff
            cells.counts[LEAVES] += 1
            graph.seen[-1] += len(arena.owner) // 3 + 8
            if not graph.priced:
                mark_cut(graph, cells.rooms[flow], cells.potentials[flow])
            _tally(graph, cells, flow, chance)
            if record:
                _record_cut(graph, arena, cells, flow, step, payoff)
        state = wide(-1)
        while state < 0:
            if level == 0:
                return expected
            frame = cells.frames[level - 1]
            component = frame[COMPONENT]
            state = _next_state(arena, wide(cells.setting[component]), frame, record)
            if state < 0:
                cells.fixed[component] = False
                level -= 1
        setting, frame = cells.setting[component], cells.frames[level - 1]
        chance, flow = cells.chances[level - 1] * arena.odds[setting, state], frame[FLOW]
        if state != arena.span[setting, 1]:
            flow = _branch_flow(graph, arena, cells, flow, component, state)
        if record:
            step = _add_step(cells, frame[STEP], component * arena.odds.shape[1] + state, 0.0)
    return np.nan
