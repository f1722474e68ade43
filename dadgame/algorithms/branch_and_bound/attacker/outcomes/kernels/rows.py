"""Bounds and branches from the solution pool.

The operator can always keep to one pooled solution and bear its losses. So an attack that gets
below the cutoff must get every pooled solution below it. Those still above are the node's *rows*.
"""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.attack import AGAIN, PRUNE, AttackState
from dadgame.algorithms.branch_and_bound.attacker.kernels.knapsack import Knapsack, knapsack_floor
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.cache import Cache
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.solution_pool import SolutionPool
from dadgame.algorithms.branch_and_bound.kernels.contests import Contests
from dadgame.algorithms.branch_and_bound.kernels.plan import FREE, close, is_open
from dadgame.runtime.jit import Array, kernel, part, wide
from dadgame.runtime.records import Index, Single

NO_ROWS = -3
_NEAR_TIGHTEST = 1.3
"""Rows within this factor of the tightest go first, where the nodes below look for theirs."""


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
    child: int
    """The component of the branch that has just been finished, or −1."""
    child_began: int
    """When that branch began, by the pool's clock."""


class SolutionRows(NamedTuple):
    """One search's rows."""

    rows: Array
    """[depth, place]"""
    lists: Array
    """[depth]"""
    relied_on: Array
    """Scratch space for a list of solutions."""


@part
def enter_child(pool: SolutionPool, rows: SolutionRows, depth: int, component: int) -> None:
    """Call before the node at this depth branches."""
    parent, child = rows.lists[depth], rows.lists[depth + 1]
    parent.child, parent.child_began = component, pool.state.clock + 1
    child.count, child.inherited, child.seen, child.child = 0, 0, parent.seen, -1
    child.cutoff, child.generation = parent.cutoff, parent.generation


@part
def _extend(
    pool: SolutionPool,
    rows: SolutionRows,
    contests: Contests,
    attack: AttackState,
    at_risk: Array,
    wanted: int,
) -> int:
    """Lengthen the node's list to `wanted` rows, or as far as it goes. Return the work done."""
    depth, cutoff = attack.plan.cursor.depth, attack.progress.cutoff
    own, listed = rows.lists[depth], rows.rows[depth]
    if own.cutoff != cutoff or own.generation != pool.state.generation:
        own.count, own.inherited, own.seen, own.child = 0, -1, 0, -1
        own.cutoff, own.generation = cutoff, pool.state.generation
    count, work = own.count, 0
    if own.inherited >= 0:
        added, parent = attack.plan.path[depth - 1].component, rows.rows[depth - 1]
        setting, place = attack.setting[added], own.inherited
        lost = contests.settings[setting].lost - contests.settings[setting - 1].lost
        loss, contains = pool.columns[added].loss * lost, pool.contains[pool.columns[added].place]
        while place < rows.lists[depth - 1].count and count < wanted:
            number = parent[place].solution
            value = parent[place].value - loss * contains[number]
            listed[count].solution, listed[count].value = number, value
            count, place = count + (value >= cutoff), place + 1
        own.inherited, work = place, (place - own.inherited) // 6
    while own.seen < pool.state.solutions and count < wanted:
        value = pool.solutions[own.seen].payoff
        for component in at_risk:
            column = pool.columns[component]
            if pool.contains[column.place, own.seen]:
                value -= column.loss * contests.settings[attack.setting[component]].lost
        listed[count].solution, listed[count].value = own.seen, value
        count, own.seen, work = count + (value >= cutoff), own.seen + 1, work + 1
    own.count = count
    return work


