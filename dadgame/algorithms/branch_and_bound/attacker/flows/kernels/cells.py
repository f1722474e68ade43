"""The expected flow under a pair of plans, by a decision tree over the uncertain components."""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.flows.kernels.network import ArcData, set_state
from dadgame.algorithms.branch_and_bound.attacker.kernels.attack import AttackState
from dadgame.algorithms.branch_and_bound.kernels.contests import Contests
from dadgame.algorithms.branch_and_bound.kernels.cut_tree import CutTree, add_vertex, set_value
from dadgame.recourse.flow_graph import SINK, SOURCE
from dadgame.recourse.network.kernels.flows import (
    payoff_of,
    potential_scale,
    refit,
    shadow_price,
    total_cost,
)
from dadgame.recourse.network.kernels.residual import Flow, Graph, flow_at
from dadgame.recourse.network.kernels.undo import rollback
from dadgame.runtime.jit import Array, kernel, part, wide
from dadgame.runtime.records import Index, new, zeros
from dadgame.runtime.tolerances import ROUNDING

BOUND, SCORE, RECORD = wide(0), wide(1), wide(2)
"""What an evaluation is for: loads and prices, the payoff alone, or the payoff and a cut."""


class OpenSplit:
    """A cell that is being split on one component."""

    component: Index
    next_state: Index
    coarse: bool
    changed: bool
    """Does the flow hold a checkpoint for the state in hand?"""
    chance: float
    vertex: int


class Mean:
    """An arc's expected flow, and the expected shadow price of its limits."""

    load: float
    price: float


class Counts:
    uncertain: int
    leaves: int


class FlowCells(NamedTuple):
    """The workspace of `expected_flow`, and its findings."""

    means: Array
    """[arc]"""
    uncertain: Array
    fixed: Array
    """[component]: has the cell in hand fixed its state?"""
    splits: Array
    """[height]"""
    counts: Counts
    cut: CutTree


def new_cells(arcs: int, components: int, cut: CutTree) -> FlowCells:
    """A workspace for one thread."""
    uncertain, fixed = np.zeros(components, dtype=np.uint32), np.zeros(components, dtype=np.bool_)
    return FlowCells(
        zeros(Mean, arcs), uncertain, fixed, zeros(OpenSplit, components), new(Counts), cut
    )


@part
def _best_case(
    graph: Graph,
    network: ArcData,
    contests: Contests,
    attack: AttackState,
    cells: FlowCells,
    bound: bool,
) -> None:
    """Put every arc at its best state, and list the uncertain components."""
    for arc in range(len(network.owner)):
        owner, terms = network.owner[arc], graph.terms[arc]
        state = contests.settings[attack.setting[owner]].highest if owner >= 0 else 0
        terms.capacity = network.capacity[arc, state]
        cells.means[arc].load = cells.means[arc].price = 0.0
        if not bound:
            terms.threshold, terms.surcharge = terms.capacity, 0.0
    count = 0
    for component in range(len(attack.setting)):
        setting = contests.settings[attack.setting[component]]
        cells.fixed[component], cells.uncertain[count] = False, component
        count += setting.lowest < setting.highest
    cells.counts.uncertain, cells.counts.leaves, attack.progress.approximate = count, 0, False
    graph.counters.work += len(network.owner) // 2


@part
def _choose_split(
    network: ArcData,
    contests: Contests,
    attack: AttackState,
    cells: FlowCells,
    flow: Flow,
    bound: bool,
) -> tuple[int, float]:
    """The component with the most flow beyond its worst state, or −1; and the cell's linear loss.

    An arc needs no split if it is full and its shadow price is its `worth`. Dropping its excess
    flow loses at most that much per unit, and by duality nothing loses less.
    """
    chosen, most, loss = wide(-1), 0, 0.0
    for place in range(cells.counts.uncertain):
        component = cells.uncertain[place]
        if cells.fixed[component]:
            continue
        setting = contests.settings[attack.setting[component]]
        for entry in range(network.first[component], network.first[component + 1]):
            number = network.arcs[entry]
            arc, worth = flow.arcs[number], network.worth[number]
            excess = arc.flow - network.capacity[number, setting.lowest]
            linear = not bound and arc.flow == arc.capacity and network.proportional[number]
            if excess > 0 and linear and shadow_price(flow, arc) >= worth * (1 - ROUNDING):
                loss += worth * excess * setting.low_weight
            elif excess > most:
                chosen, most = wide(component), excess
    return chosen, loss


