"""The attacker's depth-first search, with pooled solutions and cached outcomes as its bounds."""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.attack import (
    AGAIN,
    EXACT,
    FINISHED,
    PAUSED,
    PRUNE,
    WAITING,
    AttackState,
    consider,
    finer,
    move_on,
    update_settings,
)
from dadgame.algorithms.branch_and_bound.attacker.kernels.knapsack import Knapsack, knapsack_floor
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.cells import (
    EXPOSURES,
    GAINS,
    RECORD,
    SCORE,
    expected_payoff,
)
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.oracle import OracleState
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.rows import (
    NO_ROWS,
    SolutionRows,
    bound_by_rows,
    enter_child,
)
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.workspace import OutcomeCells
from dadgame.algorithms.branch_and_bound.kernels.contests import Contests
from dadgame.algorithms.branch_and_bound.kernels.plan import FREE, Plan, is_open, reopen
from dadgame.runtime.jit import Array, entry, kernel, part, wide
from dadgame.runtime.tolerances import ROUNDING


class Queue:
    depth: int
    """Of the node whose last unit is being tried on the `waiting` targets; −1 if there is none."""
    waiting: int


class Parent:
    """The latest node with several units left. Its targets are the `siblings`."""

    depth: int
    """−1 once the search has left it."""
    targets: int
    payoff: float


class Scratch(NamedTuple):
    """What one search keeps from call to call, besides its `AttackState`."""

    rows: SolutionRows
    last_units: Array
    queue: Queue
    siblings: Array
    parent: Parent


@kernel
def _list_at_risk(
    status: OracleState, at_risk: Array, marks: Array, plan: Plan, afresh: bool
) -> None:
    """List the components with a hazard or units: first those of the region, then the path's."""
    while status.at_risk > 0:
        mark = marks[at_risk[status.at_risk - 1]]
        if not afresh and (mark.hazard or plan.units[at_risk[status.at_risk - 1]] > 0):
            break
        mark.at_risk = False
        status.at_risk -= 1
    others = len(plan.units) if afresh else 0
    for place in range(others + plan.cursor.depth):
        component = wide(place if place < others else plan.path[place - others].component)
        units = plan.units[component]
        for depth in range(plan.cursor.depth if units and place < others else 0):
            units -= plan.path[depth].component == component
        mark = marks[component]
        if (units > 0 or mark.hazard) and not mark.at_risk:
            mark.at_risk, at_risk[status.at_risk] = True, component
            status.at_risk += 1


@part
def _unsettled_targets(cells: OutcomeCells, scratch: Scratch, needed: float) -> int:
    """Queue the targets on which the last unit may gain more than is `needed`, the best last."""
    knapsack, count = cells.knapsack, 0
    for place in range(knapsack.packing.targets):
        target = knapsack.targets[place]
        cells.marks[target.component].gain, hole = target.exposure, count
        if not target.exposure <= needed:
            while hole > 0 and cells.marks[scratch.last_units[hole - 1]].gain > target.exposure:
                scratch.last_units[hole], hole = scratch.last_units[hole - 1], hole - 1
            scratch.last_units[hole], count = target.component, count + 1
    return count


@part
def _most_exposed(targets: Array, attack: AttackState) -> int:
    """The open target with the best gain per price, or AGAIN if none is left.

    One that has units goes first, so that the nodes after it need not try it again.
    """
    chosen, top = wide(AGAIN), -1.0
    for target in targets:
        if is_open(attack.plan, target.component):
            if attack.plan.units[target.component]:
                return wide(target.component)
            score = target.best_gain / max(attack.plan.prices[target.component, 0], FREE)
            if score > top:
                chosen, top = wide(target.component), score
    return chosen


@kernel
def _bound_by_outcomes(
    cells: OutcomeCells,
    scratch: Scratch,
    contests: Contests,
    attack: AttackState,
    concave: bool,
    record: bool,
) -> int:
    """Evaluate the node. Return a component to branch on, PRUNE or AGAIN.

    An attack that adds nothing to the components that some cell uses leaves the same payoff, so
    only those are targets. For the last unit, drops are solved only while a target is unsettled,
    and those of the larger outcomes last, since fewer attacks share them.
    """
    plan, progress, options = attack.plan, attack.progress, cells.options
    node, cheapest = attack.nodes[plan.cursor.depth], plan.cursor.cheapest
    knapsack, parent = cells.knapsack, scratch.parent
    purpose = GAINS if plan.left[0] < 2 * cheapest else EXPOSURES
    purpose = RECORD if record else SCORE if plan.left[0] < cheapest else purpose
    if record or not concave or (purpose == SCORE and progress.cutoff == np.inf):
        node.resolution = EXACT
    options.solve_up_to = -1
    while True:
        options.unsolved, pooled = len(plan.units), cells.pool.state.solutions
        payoff = expected_payoff(cells, contests, attack, node.resolution, purpose)
        if np.isnan(payoff):
            return AGAIN
        if not progress.approximate:
            consider(attack, payoff)
        if cells.pool.state.solutions > pooled and purpose != RECORD:
            return AGAIN  # a new row may do, and a row allows more components to be closed
        if cells.knapsack.packing.targets == 0:
            if payoff >= progress.cutoff or not progress.approximate:
                return PRUNE
            node.resolution = finer(node.resolution)
        elif purpose == EXPOSURES:
            floor = knapsack_floor(contests, attack, cells.knapsack, payoff, 0.0, progress.cutoff)
            node.floor = max(node.floor, floor)
            if floor >= progress.cutoff:
                return PRUNE
            if payoff >= progress.cutoff or not progress.approximate:
                if not len(cells.pool.solutions) and not progress.approximate:
                    parent.depth, parent.payoff = plan.cursor.depth, payoff
                    parent.targets = knapsack.packing.targets
                    for place in range(parent.targets):
                        scratch.siblings[place] = knapsack.targets[place]
                return _most_exposed(knapsack.targets[: knapsack.packing.targets], attack)
            node.resolution = finer(node.resolution)
        elif payoff < progress.cutoff and progress.approximate:
            node.resolution = finer(node.resolution)
        else:
            options.needed = payoff - progress.cutoff - ROUNDING * abs(payoff)
            scratch.queue.waiting = _unsettled_targets(cells, scratch, options.needed)
            if scratch.queue.waiting == 0 or options.unsolved == len(plan.units):
                scratch.queue.depth = plan.cursor.depth
                return AGAIN
            options.solve_up_to = max(options.unsolved, cells.oracle.status.at_risk - 1)


