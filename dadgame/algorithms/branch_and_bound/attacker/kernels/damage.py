"""How much the rest of the attacker's budget can destroy of the flows that a survey found.

Let the operator stick to those flows, and drop what further attack hits. That is a feasible way to
operate, so what it keeps is a floor under every completion of the attack.
"""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.arena import Arena
from dadgame.algorithms.branch_and_bound.attacker.kernels.cells import Cells
from dadgame.algorithms.branch_and_bound.attacker.kernels.plan import FREE, Plan, close, is_open
from dadgame.recourse.network.kernels.flows import ALL, heap_pop, heap_push
from dadgame.runtime.jit import Array, kernel, part, wide

LENIENCE = 3.0
"""A defended target gets this many rations. Such targets are few, so the attacker runs out of
them, and holding their flow back would cost more than it saves."""


class Targets(NamedTuple):
    """The components that can still be attacked at a node."""

    listed: Array
    exposure: Array
    """[place in `listed`]: the payoff that depends on the component's flow."""
    best_gain: Array
    """[place in `listed`]: the most that one unit on it destroys."""
    keys: Array
    items: Array


def new_targets(components: int, levels: int) -> Targets:
    """Room for every unit that the attacker could place."""
    units = components * levels + 1
    return Targets(
        np.zeros(components, dtype=np.uint32),
        np.zeros(components),
        np.zeros(components),
        np.zeros(units),
        np.zeros(units, dtype=np.uint32),
    )


@kernel
def list_targets(arena: Arena, cells: Cells, plan: Plan, targets: Targets) -> int:
    """List the open components that further attack can hurt. Return how many."""
    count = 0
    for component in range(len(plan.units)):
        if is_open(plan, component):
            spare = plan.most[component] - plan.units[component]
            if arena.rates[cells.setting[component], spare] > 0:
                targets.listed[count] = component
                count += 1
    return count


@kernel
def _share(arena: Arena, setting: int, more: int, bend: float) -> float:
    """The share of a component's flow that `more` units are charged with. See `flow_floor`."""
    if bend == 0:
        return float(arena.rates[setting, more])
    return float(min(arena.decays[setting, more] / (1 + bend), 1.0))


@part
def spread(
    arena: Arena, cells: Cells, plan: Plan, targets: Targets, count: int, ration: float, bend: float
) -> None:
    """Allow each target only so much flow that a unit of budget destroys at most `ration`.

    Any allowances give a valid floor. These make it strong, by leaving nothing worth attacking.
    """
    for arc in range(len(cells.allowance)):
        cells.allowance[arc] = ALL
    for place in range(count):
        component = targets.listed[place]
        setting, rate = wide(cells.setting[component]), 0.0
        for more in range(1, plan.most[component] - plan.units[component] + 1):
            rate = max(rate, _share(arena, setting, more, bend) / more)
            if rate * (more + 1) >= 1:
                break
        if (
            arena.rates[setting, 1] < 1
            and setting - plan.units[component] != arena.origin[component]
        ):
            rate /= LENIENCE
        for entry in range(arena.first[component], arena.first[component + 1]):
            arc = arena.arcs[entry]
            flow = ration * plan.prices[component, 0] / (rate * arena.worth[arc])
            if flow < ALL:
                cells.allowance[arc] = wide(flow) + 1


@part
def _queue_units(
    arena: Arena, cells: Cells, plan: Plan, targets: Targets, count: int, bend: float
) -> int:
    """Queue every affordable unit by its damage per price. Return the queue's length."""
    size = wide(0)
    for place in range(count):
        component = targets.listed[place]
        setting, price = wide(cells.setting[component]), plan.prices[component, 0]
        exposure = before = best_gain = 0.0
        for entry in range(arena.first[component], arena.first[component + 1]):
            exposure += cells.load[arena.arcs[entry]] * arena.worth[arena.arcs[entry]]
        for more in range(1, plan.most[component] - plan.units[component] + 1):
            if exposure == 0 or before == 1 or more * price > plan.left[0]:
                break
            share = _share(arena, setting, more, bend)
            gain, before = exposure * (share - before), share
            if gain > 0:
                best_gain = max(best_gain, gain)
                item = 2 * place + (share == 1)
                heap_push(targets.keys, targets.items, size, -gain / max(price, FREE), item)
                size += 1
        targets.exposure[place], targets.best_gain[place] = exposure, best_gain
    return size


@part
def tangent_scale(bend: float) -> float:
    """The tangent to exp(−x) at `bend` is this, times 1 − x / (1 + bend)."""
    return float(np.exp(-bend) * (1 + bend))


@kernel
def flow_floor(
    arena: Arena, cells: Cells, plan: Plan, targets: Targets, count: int,
    payoff: float, bend: float, enough: float, ration: float
) -> tuple[float, float, float]:  # fmt: skip
    """A floor under all completions of the attack; the `bend` that would suit it best; and the
    budget that it spends on units that destroy more than the ration.

    With bend 0, each unit is charged the flow that it can expect to destroy, as if no other unit
    hit the same path, and a fractional knapsack finds the worst that the budget can do.

    That counts a path in series several times. For maximum flow, a path keeps exp(−x) of its flow,
    where x sums the `decays` along it. This is at least 0, and at least its tangent at x = bend,
    which is again linear in the components and so again gives a knapsack.

    A target whose first unit alone would lift the floor to `enough` is closed.
    """
    size = _queue_units(arena, cells, plan, targets, count, bend)
    left, worn, wiped, margin, beyond = plan.left[0], 0.0, 0.0, 0.0, 0.0
    while size > 0:
        ratio, item = -targets.keys[0], targets.items[0]
        price = max(plan.prices[targets.listed[item >> 1], 0], FREE)
        paid = price if price <= FREE else min(price, left)
        if ratio > ration * 1.0001:
            beyond += paid
        if item & 1:
            wiped += ratio * paid
        else:
            worn += ratio * paid
        if paid < price:
            margin = ratio
            break
        left = max(left - paid, 0.0)
        size -= 1
        heap_pop(targets.keys, targets.items, size)
    scale = tangent_scale(bend)
    floor = scale * (payoff - (wiped + worn) * (1 + 1e-14))  # so that no closing rests on rounding
    for place in range(count if floor < enough else 0):
        component = wide(targets.listed[place])
        waste = margin * plan.prices[component, 0] - targets.best_gain[place]
        if floor + scale * waste >= enough:
            close(plan, component)
    better = worn * (1 + bend) / (payoff - wiped) if payoff > wiped else bend
    return floor, min(better, 3.0), beyond
