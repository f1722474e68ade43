"""Reduces a network with supplies and demands to a `FlowGraph`, and derives its big-Ms."""

from bisect import bisect_left
from typing import Any, NamedTuple

import attrs
import numpy as np
from scipy.sparse import csgraph, csr_array

from dadgame.errors import DadgameError
from dadgame.frozen import Bools, Floats, Ints
from dadgame.recourse.flow_graph import SINK, SOURCE, FlowGraph
from dadgame.recourse.network.graph import Network

_PENALTY_SPREAD = 1e3
"""Penalties within this factor share a search, in which the smaller lose that much precision."""


@attrs.frozen(eq=False)
class Task:
    """What an operator asks of its network: limits per arc and per node, and prices if any."""

    arc_capacity: Floats
    node_capacity: Floats
    supply: Floats
    demand: Floats
    penalty: Floats | None = None
    """Per unit of unmet demand, infinite where demand must be met. None maximizes the flow."""
    pooled: bool = False
    """Whether all nodes with demand share one unit of it."""
    usual_penalty: float = np.inf
    """The operator's own, which holds for the nodes that have none."""

    @property
    def total_demand(self) -> float:
        """What is wanted in all."""
        return 1.0 if self.pooled else float(self.demand.sum())


class Reduction(NamedTuple):
    """A flow graph, its `Recourse.identity`, and what each of its arcs stands for."""

    graph: FlowGraph
    identity: tuple[object, ...]
    meters: Ints
    """Per arc of the graph, its place among the network's arcs, nodes and demands, in that order;
    or −1. A demand's arc carries what is unmet if flow is priced, and otherwise what is met."""


class _Links(NamedTuple):
    """Directed arcs as the user gave them."""

    tail: Ints
    head: Ints
    owner: Ints
    capacity: Floats
    cost: Floats
    delay: Floats
    meter: Ints


class _Arcs:
    """Collects the arcs of a flow graph in batches."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._batches: list[tuple[Any, ...]] = []
        self.meters: list[Ints] = []

    def nodes(self, count: int) -> Ints:
        self.size += count
        return np.arange(self.size - count, self.size)

    def add(
        self, where: Any, tail: Any, head: Any, capacity: Any, *,
        cost: Any = 0.0, owner: Any = -1, worth: Any = np.inf, unmet: bool = False, meter: Any = -1,
    ) -> None:  # fmt: skip
        where, meter, *columns = np.broadcast_arrays(
            where, meter, tail, head, capacity, cost, owner, worth, unmet
        )
        self.meters.append(meter[where])
        self._batches.append(tuple(column[where] for column in columns))

    def graph(self, priced: bool) -> FlowGraph:
        """For now, `shortage` marks all unmet demand, and capacities may be infinite."""
        tail, head, capacity, cost, owner, worth, unmet = map(
            np.concatenate, zip(*self._batches, strict=True)
        )
        return FlowGraph(
            size=self.size,
            tail=tail,
            head=head,
            capacity=capacity,
            unlimited=np.isinf(capacity),
            cost=cost,
            owner=owner,
            worth=worth,
            shortage=unmet,
            priced=priced,
            volume=0,
        )


def reduce_to_flow(network: Network, task: Task) -> Reduction:
    """Build the flow graph, without the arcs that can never help."""
    graph, meters = _assemble(network, task)
    if not graph.priced:
        graph = _merge_terminals(graph)
    elif (graph.cost < 0).any():
        _refuse_negative_cycles(graph.keep(graph.capacity > 0))
    useful = (graph.capacity > 0) & (graph.head != SOURCE) & (graph.tail != SINK)
    useful &= graph.tail != graph.head
    graph = graph.keep(useful)
    on_route = _reachable(graph, graph.tail, graph.head, SOURCE)[graph.tail]
    on_route &= _reachable(graph, graph.head, graph.tail, SINK)[graph.head]
    graph = graph.keep(on_route)
    volume = task.total_demand if graph.priced else _most_flow(graph)
    capacity = np.where(graph.unlimited, volume, graph.capacity)
    graph = attrs.evolve(graph, capacity=capacity, volume=volume)
    if graph.priced:
        graph, worth, digested = _price(graph)
    else:
        worth = digested = np.ones(len(capacity))
    identity = attrs.astuple(attrs.evolve(graph, worth=digested), recurse=False)
    return Reduction(attrs.evolve(graph, worth=worth), identity, meters[useful][on_route])


def _assemble(network: Network, task: Task) -> tuple[FlowGraph, Ints]:
    """Split limited or vulnerable nodes in two, and attach supplies, demands and the links."""
    links, arcs = _links(network, task), _Arcs(size=2)
    owners = network.node_owners
    # A node that nothing enters needs no split: its supply arc can carry its limit and its fate.
    fed = np.isin(np.arange(len(network.nodes)), links.head)
    split = fed & ((owners >= 0) | np.isfinite(task.node_capacity))
    entry = arcs.nodes(len(network.nodes))
    exit_ = entry.copy()
    exit_[split] = arcs.nodes(int(split.sum()))
    meters = len(network.tails) + np.arange(len(network.nodes))
    arcs.add(split, entry, exit_, task.node_capacity, owner=owners, meter=meters)
    supply = np.where(fed, task.supply, np.minimum(task.supply, task.node_capacity))
    scaled_by = np.where(fed & np.isinf(supply), -1, owners)
    arcs.add(
        task.supply > 0, SOURCE, entry, supply, owner=scaled_by, meter=np.where(fed, -1, meters)
    )
    _add_demands(arcs, task, exit_, meters + len(meters))
    _add_links(arcs, links._replace(tail=exit_[links.tail], head=entry[links.head]), task)
    return arcs.graph(priced=task.penalty is not None), np.concatenate(arcs.meters)


def _links(network: Network, task: Task) -> _Links:
    """The network's arcs, both ways if undirected, without those that `through` rules out."""
    priced = task.penalty is not None
    links = _Links(
        tail=network.tails,
        head=network.heads,
        owner=network.arc_owners,
        capacity=task.arc_capacity,
        cost=np.where(priced, network.arc_column("cost", 0), 0),
        delay=np.where(priced, network.arc_column("delay", np.nan), np.nan),
        meter=np.arange(len(network.tails)),
    )
    if not network.directed:
        back = links._replace(tail=links.head, head=links.tail)
        links = _Links._make(map(np.append, links, back))
    sends, wants, through = task.supply > 0, task.demand > 0, network.node_column("through", 1) > 0
    for node in np.flatnonzero(sends & wants & ~through):
        raise DadgameError(
            f"Node {network.nodes[node]!r} has both supply and demand, but flow may not pass "
            "through it. Keep the net amount only, or set its `through` to true."
        )
    usable = (through | sends)[links.tail] & (through | wants)[links.head]
    return _Links._make(column[usable] for column in links)


