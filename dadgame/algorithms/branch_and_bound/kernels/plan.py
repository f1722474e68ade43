"""A plan under construction. Both players branch on "one more unit here" or "no more here"."""

from typing import NamedTuple

import numpy as np

from dadgame.frozen import Units
from dadgame.players import AllocationSpace
from dadgame.runtime.jit import Array, kernel, part, wide
from dadgame.runtime.records import Index, new, zeros

FREE = 1e-150
"""Stands for a price of 0 in a ratio."""
ONE_MORE, ONE_LESS = wide(1), wide(-1)
Region = tuple[Units, Units]
"""The plans from `least` to `most` units."""


class Branch:
    component: Index
    """It got one more unit here."""
    closings: Index
    """How many closings had been made by then."""


class Closing:
    component: Index
    former_cap: Index


class Cursor:
    depth: int
    root: int
    """The depth at which the search ends. The branches above it went to other workers."""
    closings: int
    cheapest: float
    """The least price of a unit."""


class Plan(NamedTuple):
    """A node of a depth-first search over one player's plans, with the way back."""

    units: Array
    most: Array
    """[component]: its cap. *Closing* a component lowers this to its units."""
    prices: Array
    """[component, row]. Row 0 is the budget, and the others are side constraints."""
    left: Array
    """[row]"""
    path: Array
    """[depth]"""
    closings: Array
    cursor: Cursor


def new_plan(space: AllocationSpace) -> Plan:
    """A plan at the root of the search over all of `space`."""
    count = len(space.most)
    plan = Plan(
        units=np.zeros(count, dtype=np.int32),
        most=np.zeros(count, dtype=np.int32),
        prices=np.ascontiguousarray(space.rows.T),
        left=np.zeros(len(space.rows)),
        path=zeros(Branch, space.most_units + 2),
        closings=zeros(Closing, count),
        cursor=new(Cursor, cheapest=space.prices.min(where=space.most > 0, initial=np.inf)),
    )
    restart(plan, space, (space.least, space.most))
    return plan


def restart(plan: Plan, space: AllocationSpace, region: Region) -> None:
    """Put a plan at the root of the search over a region."""
    plan.units[:], plan.most[:] = region
    plan.left[:] = space.spendable - space.rows @ region[0]
    plan.cursor.depth = plan.cursor.root = plan.cursor.closings = 0


def budget_to_share(plan: Plan) -> float:
    """What is left to spend in the branch that `split_off` would give away; −1 if there is none."""
    taken = plan.path["component"][plan.cursor.root : plan.cursor.depth]
    return float(plan.left[0] + plan.prices[taken, 0].sum()) if len(taken) else -1.0


def split_off(plan: Plan) -> Region | None:
    """Give away the shallowest branch that is still to come."""
    cursor = plan.cursor
    if not len(taken := plan.path[cursor.root : cursor.depth]):
        return None
    least, most, first = plan.units.copy(), plan.most.copy(), taken[0]
    np.subtract.at(least, taken["component"], 1)
    later = plan.closings[first.closings : cursor.closings]
    most[later["component"]] = later["former_cap"]
    most[first.component] = least[first.component]
    cursor.root += 1
    return least, most


@part
def is_open(plan: Plan, component: int) -> bool:
    """Can the component take one more unit?"""
    if plan.units[component] >= plan.most[component]:
        return False
    fits = True
    for row in range(len(plan.left)):
        fits &= plan.prices[component, row] <= plan.left[row]
    return fits


@part
def spend(plan: Plan, component: int, units: int) -> None:
    """Add units, or take them back."""
    plan.units[component] += units
    for row in range(len(plan.left)):
        plan.left[row] -= units * plan.prices[component, row]


@part
def close(plan: Plan, component: int) -> None:
    """Allow no more units on a component, from this node down."""
    if plan.units[component] < plan.most[component]:
        closing = plan.closings[plan.cursor.closings]
        closing.component, closing.former_cap = component, plan.most[component]
        plan.most[component] = plan.units[component]
        plan.cursor.closings += 1


@part
def reopen(plan: Plan, kept: int) -> None:
    """Undo all closings but the first `kept`."""
    for place in range(kept, plan.cursor.closings):
        plan.most[plan.closings[place].component] = plan.closings[place].former_cap
    plan.cursor.closings = kept


@kernel
def branch(plan: Plan, component: int) -> None:
    """Enter the branch with one more unit on a component."""
    taken = plan.path[plan.cursor.depth]
    taken.component, taken.closings = component, plan.cursor.closings
    plan.cursor.depth += 1
    spend(plan, component, ONE_MORE)


@kernel
def backtrack(plan: Plan) -> bool:
    """Leave a finished branch for its sibling, "no more here". False if the search is over."""
    cursor = plan.cursor
    if cursor.depth == cursor.root:
        return False
    cursor.depth -= 1
    taken = plan.path[cursor.depth]
    reopen(plan, wide(taken.closings))
    spend(plan, wide(taken.component), ONE_LESS)
    close(plan, wide(taken.component))
    return True
