"""The attacker's depth-first search, with a Lagrangian flow as the bound at each node."""

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.flows.kernels.cells import (
    BOUND,
    RECORD,
    SCORE,
    expected_flow,
)
from dadgame.algorithms.branch_and_bound.attacker.flows.kernels.greedy import (
    complete_greedily,
    try_units,
)
from dadgame.algorithms.branch_and_bound.attacker.flows.kernels.lagrangian import (
    Lagrangian,
    read_duals,
    set_exposures,
    set_surcharges,
)
from dadgame.algorithms.branch_and_bound.attacker.flows.kernels.multiplier import (
    PLACES_PER_DOUBLING,
    forget_trials,
    next_place,
)
from dadgame.algorithms.branch_and_bound.attacker.kernels.attack import (
    AGAIN,
    COARSE,
    EXACT,
    FINISHED,
    PAUSED,
    PRUNE,
    AttackState,
    consider,
    finer,
    graded_cutoff,
    move_on,
    update_settings,
)
from dadgame.algorithms.branch_and_bound.attacker.kernels.knapsack import (
    knapsack_floor,
    tangent_scale,
)
from dadgame.algorithms.branch_and_bound.kernels.contests import Contests
from dadgame.algorithms.branch_and_bound.kernels.plan import FREE, ONE_LESS, ONE_MORE, is_open
from dadgame.runtime.jit import entry, part, wide

_UNEXPOSED = -3
"""The bound's flows use nothing that can still be attacked."""


@part
def _bound(relaxation: Lagrangian, contests: Contests, attack: AttackState, stop_at: float) -> int:
    """Raise the node's floor. Return the component to branch on, PRUNE, AGAIN or _UNEXPOSED."""
    graph, knapsack, tuning = relaxation.graph, relaxation.knapsack, relaxation.tuning
    plan, progress, packing = attack.plan, attack.progress, knapsack.packing
    root, node = plan.cursor.depth == 0, attack.nodes[plan.cursor.depth]
    place, stride, chosen = wide(node.multiplier), wide(tuning.multiplier_stride), wide(AGAIN)
    best_floor, promise = -np.inf, progress.best
    forget_trials(relaxation.trials)
    for _ in range(tuning.root_trials if root else tuning.node_trials):
        multiplier, tangent = 2.0 ** (place / PLACES_PER_DOUBLING), node.tangent
        set_surcharges(relaxation, contests, attack, multiplier, tangent)
        payoff = expected_flow(
            graph, relaxation.network, contests, attack, relaxation.cells,
            1 + place % (len(graph.histories) - 1), node.resolution, BOUND,
        )  # fmt: skip
        if attack.stop[0]:
            return AGAIN
        set_exposures(relaxation)
        node.top = max(node.top, payoff) if root else node.top
        cutoff = graded_cutoff(progress, node, payoff)
        floor = knapsack_floor(contests, attack, knapsack, payoff, tangent, cutoff)
        if floor >= cutoff:
            return PRUNE
        target, withheld, spent = read_duals(relaxation, attack, multiplier)
        fitted = packing.partial * (1 + tangent) / max(payoff - packing.total, FREE)
        extra = np.log(progress.best / cutoff) if 0 < cutoff < progress.best else 0.0
        fitted = min(fitted, tuning.max_tangent + min(extra, tuning.max_tangent))
        for attempt in range(0 if graph.priced else 2):
            other = fitted if attempt and fitted >= tuning.least_tangent else 0.0
            if other != tangent and (other > 0 or not attempt):
                second = knapsack_floor(contests, attack, knapsack, payoff, other, cutoff)
                if second > floor:
                    floor, node.tangent = second, other
        if floor >= cutoff:
            return PRUNE
        if target < 0:
            return _UNEXPOSED
        if floor > best_floor or chosen < 0:
            chosen, best_floor = target, floor
            node.multiplier, node.floor = place, max(node.floor, floor)
        if root or relaxation.cells.counts.leaves == 1:
            whole = payoff + withheld
            damage = complete_greedily(relaxation, contests, attack, whole - promise)
            promise = min(promise, whole - damage)
        scale, slope = tangent_scale(tangent), spent - plan.left[0]
        place, peak = next_place(
            relaxation.trials, place, floor / scale - slope * multiplier, slope, stride
        )
        wanted = node.floor + tuning.root_gain * max(min(cutoff, promise) - node.floor, 0.0)
        if peak == -np.inf or peak * scale < (wanted if root else cutoff) or promise <= stop_at:
            break
        stride *= 2
    return chosen if is_open(plan, chosen) else AGAIN


@part
def _score(relaxation: Lagrangian, contests: Contests, attack: AttackState, record: bool) -> None:
    """Evaluate the plan in hand ever more finely, until it is exact or reaches the cutoff."""
    progress, purpose = attack.progress, RECORD if record else SCORE
    resolution = EXACT if record or progress.cutoff == np.inf else COARSE
    while True:
        payoff = expected_flow(
            relaxation.graph, relaxation.network, contests, attack, relaxation.cells,
            wide(0), resolution, purpose,
        )  # fmt: skip
        if not progress.approximate:
            consider(attack, payoff)
        if not (progress.approximate and payoff < progress.cutoff):
            return
        resolution = finer(resolution)


@part
def _evaluate_node(
    relaxation: Lagrangian, contests: Contests, attack: AttackState, stop_at: float, record: bool
) -> int:
    """Bound the node, and score it or a completion. Return a component, PRUNE or AGAIN."""
    plan, completion, choice = attack.plan, relaxation.completions[0], wide(PRUNE)
    node, leaf = attack.nodes[plan.cursor.depth], record or plan.left[0] < plan.cursor.cheapest
    completion[0] = -1
    if not leaf:
        choice = _bound(relaxation, contests, attack, stop_at)
        if choice == _UNEXPOSED and attack.progress.approximate:
            node.resolution = EXACT
            return AGAIN  # the states left out may use other arcs
        if choice == _UNEXPOSED:  # then no surcharge is paid, and no further unit does harm
            leaf, choice, completion[0] = True, wide(PRUNE), -1
    if leaf or (choice != PRUNE and completion[0] >= 0):
        length = 0
        while completion[length] >= 0:
            try_units(attack, wide(completion[length]), ONE_MORE)
            length += 1
        _score(relaxation, contests, attack, record)
        for place in range(length):
            try_units(attack, wide(completion[place]), ONE_LESS)
    return AGAIN if attack.stop[0] else choice


@entry
def search(
    relaxation: Lagrangian, contests: Contests, attack: AttackState,
    stop_at: float, until: int, record: bool,
) -> int:  # fmt: skip
    """Search on, until an attack leaves `stop_at` or less, none is left, or the work is `until`.

    With `record`, only score the plan in hand, and write its cut.
    """
    update_settings(contests, attack)
    progress = attack.progress
    while progress.best > stop_at and relaxation.graph.counters.work < until and not attack.stop[0]:
        choice = wide(PRUNE)
        if record or attack.nodes[attack.plan.cursor.depth].floor < progress.cutoff:
            progress.nodes += 1
            choice = _evaluate_node(relaxation, contests, attack, stop_at, record)
        if not move_on(attack, choice):
            return FINISHED
    return PAUSED