@part
def _record_leaf(
    graph: Graph, network: ArcData, contests: Contests, attack: AttackState, cells: FlowCells,
    flow: Flow, vertex: int,
) -> None:  # fmt: skip
    """Write a leaf's dual cut, as a linear function of the mean states of its unfixed components.

    Capacity is concave in the state. It is bounded by the line through 0, or by its greatest value
    if it has levelled off there. The cut is raised by the most that rounding can have lowered it.
    A maximum flow's potentials are clipped to those of its two ends, which leaves a minimum cut.
    """
    total_cost(graph, flow)
    payoff = payoff_of(graph, flow) + ROUNDING * potential_scale(graph, flow)
    low = -np.inf if graph.priced else flow.potential[SOURCE]
    high = np.inf if graph.priced else flow.potential[SINK]
    width = contests.odds.shape[1]
    for number in range(len(network.owner)):
        owner, arc = wide(network.owner[number]), flow.arcs[number]
        rise = min(flow.potential[arc.head], high) - max(flow.potential[arc.tail], low)
        price = min(rise - arc.cost, network.worth[number]) * graph.unit
        if price > 0 and arc.flow == arc.capacity and not cells.fixed[owner]:
            setting, steepest = attack.setting[owner], network.steepest[number]
            line = steepest * contests.states[setting, contests.settings[setting].highest]
            if arc.flow < network.capacity[number, -1] or line <= arc.flow * (1 + ROUNDING):
                add_vertex(cells.cut, vertex, owner * width + width - 1, price * steepest)
                payoff -= price * arc.flow
    set_value(cells.cut, vertex, payoff)


@part
def _add_to_means(cells: FlowCells, flow: Flow, chance: float) -> None:
    for number in range(len(cells.means)):
        arc = flow.arcs[number]
        if arc.flow > 0:
            cells.means[number].load += chance * arc.flow
            cells.means[number].price += chance * shadow_price(flow, arc)


@part
def _next_state(
    contests: Contests, number: int, split: OpenSplit, record: bool
) -> tuple[int, float]:
    """A split's states in turn, with their chances, and then −1.

    A cut also needs the states that only other plans make possible.
    """
    setting = contests.settings[number]
    while split.next_state <= setting.top:
        state = wide(split.next_state)
        split.next_state += 1
        chance = contests.odds[number, state]
        if split.coarse:
            chance = setting.low_weight * (state == setting.lowest)
            chance += setting.high_weight * (state == setting.highest)
        if chance > 0 or record:
            return state, chance
    return wide(-1), 0.0


@kernel
def expected_flow(
    graph: Graph, network: ArcData, contests: Contests, attack: AttackState, cells: FlowCells,
    kept: int, resolution: float, purpose: int,
) -> float:  # fmt: skip
    """The expected payoff, starting from one of the graph's flows. NaN if stopped.

    A cell is solved with its unfixed components at their best. If that flow also fits their worst,
    it is optimal throughout the cell. Otherwise the cell splits.

    A cell with less chance than `resolution` splits into the two extreme states only, with the
    same mean. The payoff is concave, so that can only lower the result (Edmundson and Madansky).
    """
    flow, bound, record = flow_at(graph, kept), purpose == BOUND, purpose == RECORD
    _best_case(graph, network, contests, attack, cells, bound)
    refit(graph, flow)
    cells.cut.length.vertices, cells.cut.vertices[0].value = 1, 0.0
    expected, chance, vertex, height = 0.0, 1.0, wide(0), 0
    while True:
        component, loss = _choose_split(network, contests, attack, cells, flow, bound)
        if component >= 0:
            split, setting = cells.splits[height], contests.settings[attack.setting[component]]
            split.component, split.next_state, split.changed = component, setting.bottom, False
            split.coarse = chance < resolution and setting.highest > setting.lowest + 1
            split.chance, split.vertex = chance, vertex
            cells.fixed[component], height = True, height + 1
            attack.progress.approximate |= split.coarse
        else:
            expected += chance * (payoff_of(graph, flow) - loss * graph.unit)
            cells.counts.leaves += 1
            graph.counters.work += 8 + (len(network.owner) // 6 if bound or record else 0)
            if bound:
                _add_to_means(cells, flow, chance)
            if record:
                _record_leaf(graph, network, contests, attack, cells, flow, vertex)
        state, share = wide(-1), 0.0
        while state < 0:
            if height == 0:
                return np.nan if attack.stop[0] else expected
            split = cells.splits[height - 1]
            if split.changed:
                rollback(graph, flow)
            component = wide(split.component)
            state, share = _next_state(contests, attack.setting[component], split, record)
            if state < 0 or attack.stop[0]:
                state, cells.fixed[component], height = wide(-1), False, height - 1
        split = cells.splits[height - 1]
        chance = split.chance * share
        split.changed = state != contests.settings[attack.setting[component]].highest
        if split.changed:
            set_state(graph, network, flow, component, state)
        if record:
            vertex = add_vertex(
                cells.cut, split.vertex, component * contests.odds.shape[1] + state, 0.0
            )
