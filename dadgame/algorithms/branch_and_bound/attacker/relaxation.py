"""What bounds the attacker's nodes, and which relaxation a game gets."""

from typing import Protocol

from dadgame.algorithms.branch_and_bound.attacker.flows.relaxation import FlowRelaxation
from dadgame.algorithms.branch_and_bound.attacker.kernels.attack import AttackState, Node
from dadgame.algorithms.branch_and_bound.attacker.minimum_cuts import MinimumCuts
from dadgame.algorithms.branch_and_bound.attacker.outcomes.relaxation import OutcomeRelaxation
from dadgame.algorithms.branch_and_bound.kernels.cut_tree import CutTree
from dadgame.algorithms.branch_and_bound.presolve import is_single_route
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.frozen import Units
from dadgame.recourse.network.kernels.residual import Counters


class Relaxation(Protocol):
    """Runs searches on one thread. What it learns of the operator serves all of them."""

    root: Node
    """What is known of any search before it begins."""
    counters: Counters
    cut: CutTree

    def restart(self, attack: AttackState) -> None:
        """Forget the nodes of a search, which now begins on a new region."""

    def search(self, attack: AttackState, stop_at: float, until: int, record: bool) -> int:
        """Search on, until an attack leaves `stop_at` or less, or `counters.work` reaches `until`.

        Return PAUSED then, and FINISHED if no node is left. With `record`, only score the plan in
        hand, and write its `cut`.
        """


class Relaxations:
    """One relaxation for each worker, built when it is first needed."""

    def __init__(self, problem: Problem) -> None:
        self._problem, parameters = problem, problem.parameters
        self._kind = FlowRelaxation if _prefers_flows(problem) else OutcomeRelaxation
        self._built: list[Relaxation] = []
        self.work = self.nodes = 0
        """Of all searches so far."""
        self.workers = (
            parameters.workers if self._kind is FlowRelaxation else parameters.cache_workers
        )
        self._minimum_cuts: MinimumCuts | None = None
        self.heuristic_cost = 0
        """About the steps that `heuristic_attacks` takes."""
        if problem.graph is not None and not problem.graph.priced and problem.attacks.most.any():
            flows = parameters.min_cut_arc_steps * len(problem.graph.tail)
            self.heuristic_cost = parameters.min_cut_steps + flows
        if problem.graph is None:
            self.workers = 1  # one cache, so that no outcome is solved twice

    @property
    def probe(self) -> float:
        """The unit of effort in this game: a few nodes, at their mean cost so far."""
        problem, parameters = self._problem, self._problem.parameters
        size = len(problem.components if problem.graph is None else problem.graph.tail)
        least = parameters.probe_steps * (min(size, parameters.probe_size) + 100)
        return max(least, parameters.probe_nodes * self.work / (self.nodes + 1))

    def heuristic_attacks(self, defense: Units, most: Units) -> list[Units]:
        """Those on some minimum cuts, if the operator is a maximum flow."""
        if not self.heuristic_cost:
            return []
        cuts = self._minimum_cuts = self._minimum_cuts or MinimumCuts(self._problem)
        attacks = cuts.attacks(defense, most)
        self.heuristic_cost = self._problem.parameters.min_cut_steps + max(cuts.flow_steps, 1)
        return attacks

    def __getitem__(self, worker: int) -> Relaxation:
        while len(self._built) <= worker:
            self._built.append(self._kind(self._problem))
        return self._built[worker]


def _prefers_flows(problem: Problem) -> bool:
    """Branching on all that a solution uses is hopeless where that is much of a large network."""
    graph, parameters = problem.graph, problem.parameters
    if graph is None or parameters.relaxation != "auto":
        return graph is not None and parameters.relaxation == "flows"
    few = len(problem.components) <= parameters.few_components
    too_uncertain = problem.unreliable.sum() > parameters.few_unreliable  # to keep every outcome
    return bool(too_uncertain) or not (graph.priced and (few or is_single_route(graph)))
