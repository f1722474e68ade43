"""The network operators' `Operation`, on the compiled flows."""

import numpy as np

from dadgame.frozen import Floats
from dadgame.recourse.base import Outcome
from dadgame.recourse.flow_graph import FlowGraph
from dadgame.recourse.network.kernels.flows import reoptimize
from dadgame.recourse.network.kernels.residual import lay_out, whole_capacities


class FlowOperation:
    """Solves a flow graph at given states, repairing the last flow where little has changed."""

    def __init__(self, graph: FlowGraph, components: int) -> None:
        self._graph, self._compiled, self._components = graph, lay_out(graph), components
        self._capacities = self._compiled.terms["capacity"][: len(graph.tail)]
        self._flows = self._compiled.arcs["flow"][0, : len(graph.tail)]

    def __call__(self, states: Floats) -> Outcome:
        graph, shares = self._graph, np.append(states, 1.0)[self._graph.owner]
        self._capacities[:] = whole_capacities(graph, shares)
        payoff = reoptimize(self._compiled)
        used = np.flatnonzero(self._flows)
        load = np.where(graph.unlimited[used], 0, self.flows()[used] / graph.capacity[used])
        needs = np.zeros(self._components + 1)
        np.maximum.at(needs, graph.owner[used], np.clip(load, 1e-300, shares[used]))
        return Outcome(payoff, needs[:-1])

    def payoffs(self, states: Floats) -> Floats:
        """The payoff at each row of states. Rows that differ little from the last are quickest."""
        shares = np.column_stack([states, np.ones(len(states))])[:, self._graph.owner]
        payoffs = np.empty(len(states))
        for row, capacities in enumerate(whole_capacities(self._graph, shares)):
            self._capacities[:] = capacities
            payoffs[row] = reoptimize(self._compiled)
        return payoffs

    def flows(self) -> Floats:
        """What each arc of the flow graph carries in the last solution."""
        return np.asarray(self._flows * self._compiled.unit)
