"""A pool of the operator's solutions, which bounds an attack without solving anything.

The operator can always keep to one pooled solution and bear its losses. So an attack that gets
below the cutoff must get every pooled solution below it. Those still above are the node's *rows*.
"""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.attack import AGAIN, PRUNE, Attack
from dadgame.algorithms.branch_and_bound.attacker.kernels.knapsack import Knapsack, knapsack_floor
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.cache import POOLED, Cache, Entry
from dadgame.algorithms.branch_and_bound.kernels.contests import Contests
from dadgame.algorithms.branch_and_bound.kernels.plan import FREE, is_open
from dadgame.runtime.jit import Array, kernel, part, wide
from dadgame.runtime.records import Index, Single, new, zeros

NO_ROWS = -3
_NEAR_TIGHTEST = 1.3
"""Rows within this factor of the tightest go first, where the nodes below look for theirs."""


class Solution:
    payoff: float
    first: Index
    count: Index


class PoolState:
    solutions: int
    generation: int
    """Rises when the pool is emptied."""
    rows_near_leaves: int


class SolutionPool(NamedTuple):
    solutions: Array
    contains: Array
    """[component, solution]"""
    loss: Array
    """[component]: its largest loss in any solution."""
    state: PoolState


class Row:
    solution: Index
    size: Single
    """About how many branches it leaves."""
    value: float
    """The solution's expected payoff under the node's attack."""


class RowList:
    """A node takes over its parent's rows only as far as it needs them."""

    count: int
    inherited: int
    """How many of the parent's rows it has gone through; −1 if it starts from the pool."""
    seen: int
    """How many of the pool's solutions it, or its parent, has gone through."""
    cutoff: float
    generation: int


class Rows(NamedTuple):
    """One search's rows."""

    rows: Array
    """[depth, place]"""
    lists: Array
    """[depth]"""


def new_pool(components: int, room: int, rows_near_leaves: int) -> SolutionPool:
    """An empty pool."""
    return SolutionPool(
        solutions=zeros(Solution, room),
        contains=np.zeros((components, room), dtype=np.uint8),
        loss=np.zeros(components),
        state=new(PoolState, generation=1, rows_near_leaves=rows_near_leaves),
    )


@part
def add_solution(pool: SolutionPool, cache: Cache, entry: Entry) -> None:
    """Pool an outcome's solution, if there is room."""
    entry.status, number = POOLED, pool.state.solutions
    if number < len(pool.solutions):
        solution = pool.solutions[number]
        solution.payoff, solution.first, solution.count = entry.payoff, entry.first, entry.count
        for place in range(entry.first, entry.first + entry.count):
            use = cache.uses[place]
            pool.contains[use.component, number] = 1
            pool.loss[use.component] = max(pool.loss[use.component], use.loss)
        pool.state.solutions += 1


@part
def inherit_rows(rows: Rows, depth: int) -> None:
    """Call on entering a child at this depth."""
    parent, child = rows.lists[depth - 1], rows.lists[depth]
    child.count, child.inherited, child.seen = 0, 0, parent.seen
    child.cutoff, child.generation = parent.cutoff, parent.generation


@kernel
def _extend(
    pool: SolutionPool, rows: Rows, contests: Contests, attack: Attack, at_risk: Array, wanted: int
) -> int:
    """Lengthen the node's list to `wanted` rows, or as far as it goes. Return the work done."""
    depth, cutoff = attack.plan.cursor.depth, attack.progress.cutoff
    own, listed = rows.lists[depth], rows.rows[depth]
    if own.cutoff != cutoff or own.generation != pool.state.generation:
        own.count, own.inherited, own.seen = 0, -1, 0
        own.cutoff, own.generation = cutoff, pool.state.generation
    count, work = own.count, 0
    if own.inherited >= 0:
        added, parent = attack.plan.path[depth - 1].component, rows.rows[depth - 1]
        setting, contains, place = attack.setting[added], pool.contains[added], own.inherited
        lost = contests.settings[setting].lost - contests.settings[setting - 1].lost
        loss, end = pool.loss[added] * lost, rows.lists[depth - 1].count
        while place < end and count < wanted:
            number = parent[place].solution
            value = parent[place].value - loss * contains[number]
            listed[count].solution, listed[count].value = number, value
            count, place = count + (value >= cutoff), place + 1
        own.inherited, work = place, (place - own.inherited) // 6
    while own.seen < pool.state.solutions and count < wanted:
        value = pool.solutions[own.seen].payoff
        for component in at_risk:
            if pool.contains[component, own.seen]:
                value -= pool.loss[component] * contests.settings[attack.setting[component]].lost
        listed[count].solution, listed[count].value = own.seen, value
        count, own.seen, work = count + (value >= cutoff), own.seen + 1, work + 1
    own.count = count
    return work


