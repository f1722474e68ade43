"""A flow graph as the kernels see it.

Flows are 64-bit integers, in a unit so fine that rounding is below that of the data. They stay
exact through any number of repairs, and "carries flow" needs no tolerance.
"""

import math
from typing import NamedTuple

import numpy as np

from dadgame.frozen import Floats, Ints
from dadgame.recourse.flow_graph import SINK, SOURCE, FlowGraph
from dadgame.runtime.jit import Array


class Graph(NamedTuple):
    """Each arc has a forward slot at its tail and a backward slot at its head.

    A flow is an array of room per slot: the forward slot holds what the arc can still take, and
    the backward slot what it carries. The fields after `priced` are scratch space, so each thread
    needs its own `Graph`.
    """

    first: Array
    """[node]: where its slots begin."""
    target: Array
    """[slot]: the node at the other end."""
    twin: Array
    price: Array
    forward: Array
    """[arc]: its forward slot."""
    backward: Array
    guide: Array
    """[node]: the potential that a solve starts from."""
    unit: float
    priced: bool
    via: Array
    """[node]: the slot by which a search reached it."""
    seen: Array
    """[node]: the search that last reached it. The final entry counts the work done."""
    queue: Array
    distance: Array
    keys: Array


def compile_graph(graph: FlowGraph) -> Graph:
    """Lay the arcs out by node."""
    arcs, size = len(graph.tail), graph.size
    starts = np.append(graph.tail, graph.head)
    order = np.argsort(starts, kind="stable")
    slot = np.argsort(order).astype(np.uint32)
    return Graph(
        first=np.searchsorted(starts[order], np.arange(size + 1)).astype(np.uint32),
        target=np.append(graph.head, graph.tail)[order].astype(np.uint32),
        twin=np.roll(slot, arcs)[order],
        price=np.append(graph.cost, -graph.cost)[order],
        forward=slot[:arcs],
        backward=slot[arcs:],
        guide=_guide(graph),
        unit=flow_unit(graph),
        priced=graph.priced,
        via=np.zeros(size, dtype=np.uint32),
        seen=np.zeros(size + 1, dtype=np.int64),
        queue=np.zeros(2 * (arcs + size), dtype=np.uint32),
        distance=np.zeros(size),
        keys=np.zeros(2 * (arcs + size)),
    )


def _guide(graph: FlowGraph) -> Floats:
    """Minus the distance to the sink, which keeps searches of a large graph near good routes."""
    if not graph.priced or graph.size < 200 or graph.cost.min() < 0:
        return np.zeros(graph.size)
    distances = graph.toward_sink(graph.cost)[0]
    return np.asarray(-np.minimum(distances, distances[SOURCE]))


def flow_unit(graph: FlowGraph) -> float:
    """A power of two, so that whole and dyadic capacities convert without any rounding."""
    return math.ldexp(1.0, max(math.frexp(graph.volume)[1] - 61, -1070))


def whole_capacities(graph: FlowGraph, shares: Floats) -> Ints:
    """`graph.capacity_at(shares)` in flow units, rounded up so that none vanishes."""
    capacity, unit = graph.capacity_at(shares), flow_unit(graph)
    whole = np.ceil(capacity / unit).astype(np.int64)
    if not graph.priced:
        return whole
    # The demands may sum to a hair more than `volume`, their sum in floating point.
    demand = np.ceil(graph.capacity[graph.head == SINK] / unit).astype(np.int64).sum()
    return np.where((capacity >= graph.volume) & (graph.head != SINK), demand, whole)
