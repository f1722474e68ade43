"""A flow graph as the kernels see it.

Flows are 64-bit integers, in a unit so fine that rounding is below that of the data. They stay
exact through any number of repairs, and "carries flow" needs no tolerance.

Every problem is a least-cost flow. A maximum flow gets one more arc, the *bypass* from source to
sink. It costs 1 and all others 0, so it takes what the network cannot.
"""

import math
from typing import NamedTuple

import numpy as np

from dadgame.frozen import Floats, Ints
from dadgame.recourse.flow_graph import SINK, SOURCE, FlowGraph
from dadgame.runtime.jit import Array, part, wide
from dadgame.runtime.records import Index, new, zeros

ALL = wide(2**62)
"""More than any flow."""


class Slot:
    """One direction of an arc in the residual graph."""

    room: int
    """How much more can go this way at `price`."""
    price: float
    target: Index
    twin: Index
    """The slot of the opposite direction."""
    arc: Index
    forward: bool


class Terms:
    """What an arc can carry. Flow above the `threshold` pays a `surcharge` per unit."""

    capacity: int
    threshold: int
    surcharge: float


class Arc(Terms):
    """An arc with its flow."""

    flow: int
    cost: float
    forward: Index
    backward: Index
    tail: Index
    head: Index


class History:
    """A flow's total cost, and what `refit` has learned about repairing it."""

    cost: float
    age: int
    """The refits since it was solved from nothing; 0 if it never was."""
    work_afresh: float
    work_per_repair: float


class Flow(NamedTuple):
    """An optimal flow, and the node potentials that prove it optimal."""

    slots: Array
    arcs: Array
    potential: Array
    history: History


class Label:
    """What one side of a path search knows of a node."""

    stamp: int
    distance: float
    via: Index


class Frontier:
    """One side of a path search. Its settled nodes wait in a queue, and the others in a heap."""

    radius: float
    settled: int
    scanned: int
    heaped: int


class HeapItem:
    key: float
    node: Index


class Change:
    """An entry of the undo log: a checkpoint, or the former state of an arc or a node."""

    kind: Index
    place: Index
    flow: int
    capacity: int
    value: float


class Counters:
    work: int
    """Steps taken so far, each of about 10 ns. Results follow this, and never the clock."""
    stamp: int
    """Numbers the path searches."""
    logged: int
    """The length of the undo log."""
    checkpoint: int
    """Numbers the checkpoints."""
    scan_limit: int
    """If above 0, repairs are *rough*: feasible but not optimal, and they leave the potentials as
    they are. After so many scans, a path search takes any path shorter than `good_enough`."""
    good_enough: float


class Graph(NamedTuple):
    """Several flows on one graph, and the scratch space of one thread."""

    first: Array
    """[node]: where its slots begin."""
    guide: Array
    """[node]: the potential that a solve starts from."""
    unit: float
    priced: bool
    terms: Array
    """[arc]: the input of `refit`."""
    slots: Array
    """[flow, slot]. `arcs`, `potentials` and `histories` are by flow too."""
    arcs: Array
    potentials: Array
    histories: Array
    labels: Array
    """[side, node]. `frontiers`, `queues` and `heaps` are by side too."""
    frontiers: Array
    queues: Array
    heaps: Array
    log: Array
    logged_at: Array
    """[arc, and then node]: the checkpoint at which it was last logged."""
    counters: Counters


@part
def flow_at(graph: Graph, place: int) -> Flow:
    """One of the graph's flows."""
    return Flow(
        graph.slots[place], graph.arcs[place], graph.potentials[place], graph.histories[place]
    )


def lay_out(graph: FlowGraph, flows: int = 1, checkpoints: int = 0) -> Graph:
    """Sort the arcs by node, with room for so many flows and nested checkpoints."""
    tail, head, cost = graph.tail, graph.head, graph.cost
    if not graph.priced:
        tail, head, cost = np.append(tail, SOURCE), np.append(head, SINK), np.append(0 * cost, 1)
    count, size, starts = len(tail), graph.size, np.append(tail, head)
    order = np.argsort(starts, kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(2 * count)
    slots, arcs, terms = (
        zeros(Slot, flows, 2 * count),
        zeros(Arc, flows, count),
        zeros(Terms, count),
    )
    slots["target"], slots["twin"] = np.append(head, tail)[order], np.roll(place, count)[order]
    slots["arc"], slots["forward"] = order % max(count, 1), order < count
    arcs["forward"], arcs["backward"] = place[:count], place[count:]
    arcs["tail"], arcs["head"], arcs["cost"] = tail, head, cost
    terms["capacity"] = terms["threshold"] = ALL
    return Graph(
        first=np.searchsorted(starts[order], np.arange(size + 1)).astype(np.uint32),
        guide=_guide(graph),
        unit=flow_unit(graph),
        priced=graph.priced,
        terms=terms,
        slots=slots,
        arcs=arcs,
        potentials=np.zeros((flows, size)),
        histories=zeros(History, flows),
        labels=zeros(Label, 2, size),
        frontiers=zeros(Frontier, 2),
        queues=np.zeros((2, size), dtype=np.uint32),
        heaps=zeros(HeapItem, 2, 2 * count + 1),
        log=zeros(Change, checkpoints * (count + size + 1)),
        logged_at=np.zeros(count + size, dtype=np.int64),
        counters=new(Counters),
    )


def _guide(graph: FlowGraph) -> Floats:
    """Potentials under which both sides of a path search keep near good routes."""
    if not graph.priced or graph.size < 200 or graph.cost.min() < 0:
        return np.zeros(graph.size)
    before, after = (graph.distances(graph.cost, end) for end in (SOURCE, SINK))
    return np.asarray((np.minimum(before, before[SINK]) - np.minimum(after, before[SINK])) / 2)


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