@kernel
def _next_sibling(
    parent: Parent, siblings: Array, contests: Contests, attack: AttackState, knapsack: Knapsack
) -> tuple[int, float]:
    """Back at the parent, return its next choice and its floor, without a new evaluation."""
    count, cutoff = 0, attack.progress.cutoff
    for sibling in siblings[: parent.targets]:
        if is_open(attack.plan, sibling.component):
            knapsack.targets[count], count = sibling, count + 1
    knapsack.packing.targets = count
    floor = knapsack_floor(contests, attack, knapsack, parent.payoff, 0.0, cutoff)
    if floor >= cutoff or count == 0:
        return wide(PRUNE), floor
    return _most_exposed(knapsack.targets[:count], attack), floor


@part
def _look_ahead(
    cells: OutcomeCells, scratch: Scratch, contests: Contests, attack: AttackState, concave: bool
) -> None:
    """Fill the batch with what the next siblings of a waiting node will request, and come back.

    Nothing is pruned by this: the siblings are visited again once their outcomes are there.
    """
    plan, status = attack.plan, cells.oracle.status
    afresh = record = bool(wide(0))  # a literal False would compile each callee once more
    taken = plan.path[plan.cursor.depth - 1]
    own, closings = wide(taken.component), wide(taken.closings)
    move_on(attack, wide(PRUNE))
    while status.requests < status.look_ahead and not cells.cache.usage.full:
        sibling, _ = _next_sibling(
            scratch.parent, scratch.siblings, contests, attack, cells.knapsack
        )
        if sibling < 0 or plan.left[0] - plan.prices[sibling, 0] >= 2 * plan.cursor.cheapest:
            break
        _list_at_risk(status, cells.oracle.at_risk, cells.marks, plan, afresh)
        move_on(attack, sibling)
        _list_at_risk(status, cells.oracle.at_risk, cells.marks, plan, afresh)
        status.missing = False
        _bound_by_outcomes(cells, scratch, contests, attack, concave, record)
        move_on(attack, wide(PRUNE))
    reopen(plan, closings)
    move_on(attack, own)
    status.missing, scratch.queue.depth = True, -1


@entry
def search(
    cells: OutcomeCells, scratch: Scratch, contests: Contests, attack: AttackState,
    concave: bool, stop_at: float, until: int, record: bool,
) -> int:  # fmt: skip
    """Search on, until an attack leaves `stop_at` or less, none is left, or the work is `until`.

    With `record`, only score the plan in hand, and write its cut.
    """
    update_settings(contests, attack)
    progress, counters, queue = attack.progress, cells.oracle.graph.counters, scratch.queue
    status, afresh, progress.cutoff = cells.oracle.status, True, min(progress.cutoff, progress.goal)
    while progress.best > stop_at and counters.work < until and not attack.stop[0]:
        _list_at_risk(status, cells.oracle.at_risk, cells.marks, attack.plan, afresh)
        depth, choice, afresh = attack.plan.cursor.depth, wide(NO_ROWS), False
        cells.pool.state.clock += 1
        if queue.depth == depth:
            queue.waiting -= 1
            choice = wide(scratch.last_units[queue.waiting] if queue.waiting >= 0 else PRUNE)
            queue.depth = depth if queue.waiting >= 0 else -1
        elif not record and attack.nodes[depth].floor >= progress.cutoff:
            choice, cells.pool.state.untraced = wide(PRUNE), cells.pool.state.clock
        elif scratch.parent.depth == depth:
            choice, floor = _next_sibling(
                scratch.parent, scratch.siblings, contests, attack, cells.knapsack
            )
            attack.nodes[depth].floor = max(attack.nodes[depth].floor, floor)
            counters.work += scratch.parent.targets // 2
        elif not record and len(cells.pool.solutions):
            choice, work = bound_by_rows(
                cells.pool, scratch.rows, cells.cache, contests, attack, cells.knapsack,
                cells.oracle.at_risk[: status.at_risk],
            )  # fmt: skip
            counters.work += work
        if choice == NO_ROWS:
            choice = _bound_by_outcomes(cells, scratch, contests, attack, concave, record)
        progress.nodes += 1
        counters.work += 10
        if status.missing:
            last = 1 <= attack.plan.left[0] / attack.plan.cursor.cheapest < 2
            if last and status.screens and scratch.parent.depth == depth - 1 >= 0:
                _look_ahead(cells, scratch, contests, attack, concave)
            return WAITING
        if choice >= 0:
            enter_child(cells.pool, scratch.rows, depth, choice)
        elif choice == PRUNE and scratch.parent.depth == depth:
            scratch.parent.depth = -1
        if not move_on(attack, choice):
            return FINISHED
    return PAUSED
