"""Guesses at a good attack, read from the cuts that a survey met. They prove nothing."""

from dadgame.algorithms.branch_and_bound.attacker.kernels.arena import Arena
from dadgame.algorithms.branch_and_bound.attacker.kernels.cells import Cells
from dadgame.algorithms.branch_and_bound.attacker.kernels.damage import Targets
from dadgame.algorithms.branch_and_bound.attacker.kernels.hunt import (
    NO,
    Hunt,
    consider,
    exact_payoff,
    shift,
)
from dadgame.algorithms.branch_and_bound.attacker.kernels.plan import (
    FREE,
    ONE_LESS,
    ONE_MORE,
    Plan,
    is_open,
)
from dadgame.recourse.network.kernels.residual import Graph
from dadgame.runtime.jit import part, wide

HELD_BACK_WEIGHT, PRICED_HELD_BACK_WEIGHT = 5.0, 2.0
"""Closing a target that its ration holds back lifts the floor most, so such targets go first."""
REPEAT_WEIGHT = 0.3
"""A further unit on a target changes less than a first one."""


@part
def read_cut(
    graph: Graph, arena: Arena, cells: Cells, plan: Plan, targets: Targets, hunt: Hunt, count: int
) -> tuple[int, float, float]:
    """From the shadow prices: the target to branch on, or −1 if none carries flow; what the
    rations hold back of the cut; and what they let through."""
    chosen, top, withheld, rationed = wide(-1), 0.0, 0.0, 0.0
    weight = PRICED_HELD_BACK_WEIGHT if graph.priced else HELD_BACK_WEIGHT
    for place in range(count):
        component = wide(targets.listed[place])
        setting, stake, held = cells.setting[component], 0.0, 0.0
        hunt.stakes[place] = 0.0
        if targets.exposure[place] == 0:
            continue
        for entry in range(arena.first[component], arena.first[component + 1]):
            arc = arena.arcs[entry]
            price = cells.pressure[arc] * graph.unit
            stake += price * arena.steepest[arc]
            shortfall = arena.capacity[arc, arena.span[setting, 1]] - cells.allowance[arc]
            if shortfall > 0:
                held += price * shortfall
                rationed += price * cells.allowance[arc]
        hunt.stakes[place], withheld = stake, withheld + held
        score = weight * held + targets.exposure[place]
        score *= REPEAT_WEIGHT if plan.units[component] else 1.0
        score /= max(plan.prices[component, 0], FREE)
        if chosen < 0 or score > top:
            chosen, top = component, score
    return chosen, withheld, rationed


@part
def plan_strike(
    arena: Arena, cells: Cells, plan: Plan, targets: Targets, hunt: Hunt, count: int, needed: float
) -> float:
    """Spend the rest of the budget greedily on the cut, and return what that destroys of it.

    The strike is kept if it destroys more than `needed`.
    """
    cut, mean = 0, arena.odds.shape[1] - 1
    for place in range(count):
        if hunt.stakes[place] > 0:
            targets.items[cut], targets.keys[cut] = targets.listed[place], hunt.stakes[place]
            cut += 1
    length, damage, kept, trial = 0, 0.0, hunt.strikes[0], hunt.strikes[1]
    while True:
        chosen, top, top_gain = wide(-1), 0.0, 0.0
        for place in range(cut):
            component = wide(targets.items[place])
            if is_open(plan, component):
                setting, price = cells.setting[component], max(plan.prices[component, 0], FREE)
                fall = arena.odds[setting, mean] - arena.odds[setting + 1, mean]
                gain = targets.keys[place] * fall
                if gain > top * price:
                    chosen, top, top_gain = component, gain / price, gain
        if chosen < 0:
            break
        shift(cells, plan, chosen, ONE_MORE)
        trial[length], length, damage = chosen, length + 1, damage + top_gain
    for place in range(length):
        shift(cells, plan, wide(trial[place]), ONE_LESS)
        if damage > needed:
            kept[place], kept[place + 1] = trial[place], -1
    return damage


@part
def try_strike(graph: Graph, arena: Arena, cells: Cells, plan: Plan, hunt: Hunt) -> None:
    """Score the strike that was kept, if any."""
    length, units = 0, hunt.strikes[0]
    while units[length] >= 0:
        shift(cells, plan, wide(units[length]), ONE_MORE)
        length += 1
    if length > 0:
        consider(hunt, plan, exact_payoff(graph, arena, cells, NO))
    for place in range(length):
        shift(cells, plan, wide(units[place]), ONE_LESS)
