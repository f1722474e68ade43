"""A flow graph's arcs by component, and how a component's state changes a flow."""

from typing import NamedTuple

import numpy as np

from dadgame.frozen import Floats
from dadgame.recourse.flow_graph import FlowGraph
from dadgame.recourse.network.kernels.flows import resize
from dadgame.recourse.network.kernels.residual import Flow, Graph, whole_capacities
from dadgame.recourse.network.kernels.undo import checkpoint
from dadgame.runtime.jit import Array, part, wide
from dadgame.runtime.tolerances import ROUNDING


class ArcData(NamedTuple):
    owner: Array
    """[arc]: its component, or −1."""
    first: Array
    """[component]: where its entries in `arcs` begin."""
    arcs: Array
    capacity: Array
    """[arc, state], in flow units."""
    worth: Array
    """[arc]: the most payoff lost per unit of flow taken off it."""
    steepest: Array
    """[arc]: the least number that, times a state, is never below the capacity at that state."""
    proportional: Array
    """[arc]: is it the capacity at every state?"""


def network_of(graph: FlowGraph, states: Floats) -> ArcData:
    """Tabulate the arcs. `states` is [component, state]."""
    shares = np.vstack([states, np.ones(states.shape[1])])[graph.owner]
    capacity = np.ascontiguousarray(whole_capacities(graph, shares.T).T)
    per_state = np.divide(capacity, shares, out=np.zeros(shares.shape), where=shares > 0)
    order, steepest = np.argsort(graph.owner, kind="stable"), per_state.max(axis=1)
    return ArcData(
        owner=graph.owner.astype(np.int32),
        first=np.searchsorted(graph.owner[order], np.arange(len(states) + 1)).astype(np.uint32),
        arcs=order.astype(np.uint32),
        capacity=capacity,
        worth=np.where(graph.owner >= 0, graph.worth, 0.0),
        steepest=steepest,
        proportional=(steepest[:, None] * shares <= capacity * (1 + ROUNDING)).all(axis=1),
    )


@part
def set_state(graph: Graph, network: ArcData, flow: Flow, component: int, state: int) -> None:
    """Set a checkpoint, and repair the flow for a component's new state."""
    checkpoint(graph, flow)
    for entry in range(network.first[component], network.first[component + 1]):
        arc = wide(network.arcs[entry])
        graph.counters.good_enough = network.worth[arc] * 0.75
        resize(graph, flow, arc, network.capacity[arc, state])