def _add_demands(arcs: _Arcs, task: Task, exit_: Ints, meters: Ints) -> None:
    """A priced demand gets an outlet, which the source can also fill directly, at the penalty."""
    wants = task.demand > 0
    if task.penalty is None:
        arcs.add(wants, exit_, SINK, task.demand, meter=meters)
        return
    counted = wants & (wants.cumsum() == 1) if task.pooled else wants
    outlet = exit_.copy()
    outlet[wants] = arcs.nodes(int(counted.sum()))
    arcs.add(wants, exit_, outlet, np.inf)
    arcs.add(counted, SOURCE, outlet, np.inf, cost=task.penalty, unmet=True, meter=meters)
    arcs.add(counted, outlet, SINK, task.demand)


def _add_links(arcs: _Arcs, links: _Links, task: Task) -> None:
    """A delayed link gets a slow twin, and a gate that holds the pair to its full capacity."""
    tail, head, owner, capacity, cost, delay, meter = links
    delayed = ~np.isnan(delay) & (owner >= 0)
    gated = delayed & (capacity < task.total_demand)
    start = tail.copy()
    start[gated] = arcs.nodes(int(gated.sum()))
    arcs.add(gated, tail, start, capacity)
    arcs.add(delayed, start, head, np.inf, cost=cost + delay, meter=meter)
    worth = np.where(delayed, delay, np.inf)  # the twin can always take the flow
    arcs.add(True, start, head, capacity, cost=cost, owner=owner, worth=worth, meter=meter)


def _merge_terminals(graph: FlowGraph) -> FlowGraph:
    """Merge into the source and the sink what joins them without limit or risk."""
    free = graph.unlimited & (graph.owner < 0)
    label = np.arange(graph.size)
    label[_reachable(graph, graph.tail[free], graph.head[free], SOURCE)] = SOURCE
    if label[SINK] == SOURCE:
        return graph  # unbounded, as `_most_flow` will report
    label[_reachable(graph, graph.head[free], graph.tail[free], SINK)] = SINK
    return attrs.evolve(graph, tail=label[graph.tail], head=label[graph.head])


