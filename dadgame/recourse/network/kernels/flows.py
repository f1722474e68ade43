"""Least-cost flows, solved from nothing or repaired after their arcs' terms change."""

from dadgame.recourse.flow_graph import SINK, SOURCE
from dadgame.recourse.network.kernels.paths import send
from dadgame.recourse.network.kernels.residual import ALL, Arc, Flow, Graph, Terms, flow_at
from dadgame.recourse.network.kernels.undo import log_arc, update_slots
from dadgame.runtime.jit import entry, kernel, part, wide

REFITS_IN_A_ROW = 256  # then start from nothing, so that rounding in the potentials cannot build up
_OVERRUN = 8  # repairs are given up once they have cost as much as so many solves
START, END = wide(SOURCE), wide(SINK)


@part
def payoff_of(graph: Graph, flow: Flow) -> float:
    """The flow's size, or minus its cost, without surcharges."""
    total = -flow.history.cost if graph.priced else float(ALL - flow.arcs[-1].flow)
    return total * graph.unit


@part
def shadow_price(flow: Flow, arc: Arc) -> float:
    """What one more unit through the arc would save, if it were free of limits and surcharge."""
    return float(max(flow.potential[arc.head] - flow.potential[arc.tail] - arc.cost, 0.0))


@part
def potential_scale(graph: Graph, flow: Flow) -> float:
    """About the largest potential times the whole volume. A priced flow's rounding follows this."""
    largest = 0.0
    for node in range(len(flow.potential) if graph.priced else 0):
        largest = max(largest, abs(flow.potential[node]))
    return largest * graph.unit * 2.0**61


@part
def _complementary_flow(flow: Flow, arc: Arc, terms: Terms) -> int:
    """The flow nearest to the arc's own that its reduced cost allows under these terms."""
    cheap = arc.cost + flow.potential[arc.tail] - flow.potential[arc.head]
    dear, threshold = cheap + terms.surcharge, min(terms.threshold, terms.capacity)
    least = terms.capacity if dear < 0 else threshold if cheap < 0 else 0
    most = 0 if cheap > 0 else threshold if dear > 0 else terms.capacity
    return min(max(arc.flow, least), most)


@kernel
def resize(graph: Graph, flow: Flow, place: int, capacity: int) -> None:
    """Give an arc a capacity, and keep the flow optimal, also after a change of its surcharge.

    The arc takes a flow that suits the potentials, and the difference goes round between its ends.
    """
    arc = flow.arcs[place]
    log_arc(graph, flow, place)
    arc.capacity = capacity
    excess = arc.flow - _complementary_flow(flow, arc, arc)
    arc.flow -= excess
    flow.history.cost -= arc.cost * excess
    update_slots(flow, place)
    start, goal = (arc.tail, arc.head) if excess > 0 else (arc.head, arc.tail)
    if excess:
        send(graph, flow, wide(start), wide(goal), abs(excess))


@part
def _differs(arc: Arc, terms: Terms) -> bool:
    return (
        (arc.capacity != terms.capacity)
        | (arc.threshold != terms.threshold)
        | (arc.surcharge != terms.surcharge)
    )


@part
def _solve(graph: Graph, flow: Flow) -> None:
    """Successive shortest paths. Bellman-Ford ends after one pass unless a cost is negative."""
    potential = flow.potential
    for place in range(len(flow.arcs)):
        arc, terms = flow.arcs[place], graph.terms[place]
        arc.flow, arc.capacity = 0, terms.capacity
        arc.threshold, arc.surcharge = terms.threshold, terms.surcharge
        update_slots(flow, place)
    for node in range(len(potential)):
        potential[node] = graph.guide[node]
    for _ in range(len(potential) if graph.priced else 0):
        changed = False
        for place in range(len(flow.arcs)):
            arc = flow.arcs[place]
            if potential[arc.tail] + arc.cost < potential[arc.head]:
                potential[arc.head], changed = potential[arc.tail] + arc.cost, True
        if not changed:
            break
    graph.counters.work += len(flow.arcs)
    send(graph, flow, START, END, ALL)


@part
def total_cost(graph: Graph, flow: Flow) -> None:
    """Sum the cost anew, since a huge cost that came and went has drowned the running total."""
    total = 0.0
    for place in range(len(flow.arcs) if graph.priced else 0):
        total += flow.arcs[place].cost * flow.arcs[place].flow
    flow.history.cost = total


@kernel
def refit(graph: Graph, flow: Flow) -> None:
    """Bring a flow to `graph.terms`: by repairs, unless its history says that they cost more."""
    history, counters, repairs = flow.history, graph.counters, 0
    for place in range(len(flow.arcs)):
        arc, terms = flow.arcs[place], graph.terms[place]
        if _differs(arc, terms):
            repairs += _complementary_flow(flow, arc, terms) != arc.flow
    counters.work += len(flow.arcs) // 3
    began = counters.work
    if history.age > 0 and repairs * history.work_per_repair <= history.work_afresh:
        limit = began + _OVERRUN * history.work_afresh  # the history may mislead
        for place in range(len(flow.arcs)):
            arc, terms = flow.arcs[place], graph.terms[place]
            if _differs(arc, terms) and counters.work <= limit:
                arc.threshold, arc.surcharge = terms.threshold, terms.surcharge
                resize(graph, flow, wide(place), terms.capacity)
        total_cost(graph, flow)
        history.age = (history.age + 1) % REFITS_IN_A_ROW
        if repairs:
            latest = (counters.work - began) / repairs
            history.work_per_repair += (latest - history.work_per_repair) / 4
        # A huge penalty that an earlier flow paid stays in the potentials, and drowns the costs.
        precise = potential_scale(graph, flow) <= 1e3 * abs(payoff_of(graph, flow))
        if precise and counters.work <= limit:
            return
    began = counters.work
    _solve(graph, flow)
    total_cost(graph, flow)
    history.age, history.work_afresh = 1, counters.work - began
    history.work_per_repair *= 0.99


@entry
def reoptimize(graph: Graph) -> float:
    """`refit` the first flow, and return its payoff."""
    flow = flow_at(graph, 0)
    refit(graph, flow)
    return payoff_of(graph, flow)
