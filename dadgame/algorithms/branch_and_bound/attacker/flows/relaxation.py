"""The search on Lagrangian flows, driven from Python."""

import math

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.flows.kernels import lagrangian
from dadgame.algorithms.branch_and_bound.attacker.flows.kernels.cells import new_cells
from dadgame.algorithms.branch_and_bound.attacker.flows.kernels.multiplier import (
    PLACES_PER_DOUBLING,
    Trial,
)
from dadgame.algorithms.branch_and_bound.attacker.flows.kernels.network import network_of
from dadgame.algorithms.branch_and_bound.attacker.flows.kernels.search import search
from dadgame.algorithms.branch_and_bound.attacker.kernels.attack import AttackState, Node
from dadgame.algorithms.branch_and_bound.attacker.kernels.knapsack import new_knapsack
from dadgame.algorithms.branch_and_bound.kernels.cut_tree import CutTree, new_cut_tree
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.recourse.network.kernels.residual import lay_out
from dadgame.runtime.records import new, zeros


class FlowRelaxation:
    """A `Relaxation` for a network whose solutions use many arcs, such as a maximum flow."""

    def __init__(self, problem: Problem) -> None:
        graph, count, odds = problem.graph, len(problem.components), problem.game.odds
        assert graph is not None
        self._contests, depth = problem.contests, problem.attacks.most_units + 2
        network = network_of(graph, odds.states[odds.kind[problem.components]])
        kept = int(np.clip(200_000 // (len(graph.tail) + 1), 2, 33))  # one exact, the rest by λ
        tuning = {
            name: getattr(problem.parameters, name) for name in lagrangian.Tuning.__annotations__
        }
        self._state = lagrangian.Lagrangian(
            graph=lay_out(graph, kept, min(count, depth + int(problem.unreliable.sum()))),
            network=network,
            cells=new_cells(len(graph.tail), count, new_cut_tree()),
            knapsack=new_knapsack(count, depth),
            trials=zeros(Trial, 2),
            stakes=np.zeros(count),
            completions=np.zeros((2, depth), dtype=np.int32),
            tuning=new(lagrangian.Tuning, **tuning),
        )
        self.counters = self._state.graph.counters
        dearest = (network.worth * network.steepest).max(initial=0) * self._state.graph.unit
        multiplier = dearest / 4 / (problem.attacks.prices.max(initial=0) or 1)
        place = round(PLACES_PER_DOUBLING * math.log2(multiplier or 1))
        self.root = new(
            Node, floor=-math.inf if graph.priced else 0.0, multiplier=place, top=-math.inf
        )

    @property
    def cut(self) -> CutTree:
        return self._state.cells.cut

    @cut.setter
    def cut(self, cut: CutTree) -> None:
        self._state = self._state._replace(cells=self._state.cells._replace(cut=cut))

    def search(self, attack: AttackState, stop_at: float, until: int, record: bool) -> int:
        return search(self._state, self._contests, attack, stop_at, until, record)

    def restart(self, attack: AttackState) -> None:
        """Nothing here belongs to one search."""
