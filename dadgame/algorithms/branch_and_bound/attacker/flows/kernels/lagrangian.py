"""Flows that make the knapsack bound as strong as it can be.

With λ the multiplier of the attacker's budget, the knapsack destroys at most

    λ × budget + Σ max(0, rate × worth × flow − λ × price)

over the targets' arcs. So the best flow pays the surcharge rate × worth on each unit beyond the
threshold λ × price / (rate × worth), which is a least-cost flow. The floor itself is then computed
from the flows found, so it holds however well they were chosen.
"""

from typing import NamedTuple

from dadgame.algorithms.branch_and_bound.attacker.flows.kernels.cells import FlowCells
from dadgame.algorithms.branch_and_bound.attacker.flows.kernels.network import ArcData
from dadgame.algorithms.branch_and_bound.attacker.kernels.attack import AttackState
from dadgame.algorithms.branch_and_bound.attacker.kernels.knapsack import Knapsack, share
from dadgame.algorithms.branch_and_bound.kernels.contests import Contests
from dadgame.algorithms.branch_and_bound.kernels.plan import FREE, is_open
from dadgame.recourse.network.kernels.residual import ALL, Graph
from dadgame.runtime.jit import Array, part, wide

_GRAIN = 1024
"""Rates are rounded up to multiples of 1 / _GRAIN, so that a maximum flow's ties stay exact."""


class Tuning:
    """The `Parameters` of the same names."""

    root_trials: int
    root_gain: float
    node_trials: int
    multiplier_stride: int
    least_tangent: float
    max_tangent: float
    withheld_weight: float
    excess_weight: float


class Lagrangian(NamedTuple):
    """One thread's workspace."""

    graph: Graph
    network: ArcData
    cells: FlowCells
    knapsack: Knapsack
    trials: Array
    stakes: Array
    """[target]: what its full capacity is worth at the shadow prices."""
    completions: Array
    """[2, unit]: the best greedy completion of this node, ended by −1, and one on trial."""
    tuning: Tuning


@part
def set_surcharges(
    relaxation: Lagrangian,
    contests: Contests,
    attack: AttackState,
    multiplier: float,
    tangent: float,
) -> None:
    """List the components that further attack can hurt, and give their arcs a surcharge."""
    graph, network, plan, count = relaxation.graph, relaxation.network, attack.plan, 0
    for component in range(len(plan.units)):
        setting, price = attack.setting[component], plan.prices[component, 0]
        spare, rate = plan.most[component] - plan.units[component], 0.0
        if is_open(plan, component) and contests.rates[setting, spare] > 0:
            relaxation.knapsack.targets[count].component = component
            count += 1
            for more in range(1, spare + 1):
                rate = max(rate, share(contests, setting, more, tangent) / more)
                if rate * (more + 1) >= 1:
                    break
            rate = (wide(rate * _GRAIN) + 1) / _GRAIN
        # The threshold is meant for the expected flow, and an arc carries none where it has failed.
        allowed = multiplier * price / (graph.unit * (1 - contests.settings[setting].lost))
        for entry in range(network.first[component], network.first[component + 1]):
            arc = network.arcs[entry]
            terms = graph.terms[arc]
            terms.surcharge = rate * network.worth[arc]
            threshold = allowed / terms.surcharge
            terms.threshold = wide(threshold) + 1 if threshold < ALL else ALL
    relaxation.knapsack.packing.targets = count
    graph.counters.work += len(plan.units)


@part
def set_exposures(relaxation: Lagrangian) -> None:
    """Each target's exposure is the worth of its expected flow."""
    network, knapsack = relaxation.network, relaxation.knapsack
    for place in range(knapsack.packing.targets):
        target, exposure = knapsack.targets[place], 0.0
        for entry in range(network.first[target.component], network.first[target.component + 1]):
            arc = network.arcs[entry]
            exposure += relaxation.cells.means[arc].load * network.worth[arc]
        target.exposure = exposure * relaxation.graph.unit


@part
def read_duals(
    relaxation: Lagrangian, attack: AttackState, multiplier: float
) -> tuple[int, float, float]:
    """From the shadow prices: the target to branch on, or −1 if none carries flow; the payoff that
    the surcharges withhold; and the budget that the relaxation's fractional attack spends.

    Closing a target lifts the floor most if that releases flow, or removes a large item.
    """
    graph, network, tuning = relaxation.graph, relaxation.network, relaxation.tuning
    chosen, top, withheld, spent = wide(-1), 0.0, 0.0, 0.0
    for place in range(relaxation.knapsack.packing.targets):
        target = relaxation.knapsack.targets[place]
        component, relaxation.stakes[place] = target.component, 0.0
        if target.exposure == 0:
            continue
        held, attacked, price = 0.0, 0.0, attack.plan.prices[component, 0]
        for entry in range(network.first[component], network.first[component + 1]):
            arc = network.arcs[entry]
            terms, mean = graph.terms[arc], relaxation.cells.means[arc]
            relaxation.stakes[place] += mean.price * graph.unit * network.steepest[arc]
            if terms.threshold < terms.capacity and mean.price > 0:
                paid = min(mean.price, terms.surcharge)
                held += paid * graph.unit * (terms.capacity - max(mean.load, terms.threshold))
                attacked += paid / terms.surcharge
        excess = max(target.best_gain - multiplier * price, 0.0)
        withheld, spent = withheld + held, spent + price * min(attacked, 1.0)
        score = 2 * target.best_gain + tuning.withheld_weight * held + tuning.excess_weight * excess
        score /= max(price, FREE)
        if chosen < 0 or score > top:
            chosen, top = wide(component), score
    return chosen, withheld, spent
