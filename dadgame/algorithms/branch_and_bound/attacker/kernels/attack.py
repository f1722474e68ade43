"""The attacker's depth-first search for the attack that leaves the least."""

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.arena import Arena
from dadgame.algorithms.branch_and_bound.attacker.kernels.cells import LEAVES, Cells, survey
from dadgame.algorithms.branch_and_bound.attacker.kernels.damage import (
    Targets,
    flow_floor,
    list_targets,
    spread,
    tangent_scale,
)
from dadgame.algorithms.branch_and_bound.attacker.kernels.hunt import (
    AGAIN,
    BEND,
    BEST,
    ENOUGH,
    FINISHED,
    FLOOR,
    HANDED_OVER,
    NO,
    NODES,
    NOTCH,
    PAUSED,
    PRUNE,
    REFUTED,
    Hunt,
    consider,
    exact_payoff,
    move_on,
    shift,
)
from dadgame.algorithms.branch_and_bound.attacker.kernels.plan import (
    DEPTH,
    ONE_LESS,
    ONE_MORE,
    Plan,
    is_open,
)
from dadgame.algorithms.branch_and_bound.attacker.kernels.rations import (
    NOTCHES,
    forget_tangents,
    next_notch,
)
from dadgame.algorithms.branch_and_bound.attacker.kernels.strikes import (
    plan_strike,
    read_cut,
    try_strike,
)
from dadgame.recourse.network.kernels.residual import Graph
from dadgame.runtime.jit import Array, entry, part, wide

ROOT_RATIONS, NODE_RATIONS = 16, 4
"""The most rations tried at the root, and at a node, which starts from its parent's best."""
FIRST_STRIDE = 3
LEAST_BEND = 0.3
"""Below this, the plain floor is usually the better one."""


@part
def _bound(
    graph: Graph, arena: Arena, cells: Cells, plan: Plan, targets: Targets, hunt: Hunt
) -> int:
    """Raise a node's floor. Return the component to branch on, PRUNE, or AGAIN."""
    root, note, totals = plan.cursor[DEPTH] == 0, hunt.notes[plan.cursor[DEPTH]], hunt.totals
    notch, stride, chosen = wide(note[NOTCH]), wide(FIRST_STRIDE), wide(AGAIN)
    best_floor, promise = -np.inf, totals[BEST]
    forget_tangents(hunt.tangents)
    for _ in range(ROOT_RATIONS if root else NODE_RATIONS):
        count = list_targets(arena, cells, plan, targets)
        ration, bend = 2.0 ** (notch / NOTCHES), note[BEND]
        spread(arena, cells, plan, targets, count, ration, bend)
        graph.seen[-1] += len(arena.owner) // 2
        payoff = survey(graph, arena, cells, 1 + notch % (len(cells.records) - 1), NO)
        if cells.stop[0]:
            return AGAIN
        floor, better, beyond = flow_floor(
            arena, cells, plan, targets, count, payoff, bend, totals[ENOUGH], ration
        )
        better = 0.0 if graph.priced or (bend > 0 and better < LEAST_BEND) else better
        if floor < totals[ENOUGH] and better != bend:
            second, _, _ = flow_floor(
                arena, cells, plan, targets, count, payoff, better, totals[ENOUGH], ration
            )
            if second > floor:
                floor, note[BEND] = second, better
        branch, withheld, rationed = read_cut(graph, arena, cells, plan, targets, hunt, count)
        if rationed == 0 and payoff < totals[BEST]:  # no ration binds, so this may be a new best
            consider(hunt, plan, exact_payoff(graph, arena, cells, NO))
        if floor >= totals[ENOUGH] or branch < 0:
            return PRUNE
        if floor > best_floor or chosen < 0:
            chosen, best_floor = branch, floor
            note[NOTCH], note[FLOOR] = notch, max(note[FLOOR], floor)
        if root or cells.counts[LEAVES] == 1:
            whole = payoff + withheld
            damage = plan_strike(arena, cells, plan, targets, hunt, count, whole - promise)
            promise = min(promise, whole - damage)
        scale, slope = tangent_scale(bend), rationed / ration - plan.left[0] + beyond
        notch, peak = next_notch(
            hunt.tangents, notch, floor / scale - slope * ration, slope, stride
        )
        if peak == -np.inf or (not root and peak * scale < totals[ENOUGH]):
            break
        stride *= 2
    return chosen if is_open(plan, chosen) else AGAIN


@part
def _is_last_unit(plan: Plan, targets: Targets, count: int) -> bool:
    """Can the budget buy no two of the targets' units?"""
    last = True
    for place in range(count):
        last &= 2 * plan.prices[targets.listed[place], 0] > plan.left[0]
    return last


@part
def _place_last_unit(
    graph: Graph, arena: Arena, cells: Cells, plan: Plan, targets: Targets, hunt: Hunt, count: int
) -> None:
    """Score one more unit on each target that the unrationed flows cannot rule out."""
    payoff = exact_payoff(graph, arena, cells, NO)
    consider(hunt, plan, payoff)
    flow_floor(arena, cells, plan, targets, count, payoff, 0.0, hunt.totals[ENOUGH], np.inf)
    for place in range(count):
        component = wide(targets.listed[place])
        if is_open(plan, component) and payoff - targets.best_gain[place] < hunt.totals[ENOUGH]:
            shift(cells, plan, component, ONE_MORE)
            consider(hunt, plan, exact_payoff(graph, arena, cells, NO))
            shift(cells, plan, component, ONE_LESS)


@part
def _examine(
    graph: Graph, arena: Arena, cells: Cells, plan: Plan, targets: Targets, hunt: Hunt
) -> int:
    """Return the component to branch on, PRUNE, or AGAIN."""
    hunt.totals[NODES] += 1
    count = list_targets(arena, cells, plan, targets)
    if _is_last_unit(plan, targets, count):
        _place_last_unit(graph, arena, cells, plan, targets, hunt, count)
        return AGAIN if cells.stop[0] else PRUNE
    hunt.strikes[0, 0] = -1
    choice = _bound(graph, arena, cells, plan, targets, hunt)
    if choice != PRUNE:
        try_strike(graph, arena, cells, plan, hunt)
    return choice


@entry
def pursue(
    graph: Graph, arena: Arena, cells: Cells, plan: Plan, targets: Targets, hunt: Hunt,
    defense: Array, target: float, until: int, handover: float, record: bool,
) -> int:  # fmt: skip
    """Search on, until an attack leaves `target` or less, none is left, or the work is `until`.

    A node with less than `handover` of the budget left is for `endgame.finish`. With `record`,
    only score the plan in hand, and record its tree.
    """
    for component in range(len(defense)):
        unattacked = arena.origin[component] + arena.stride * defense[component]
        cells.setting[component] = unattacked + plan.units[component]
    if record:
        consider(hunt, plan, exact_payoff(graph, arena, cells, record))
        return FINISHED
    while hunt.totals[BEST] > target:
        if graph.seen[-1] >= until or cells.stop[0]:
            return PAUSED
        depth, choice = plan.cursor[DEPTH], wide(PRUNE)
        if hunt.notes[depth, FLOOR] < hunt.totals[ENOUGH]:
            if plan.left[0] < handover:
                return HANDED_OVER
            choice = _examine(graph, arena, cells, plan, targets, hunt)
        if not move_on(cells, plan, hunt, choice):
            return FINISHED
    return REFUTED