@part
def _list_targets(
    pool: SolutionPool, cache: Cache, contests: Contests, attack: Attack, knapsack: Knapsack,
    row: Row, last: bool,
) -> None:  # fmt: skip
    """List a row's open components. For the `last` unit, only those that are enough alone."""
    solution, count, slack = pool.solutions[row.solution], 0, row.value - attack.progress.cutoff
    for place in range(solution.first, solution.first + solution.count):
        component = wide(cache.uses[place].component)
        more = 1 if last else attack.plan.most[component] - attack.plan.units[component]
        if is_open(attack.plan, component):
            gain = pool.loss[component] * contests.rates[attack.setting[component], more]
            target = knapsack.targets[count]
            target.component, target.exposure, target.best_gain = (
                component,
                pool.loss[component],
                gain,
            )
            count += gain > (slack if last else 0)
    knapsack.packing.targets = count


@part
def _keep_enough(pool: SolutionPool, knapsack: Knapsack, row: Row, cutoff: float) -> None:
    """Of the last unit's targets, keep those that also get this row below the cutoff."""
    targets, count = knapsack.targets, 0
    for place in range(knapsack.packing.targets):
        component, gain = targets[place].component, targets[place].best_gain
        targets[count].component, targets[count].best_gain = component, gain
        count += row.value - gain * pool.contains[component, row.solution] < cutoff
    knapsack.packing.targets = count


@part
def _tightest_row(
    pool: SolutionPool, cache: Cache, contests: Contests, attack: Attack, listed: Array
) -> tuple[int, int]:
    """Size the rows up, and move the tight ones to the front. Return the tightest, and the work."""
    plan, least, work = attack.plan, np.inf, 0
    for place in range(len(listed)):
        row, size = listed[place], 0.0
        solution = pool.solutions[row.solution]
        scale = 1 / (row.value - attack.progress.cutoff + FREE)
        for item in range(solution.first, solution.first + solution.count):
            component = cache.uses[item].component
            gain = pool.loss[component] * contests.rates[attack.setting[component], 1]
            size += min(gain * scale, 1.0) * (plan.units[component] < plan.most[component])
        row.size, least, work = size, min(least, size), work + solution.count // 4
    front, tightest = 0, 0
    for place in range(len(listed)):
        row, first = listed[place], listed[front]
        if row.size <= least * _NEAR_TIGHTEST:
            number, size, value = row.solution, row.size, row.value
            row.solution, row.size, row.value = first.solution, first.size, first.value
            first.solution, first.size, first.value = number, size, value
            tightest, front = front if size < listed[tightest].size else tightest, front + 1
    return tightest, work


@part
def _most_wanted(pool: SolutionPool, attack: Attack, knapsack: Knapsack, listed: Array) -> int:
    """The open target that does the most to the first rows, per price; AGAIN if none is left."""
    chosen, top = wide(AGAIN), -1.0
    for place in range(knapsack.packing.targets):
        target, score = knapsack.targets[place], 0.0
        if is_open(attack.plan, target.component):
            for row in range(min(len(listed), pool.state.rows_near_leaves)):
                if pool.contains[target.component, listed[row].solution]:
                    slack = listed[row].value - attack.progress.cutoff + FREE
                    score += min(target.best_gain / slack, 1.0)
            score = (
                (score + FREE)
                * target.best_gain
                / max(attack.plan.prices[target.component, 0], FREE)
            )
            if score > top:
                chosen, top = wide(target.component), score
    return chosen


@kernel
def bound_by_rows(
    pool: SolutionPool, rows: Rows, cache: Cache, contests: Contests, attack: Attack,
    knapsack: Knapsack, at_risk: Array,
) -> tuple[int, int]:  # fmt: skip
    """Return a component to branch on, PRUNE, AGAIN or NO_ROWS; and the work done.

    The last unit must do for all rows at once. With more units, the knapsack bound applies to the
    tightest row, and the search branches on that row's components.
    """
    plan, depth = attack.plan, attack.plan.cursor.depth
    own, listed, cheapest = rows.lists[depth], rows.rows[depth], plan.cursor.cheapest
    last, done, work = plan.left[0] < 2 * cheapest, 0, 0
    while True:
        wanted = wide(2 * done + 8 if last else len(listed))
        work += _extend(pool, rows, contests, attack, at_risk, wanted)
        if own.count == 0:
            return wide(NO_ROWS), work
        tightest = 0
        if not last:
            near = plan.left[0] < 3 * cheapest
            sized = min(own.count, pool.state.rows_near_leaves) if near else own.count
            tightest, sizing = _tightest_row(pool, cache, contests, attack, listed[:sized])
            work += sizing
        if done == 0:
            _list_targets(pool, cache, contests, attack, knapsack, listed[tightest], last)
            work += 10 + pool.solutions[listed[tightest].solution].count // 2
        if not last:
            break
        while done < own.count and knapsack.packing.targets:
            work += 1 + knapsack.packing.targets // 6
            _keep_enough(pool, knapsack, listed[done], attack.progress.cutoff)
            done += 1
        if knapsack.packing.targets == 0:
            return wide(PRUNE), work
        if own.count < wanted:
            return wide(knapsack.targets[0].component), work
    floor = knapsack_floor(contests, attack, knapsack, listed[tightest].value, 0.0)
    attack.nodes[depth].floor = max(attack.nodes[depth].floor, floor)
    if floor >= attack.progress.cutoff or knapsack.packing.targets == 0:
        return wide(PRUNE), work
    choice = _most_wanted(pool, attack, knapsack, listed[: own.count])
    return choice, work + 4 * knapsack.packing.targets
