"""The network operators' `Operation`, on the compiled flows."""

import numpy as np

from dadgame.frozen import Floats
from dadgame.recourse.base import Outcome
from dadgame.recourse.flow_graph import FlowGraph
from dadgame.recourse.network.kernels.flows import reoptimize
from dadgame.recourse.network.kernels.residual import compile_graph, whole_capacities


class FlowOperation:
    """Solves a flow graph at given states, repairing the last flow where little has changed."""

    def __init__(self, graph: FlowGraph, components: int) -> None:
        self._graph, self._compiled, self._components = graph, compile_graph(graph), components
        self._room = np.zeros(2 * len(graph.tail), dtype=np.int64)
        self._potential = np.zeros(graph.size)
        self._record = np.zeros(3)

    def __call__(self, states: Floats) -> Outcome:
        graph, shares = self._graph, np.append(states, 1.0)[self._graph.owner]
        capacity = whole_capacities(graph, shares)
        payoff = reoptimize(self._compiled, self._room, self._potential, capacity, self._record)
        used = np.flatnonzero(self._room[self._compiled.backward])
        load = np.where(graph.unlimited[used], 0, self.flows()[used] / graph.capacity[used])
        needs = np.zeros(self._components + 1)
        np.maximum.at(needs, graph.owner[used], np.clip(load, 1e-300, shares[used]))
        return Outcome(payoff, needs[:-1])

    def flows(self) -> Floats:
        """What each arc of the flow graph carries in the last solution."""
        return np.asarray(self._room[self._compiled.backward] * self._compiled.unit)
