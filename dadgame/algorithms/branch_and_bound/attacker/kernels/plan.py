"""A plan under construction. Both players branch on "one more unit here" or "no more here"."""

from typing import NamedTuple

import numpy as np

from dadgame.frozen import Floats, Units
from dadgame.players import AllocationSpace
from dadgame.runtime.jit import Array, kernel, part, wide

DEPTH, ROOT, CLOSINGS = range(3)
FREE = 1e-150
"""Stands for a price of 0 in a ratio."""
Region = tuple[Units, Units]
"""The plans from `least` to `most` units."""


class Plan(NamedTuple):
    """A node of a depth-first search over one player's plans, with the way back."""

    units: Array
    most: Array
    """[component]: its cap. Closing a component lowers this to its units."""
    prices: Array
    """[component, row]. Row 0 is the budget, and the others are side constraints."""
    left: Array
    """[row]"""
    path: Array
    """[depth]: the component that got a unit there."""
    marks: Array
    """[depth]: how many closings had been made by then."""
    closings: Array
    """[closing, 2]: the component and its former cap."""
    cursor: Array
    """DEPTH, the ROOT depth at which the search ends, and the number of CLOSINGS."""


def new_plan(space: AllocationSpace) -> Plan:
    """A plan at the root of the search over all of `space`."""
    count = len(space.most)
    cheapest_first = np.argsort(space.prices)
    spare = (space.most - space.least)[cheapest_first]
    before = np.cumsum(spare * space.prices[cheapest_first]) - spare * space.prices[cheapest_first]
    depth = int(spare[before <= space.budget + space.slack[0]].sum()) + 2
    plan = Plan(
        units=np.zeros(count, dtype=np.int32),
        most=np.zeros(count, dtype=np.int32),
        prices=np.ascontiguousarray(space.rows.T),
        left=np.zeros(len(space.rows)),
        path=np.zeros(depth, dtype=np.int32),
        marks=np.zeros(depth, dtype=np.int32),
        closings=np.zeros((count, 2), dtype=np.int32),
        cursor=np.zeros(3, dtype=np.int64),
    )
    restart(plan, space, space.least, space.most)
    return plan


def restart(plan: Plan, space: AllocationSpace, least: Units, most: Units) -> None:
    """Put a plan at the root of the search over the plans from `least` to `most`."""
    plan.units[:], plan.most[:], plan.cursor[:] = least, most, 0
    plan.left[:] = spendable(space) - space.rows @ least


def spendable(space: AllocationSpace) -> Floats:
    """Each row's limit, without the fraction that whole prices cannot use."""
    limits = space.row_high + space.slack
    return np.where((space.rows % 1 == 0).all(axis=1), np.floor(limits), limits)


def budget_to_share(plan: Plan) -> float:
    """What is left to spend in the branch that `split_off` would give away; −1 if there is none."""
    taken = plan.path[plan.cursor[ROOT] : plan.cursor[DEPTH]]
    return float(plan.left[0] + plan.prices[taken, 0].sum()) if len(taken) else -1.0


def split_off(plan: Plan) -> Region | None:
    """Give away the shallowest branch that is still to come."""
    depth, root, closings = plan.cursor
    if root >= depth:
        return None
    least, most = plan.units.copy(), plan.most.copy()
    np.subtract.at(least, plan.path[root:depth], 1)
    later = plan.closings[plan.marks[root] : closings]
    most[later[:, 0]] = later[:, 1]
    most[plan.path[root]] = least[plan.path[root]]
    plan.cursor[ROOT] += 1
    return least, most


@kernel
def is_open(plan: Plan, component: int) -> bool:
    """Can the component take one more unit?"""
    fits: bool = plan.units[component] < plan.most[component]
    for row in range(len(plan.left)):
        fits &= plan.prices[component, row] <= plan.left[row]
    return fits


@kernel
def spend(plan: Plan, component: int, units: int) -> None:
    """Add units, or take them back."""
    plan.units[component] += units
    for row in range(len(plan.left)):
        plan.left[row] -= units * plan.prices[component, row]


ONE_MORE, ONE_LESS = wide(1), wide(-1)


@kernel
def close(plan: Plan, component: int) -> None:
    """Allow no more units on a component, from this node down."""
    if plan.units[component] < plan.most[component]:
        place = plan.cursor[CLOSINGS]
        plan.closings[place, 0], plan.closings[place, 1] = component, plan.most[component]
        plan.most[component] = plan.units[component]
        plan.cursor[CLOSINGS] += 1


@part
def descend(plan: Plan, component: int) -> None:
    """Enter the branch with one more unit on a component."""
    depth = plan.cursor[DEPTH]
    plan.path[depth], plan.marks[depth] = component, plan.cursor[CLOSINGS]
    plan.cursor[DEPTH] += 1
    spend(plan, component, ONE_MORE)


@part
def retreat(plan: Plan) -> bool:
    """Leave a finished branch for its sibling, "no more here". False if the search is over."""
    if plan.cursor[DEPTH] == plan.cursor[ROOT]:
        return False
    plan.cursor[DEPTH] -= 1
    depth = plan.cursor[DEPTH]
    for place in range(plan.marks[depth], plan.cursor[CLOSINGS]):
        plan.most[plan.closings[place, 0]] = plan.closings[place, 1]
    plan.cursor[CLOSINGS] = plan.marks[depth]
    spend(plan, wide(plan.path[depth]), ONE_LESS)
    close(plan, wide(plan.path[depth]))
    return True
