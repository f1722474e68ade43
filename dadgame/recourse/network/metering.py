"""Reads a flow as the use of each component and the unmet demand of each node."""

import numpy as np
from scipy.sparse import csgraph, csr_array

from dadgame.frozen import Floats, Ints
from dadgame.recourse.base import Metering, Usage
from dadgame.recourse.flow_graph import FlowGraph
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.reduction import Task


def flow_metering(network: Network, task: Task, graph: FlowGraph, meters: Ints) -> Metering:
    """A sink without a limit has no demand. Sinks that share one unit each want an equal part."""
    from dadgame.recourse.network.operation import FlowOperation

    components, owners = len(network.components), np.append(network.arc_owners, network.node_owners)
    operate = FlowOperation(graph, components)
    demand = np.where(np.isfinite(task.demand), task.demand, 0)
    demand = demand / demand.sum() if task.pooled else demand

    def solve(states: Floats) -> Usage:
        outcome, flows = operate(states), _without_cycles(graph, operate.flows())
        readings = np.bincount(meters + 1, flows, 1 + len(owners) + len(demand))[1:].astype(float)
        carried, at_demand = np.split(readings, [len(owners)])
        unserved = at_demand if graph.priced else demand - at_demand
        unserved = demand * unserved.sum() if task.pooled else unserved
        used = np.bincount(owners + 1, carried, components + 1)[1:].astype(float)
        return Usage(outcome, unserved[demand > 0], used)

    return Metering(by_node(network, demand), solve)


def by_node(network: Network, amounts: Floats) -> dict[str, float]:
    """The amounts above 0, by the names of their nodes."""
    return {network.nodes[node]: float(amounts[node]) for node in np.flatnonzero(amounts).tolist()}


def _without_cycles(graph: FlowGraph, flows: Floats) -> Floats:
    """An optimal flow may go round in circles where that is free, which serves nobody."""
    flows, used = flows.copy(), np.flatnonzero(flows > 0)
    tails, heads = graph.tail[used].astype(np.int32), graph.head[used].astype(np.int32)
    links = csr_array((np.ones(len(used)), (tails, heads)), shape=(graph.size, graph.size))
    part = csgraph.connected_components(links, connection="strong")[1]
    leaving: dict[int, list[int]] = {}
    for arc in used[part[tails] == part[heads]].tolist():
        leaving.setdefault(int(graph.tail[arc]), []).append(arc)
    for start in leaving:
        path: list[int] = []
        depths, node = {start: 0}, start
        while path or leaving[start]:
            arcs = leaving[node]
            if not arcs:  # no cycle passes this node, nor the arc that led here
                del depths[node]
                node = int(graph.tail[path.pop()])
                leaving[node].pop()
            elif flows[arcs[-1]] <= 0:
                arcs.pop()
            elif (node := int(graph.head[arcs[-1]])) not in depths:
                path.append(arcs[-1])
                depths[node] = len(path)
            else:
                cycle = [*path[depths[node] :], arcs[-1]]
                flows[cycle] -= flows[cycle].min()
                del path[depths[node] :]
                for arc in cycle[:-1]:
                    del depths[int(graph.head[arc])]
    return flows