@part
def _close_dominated(
    pool: SolutionPool, rows: SolutionRows, contests: Contests, attack: AttackState
) -> int:
    """Close the components that can do no more than the one whose branch is finished.

    Its proof rested on some of the solutions only. Suppose that a component costs no less, and
    harms none of those more. An attack on it is then held to the cutoff by the solution that holds
    the same attack with the finished component in its place.
    """
    plan, own = attack.plan, rows.lists[attack.plan.cursor.depth]
    listed, done, count = rows.rows[plan.cursor.depth], pool.columns[own.child], 0
    for place in range(own.count):
        rows.relied_on[count] = listed[place].solution
        count += pool.solutions[listed[place].solution].relied_on >= own.child_began
    setting, done_in = attack.setting[own.child], pool.contains[done.place]
    done_gain = done.loss * (contests.settings[setting + 1].lost - contests.settings[setting].lost)
    for place in range(1, pool.state.columns):
        component = wide(pool.components[place])
        column, spare = pool.columns[component], plan.most[component] - plan.units[component]
        dominated = spare > 0 and column.relied_on < own.child_began
        if dominated:
            weaker = column.loss * contests.rates[attack.setting[component], spare] <= done_gain
            for row in range(len(plan.left)):
                dominated &= plan.prices[component, row] >= plan.prices[own.child, row]
            for solution in rows.relied_on[:count]:
                if pool.contains[place, solution] and not (weaker and done_in[solution]):
                    dominated = False
                    break
        if dominated:
            close(plan, component)
    return wide((own.count + pool.state.columns * (2 + min(count, 8))) // 8)


@part
def _list_targets(
    pool: SolutionPool, cache: Cache, contests: Contests, attack: AttackState, knapsack: Knapsack,
    row: Row, last: bool,
) -> None:  # fmt: skip
    """List a row's open components. For the `last` unit, only those that are enough alone."""
    solution, count, plan = pool.solutions[row.solution], 0, attack.plan
    for place in range(solution.first, solution.first + solution.count):
        component = wide(cache.uses[place].component)
        if is_open(plan, component):
            more = 1 if last else plan.most[component] - plan.units[component]
            target, loss = knapsack.targets[count], pool.columns[component].loss
            gain = loss * contests.rates[attack.setting[component], more]
            target.component, target.exposure, target.best_gain = component, loss, gain
            count += row.value - gain < attack.progress.cutoff if last else gain > 0
    knapsack.packing.targets = count


@part
def _keep_enough(pool: SolutionPool, knapsack: Knapsack, row: Row, cutoff: float) -> None:
    """Of the last unit's targets, keep those that also get this row below the cutoff."""
    targets, count = knapsack.targets, 0
    for place in range(knapsack.packing.targets):
        component, gain = targets[place].component, targets[place].best_gain
        targets[count].component, targets[count].best_gain = component, gain
        used = pool.contains[pool.columns[component].place, row.solution]
        count += row.value - gain * used < cutoff
    if count < knapsack.packing.targets:
        knapsack.packing.targets = count
        pool.solutions[row.solution].relied_on = pool.state.clock


@part
def _tightest_row(
    pool: SolutionPool, cache: Cache, contests: Contests, attack: AttackState, listed: Array
) -> tuple[int, int]:
    """Size the rows up, and move the tight ones to the front. Return the tightest, and the work."""
    plan, least, work = attack.plan, np.inf, 0
    for place in range(len(listed)):
        row, size = listed[place], 0.0
        solution = pool.solutions[row.solution]
        scale = 1 / (row.value - attack.progress.cutoff + FREE)
        for item in range(solution.first, solution.first + solution.count):
            component = cache.uses[item].component
            gain = pool.columns[component].loss * contests.rates[attack.setting[component], 1]
            size += min(gain * scale, 1.0) * (plan.units[component] < plan.most[component])
        row.size = size
        least, work = min(least, row.size), work + solution.count // 4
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
def _most_wanted(pool: SolutionPool, attack: AttackState, knapsack: Knapsack, listed: Array) -> int:
    """The open target that does the most to these rows, per price; AGAIN if none is left."""
    chosen, top = wide(AGAIN), -1.0
    for place in range(knapsack.packing.targets):
        target, score = knapsack.targets[place], FREE
        if is_open(attack.plan, target.component):
            contains = pool.contains[pool.columns[target.component].place]
            for row in range(len(listed)):
                if contains[listed[row].solution]:
                    slack = listed[row].value - attack.progress.cutoff + FREE
                    score += min(target.best_gain / slack, 1.0)
            score *= target.best_gain**0.1 / max(attack.plan.prices[target.component, 0], FREE)
            if score > top:
                chosen, top = wide(target.component), score
    return chosen


@kernel
def bound_by_rows(
    pool: SolutionPool, rows: SolutionRows, cache: Cache, contests: Contests, attack: AttackState,
    knapsack: Knapsack, at_risk: Array,
) -> tuple[int, int]:  # fmt: skip
    """Return a component to branch on, PRUNE, AGAIN or NO_ROWS; and the work done.

    The last unit must do for all rows at once. With more units, the knapsack bound applies to the
    tightest row, and the search branches on that row's components.
    """
    plan, depth, cutoff = attack.plan, attack.plan.cursor.depth, attack.progress.cutoff
    own, listed, cheapest = rows.lists[depth], rows.rows[depth], plan.cursor.cheapest
    last, done, tightest, work = plan.left[0] < 2 * cheapest, 0, 0, 0
    looked_at = pool.state.rows_near_leaves if plan.left[0] < 3 * cheapest else len(listed)
    while True:
        wanted = wide(2 * done + 8 if last else len(listed))
        work += _extend(pool, rows, contests, attack, at_risk, wanted)
        if not last and own.child >= 0 and pool.state.untraced < own.child_began:
            work += _close_dominated(pool, rows, contests, attack)
        own.child, looked_at = -1, min(looked_at, own.count)
        if own.count == 0:
            return wide(NO_ROWS), work
        if not last:
            tightest, sizing = _tightest_row(pool, cache, contests, attack, listed[:looked_at])
            work += sizing
        if done == 0:
            _list_targets(pool, cache, contests, attack, knapsack, listed[tightest], last)
            work += 10 + pool.solutions[listed[tightest].solution].count // 2
        if not last:
            break
        pool.solutions[listed[0].solution].relied_on = pool.state.clock
        while done < own.count and knapsack.packing.targets:
            work += 1 + knapsack.packing.targets // 6
            _keep_enough(pool, knapsack, listed[done], cutoff)
            done += 1
        if knapsack.packing.targets == 0:
            return wide(PRUNE), work
        if own.count < wanted:
            return wide(knapsack.targets[0].component), work
    closings, node = plan.cursor.closings, attack.nodes[depth]
    floor = knapsack_floor(contests, attack, knapsack, listed[tightest].value, 0.0, cutoff)
    node.floor, pruned = max(node.floor, floor), floor >= cutoff or knapsack.packing.targets == 0
    if pruned or plan.cursor.closings > closings:
        pool.solutions[listed[tightest].solution].relied_on = pool.state.clock
    if pruned:
        return wide(PRUNE), work
    choice = _most_wanted(pool, attack, knapsack, listed[:looked_at])
    return choice, work + knapsack.packing.targets * looked_at // 8
