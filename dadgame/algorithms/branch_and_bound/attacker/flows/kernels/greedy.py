"""A primal heuristic: spend the rest of the budget greedily against the shadow prices."""

from dadgame.algorithms.branch_and_bound.attacker.flows.kernels.lagrangian import Lagrangian
from dadgame.algorithms.branch_and_bound.attacker.kernels.attack import AttackState
from dadgame.algorithms.branch_and_bound.kernels.contests import Contests
from dadgame.algorithms.branch_and_bound.kernels.plan import (
    FREE,
    ONE_LESS,
    ONE_MORE,
    is_open,
    spend,
)
from dadgame.runtime.jit import kernel, part, wide


@kernel
def try_units(attack: AttackState, component: int, units: int) -> None:
    """Add attack units for a trial, or take them back."""
    spend(attack.plan, component, units)
    attack.setting[component] += units


@part
def complete_greedily(
    relaxation: Lagrangian, contests: Contests, attack: AttackState, needed: float
) -> float:
    """Return the damage that the prices predict, and keep the completion if it passes `needed`."""
    plan, targets, stakes = attack.plan, relaxation.knapsack.targets, relaxation.stakes
    kept, trial = relaxation.completions[0], relaxation.completions[1]
    length, damage, mean = 0, 0.0, contests.odds.shape[1] - 1
    while True:
        chosen, top, top_gain = wide(-1), 0.0, 0.0
        for place in range(relaxation.knapsack.packing.targets):
            component = wide(targets[place].component)
            if stakes[place] > 0 and is_open(plan, component):
                setting, price = attack.setting[component], max(plan.prices[component, 0], FREE)
                fall = contests.odds[setting, mean] - contests.odds[setting + 1, mean]
                if stakes[place] * fall > top * price:
                    chosen, top_gain = component, stakes[place] * fall
                    top = top_gain / price
        if chosen < 0:
            break
        try_units(attack, chosen, ONE_MORE)
        trial[length], length, damage = chosen, length + 1, damage + top_gain
    for place in range(length):
        try_units(attack, wide(trial[place]), ONE_LESS)
        if damage > needed:
            kept[place], kept[place + 1] = trial[place], -1
    return damage