def _reachable(graph: FlowGraph, tails: Ints, heads: Ints, start: int) -> Bools:
    links = csr_array((np.ones(len(tails)), (tails, heads)), shape=(graph.size, graph.size))
    found = np.zeros(graph.size, dtype=bool)
    found[csgraph.breadth_first_order(links, start, return_predecessors=False)] = True
    return found


def _most_flow(graph: FlowGraph) -> float:
    """The capacity of a cut whose widest arc is as narrow as can be.

    It bounds the flow, and is at most the number of arcs times the flow, so a huge number that
    stands for "no limit" does not set the scale.
    """
    widths = np.unique(np.append(graph.capacity, 0))

    def inside(width: float) -> Bools:
        wider = graph.capacity > width
        return _reachable(graph, graph.tail[wider], graph.head[wider], SOURCE)

    width = widths[bisect_left(widths, True, key=lambda width: not inside(width)[SINK])]
    if np.isinf(width):
        raise DadgameError(
            "The flow is unbounded: a path from source to sink has no capacity on any arc. Set "
            "`capacity` on the arcs, or name the column that holds it: columns = {capacity = ...}."
        )
    side = inside(width)
    return float(graph.capacity[side[graph.tail] & ~side[graph.head]].sum())


def _price(graph: FlowGraph) -> tuple[FlowGraph, Floats, Floats]:
    """Stand a finite price in for a missing penalty, and bound each arc's worth.

    Flow taken off an arc can always go unmet instead. That costs its penalty and saves the path
    it took, which is no cheaper than the cheapest path through the arc.

    The worth comes twice: by groups of like penalties, so that a huge one cancels no small one,
    and from all at once, which is only what the fingerprints of stored results digest.
    """
    unmet, cost = graph.shortage, graph.cost.copy()
    shortage = unmet & np.isinf(cost)
    # Dearer than any rerouting: a simple cycle has at most `size` arcs, and one other unmet arc.
    longest = np.sort(np.abs(cost[~unmet]))[-graph.size :].sum()
    cost[shortage] = 2 * (longest + cost[unmet & ~shortage].max(initial=0)) or 1.0
    real = ~unmet & (graph.head != SINK)
    tails, heads = graph.tail[real], graph.head[real]
    before = _distances(graph.size, tails, heads, cost[real], SOURCE)

    def worth_towards(demands: Bools) -> Floats:
        top = cost[demands].max(initial=0)
        after = _distances(
            graph.size,
            np.append(heads, np.full(demands.sum(), SINK)),
            np.append(tails, graph.head[demands]),
            np.append(cost[real], top - cost[demands]),
            SINK,
        )
        gain = top - (before[graph.tail] + cost + after[graph.head])
        return np.asarray(np.clip(gain, 0, graph.worth))

    at_once, worth, left = worth_towards(unmet), np.zeros(len(cost)), unmet
    while left.any():
        group = left & (cost >= cost[left].max() / _PENALTY_SPREAD)
        worth = np.maximum(worth, at_once if (group == unmet).all() else worth_towards(group))
        left = left & ~group
    return attrs.evolve(graph, cost=cost, shortage=shortage), worth, at_once


def _distances(size: int, tails: Ints, heads: Ints, costs: Floats, start: int) -> Floats:
    # A sparse matrix would add parallel arcs up, so keep the cheapest of each.
    order = np.argsort(costs, kind="stable")
    cheapest = order[np.unique((tails * size + heads)[order], return_index=True)[1]]
    ends = (tails[cheapest].astype(np.int32), heads[cheapest].astype(np.int32))
    links = csr_array((costs[cheapest], ends), shape=(size, size))
    method = csgraph.bellman_ford if (costs < 0).any() else csgraph.dijkstra
    return np.asarray(method(links, indices=start))


def _refuse_negative_cycles(graph: FlowGraph) -> None:
    """Flow could circle on one for profit, even where no supply reaches it."""
    finite, root = np.isfinite(graph.cost), graph.size  # a new node that leads to all others
    tails = np.append(graph.tail[finite], np.full(graph.size, root))
    heads = np.append(graph.head[finite], np.arange(graph.size))
    costs = np.append(graph.cost[finite], np.zeros(graph.size))
    try:
        _distances(graph.size + 1, tails, heads, costs, root)
    except csgraph.NegativeCycleError:
        raise DadgameError(
            "The arcs form a cycle of negative `cost` (an undirected edge with a negative cost is "
            "one). Raise a cost on it, or model the system as a linear-program."
        ) from None
