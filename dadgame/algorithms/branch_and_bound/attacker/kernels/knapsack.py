"""The knapsack bound: how much the rest of the attacker's budget can destroy of a known solution.

Let the operator keep that solution, and give up the use of whatever further attack hits. That is a
feasible way to operate, so what it keeps is a floor under every completion of the attack.
"""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.attack import AttackState
from dadgame.algorithms.branch_and_bound.kernels.contests import Contests
from dadgame.algorithms.branch_and_bound.kernels.plan import FREE, close
from dadgame.runtime.jit import Array, kernel, part, wide
from dadgame.runtime.records import Index, new, zeros
from dadgame.runtime.tolerances import ROUNDING


class Target:
    """A component that can still be attacked."""

    component: Index
    exposure: float
    """The payoff that the solution loses, in expectation, if it must do without the component."""
    best_gain: float
    """The most that one unit on it destroys."""


class Item:
    """One attack unit."""

    ratio: float
    price: float
    total: bool
    """Does it take all that is left of its target?"""


class Packing:
    targets: int
    partial: float
    """What the knapsack's items destroy: those that are not `total`, and those that are."""
    total: float


class Knapsack(NamedTuple):
    targets: Array
    items: Array
    """The best ones, by falling ratio."""
    packing: Packing


def new_knapsack(components: int, depth: int) -> Knapsack:
    """Room for attacks of up to `depth` units."""
    return Knapsack(zeros(Target, components), zeros(Item, depth + 2), new(Packing))


@part
def share(contests: Contests, setting: int, more: int, tangent: float) -> float:
    """The share of a target's exposure that `more` units are charged with. See `knapsack_floor`."""
    if tangent == 0:
        return float(contests.rates[setting, more])
    return float(min(contests.decays[setting, more] / (1 + tangent), 1.0))


@part
def tangent_scale(tangent: float) -> float:
    """The tangent to exp(−x) at this point is the scale times 1 − x / (1 + tangent)."""
    return float(np.exp(-tangent) * (1 + tangent))


@part
def _select_items(
    contests: Contests, attack: AttackState, knapsack: Knapsack, tangent: float
) -> int:
    """Keep the units with the most damage per price, until they use up the budget."""
    plan, items, left = attack.plan, knapsack.items, attack.plan.left[0]
    count, paid = 0, 0.0
    for place in range(knapsack.packing.targets):
        target, before = knapsack.targets[place], 0.0
        component, target.best_gain = target.component, 0.0
        setting, price = attack.setting[component], plan.prices[component, 0]
        for more in range(1, plan.most[component] - plan.units[component] + 1):
            if target.exposure == 0 or before == 1 or more * price > left:
                break
            after = share(contests, setting, more, tangent)
            gain, before = target.exposure * (after - before) if after > before else 0.0, after
            target.best_gain, ratio = max(target.best_gain, gain), gain / max(price, FREE)
            if ratio == 0 or (paid > left and ratio <= items[count - 1].ratio):
                continue
            hole = count
            while hole > 0 and items[hole - 1].ratio < ratio:
                items[hole], hole = items[hole - 1], hole - 1
            items[hole].ratio, items[hole].price, items[hole].total = ratio, price, after == 1
            count, paid = count + 1, paid + price
            while count == len(items) or paid - items[count - 1].price > left:
                count, paid = count - 1, paid - items[count - 1].price
    return count


@kernel
def knapsack_floor(
    contests: Contests,
    attack: AttackState,
    knapsack: Knapsack,
    payoff: float,
    tangent: float,
    cutoff: float,
) -> float:
    """A floor under all completions of the attack, from a solution's payoff and exposures.

    With `tangent` 0, each unit is charged the exposure that it can expect to destroy, as if no
    other unit hit the same use, and a fractional knapsack finds the worst that the budget can do.

    That counts a path in series several times. In a maximum flow, a path keeps exp(−x) of its flow,
    where x sums the `decays` along it. This is at least 0, and at least its tangent at any point,
    which is again linear in the components and so again gives a knapsack.

    A target is closed if spending one unit on it already lifts the floor to the cutoff.
    """
    plan, packing, left, margin = attack.plan, knapsack.packing, attack.plan.left[0], 0.0
    packing.partial = packing.total = 0.0
    for place in range(_select_items(contests, attack, knapsack, tangent)):
        item = knapsack.items[place]
        paid = max(min(item.price, left), FREE * (item.price <= FREE))
        if paid > 0:
            packing.total += item.ratio * paid if item.total else 0.0
            packing.partial += 0.0 if item.total else item.ratio * paid
        left -= item.price
        if left <= 0 < item.price:
            margin = item.ratio
            break
    scale = tangent_scale(tangent)
    floor = scale * (payoff - (packing.partial + packing.total) * (1 + ROUNDING))
    for place in range(packing.targets if -np.inf < floor < cutoff else 0):
        target = knapsack.targets[place]
        waste = margin * plan.prices[target.component, 0] - target.best_gain
        if floor + scale * waste >= cutoff:
            close(plan, wide(target.component))
    return floor
