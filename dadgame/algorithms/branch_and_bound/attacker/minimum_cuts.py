"""A primal heuristic for maximum flows: attack the cuts that are least at the mean capacities."""

import attrs
import numpy as np

from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.frozen import Floats, Units
from dadgame.players.knapsack import greedy_plans
from dadgame.recourse.flow_graph import SINK, SOURCE
from dadgame.recourse.network.kernels.flows import reoptimize
from dadgame.recourse.network.kernels.residual import lay_out, whole_capacities


class MinimumCuts:
    """An attack leaves no more than the mean capacity of any cut.

    To find a cut that is cheap to lower, put a multiplier λ on the attacker's budget, and give each
    arc the capacity min(mean capacity under a units + λ × their price) over a. Then take a minimum
    cut. Some noise on the capacities brings up the cuts that no λ makes least.
    """

    def __init__(self, problem: Problem) -> None:
        assert problem.graph is not None
        self._problem, self._graph = problem, problem.graph
        self._capacity = whole_capacities(self._graph, np.ones(len(self._graph.tail))).astype(float)
        self._flows, self._random = lay_out(self._graph), np.random.default_rng(0)
        self._multiplier = np.median(self._capacity) / 2 / (problem.attacks.prices.max() or 1)
        self._stride, self._overspent = 2.0, False
        self.flow_steps = 0
        """What the flows of the latest call of `attacks` took."""

    def attacks(self, defense: Units, most: Units) -> list[Units]:
        """Some attacks within the caps `most`, the one with the lowest cut first."""
        problem, owner = self._problem, self._graph.owner
        contests, space = problem.contests, attrs.evolve(problem.attacks, most=most)
        units = np.minimum(np.arange(most.max() + 1)[:, None], most)
        means = contests.odds[contests.origin + contests.stride * defense + units, -1]
        capacities = np.pad(means, ((0, 0), (0, 1)), constant_values=1)[:, owner] * self._capacity
        prices = np.pad(units * space.prices, ((0, 0), (0, 1)))[:, owner]
        cuts, began = {}, int(self._flows.counters.work)
        for _ in range(problem.parameters.min_cut_trials):
            arcs = self._minimum_cut(capacities, prices)
            cuts[arcs.tobytes()] = np.bincount(owner[arcs] + 1, self._capacity[arcs], len(most) + 1)
        self.flow_steps = int(self._flows.counters.work) - began
        stakes = np.array(list(cuts.values()))  # [cut, 1 + component], after what is invulnerable
        attacks = greedy_plans(space, stakes[:, 1:], -means.T)
        left = stakes[:, 0] + (stakes[:, 1:] * means[attacks, np.arange(len(most))]).sum(axis=1)
        return list(attacks[np.argsort(left, kind="stable")[: problem.parameters.min_cut_attacks]])

    def _minimum_cut(self, capacities: Floats, prices: Floats) -> Units:
        """Return its arcs, and move λ towards the value at which the attack spends the budget."""
        graph, flows, parameters = self._graph, self._flows, self._problem.parameters
        relaxed = capacities + self._multiplier * prices
        noise = 1 - parameters.min_cut_noise * self._random.random(len(graph.tail))
        flows.terms["capacity"][: len(graph.tail)] = relaxed.min(axis=0) * noise
        reoptimize(flows)
        potential = flows.potentials[0]
        beyond = potential > (potential[SOURCE] + potential[SINK]) / 2
        arcs = np.flatnonzero(beyond[graph.head] > beyond[graph.tail])
        spent = prices[relaxed[:, arcs].argmin(axis=0), arcs].sum()
        overspent = spent > self._problem.attacks.budget
        self._stride = np.clip(
            self._stride ** (1.3 if overspent == self._overspent else 0.5), 1.1, 4
        )
        self._multiplier *= self._stride if overspent else 1 / self._stride
        self._multiplier, self._overspent = np.clip(self._multiplier, 1e-30, 1e100), overspent
        return arcs
