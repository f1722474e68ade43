"""The attacker's depth-first search for the attack that leaves the least."""

from typing import NamedTuple

import numpy as np

from dadgame.engine.kernels.arena import Arena
from dadgame.engine.kernels.cells import LEAVES, Cells, survey
from dadgame.engine.kernels.damage import Targets, flow_floor, list_targets, spread
from dadgame.engine.kernels.plan import (
    DEPTH, ONE_LESS, ONE_MORE, Plan, descend, is_open, retreat, spend,
)  # fmt: skip
from dadgame.recourse.kernels.flows import ALL
from dadgame.recourse.kernels.jit import Array, entry, kernel, wide
from dadgame.recourse.kernels.residual import Graph

PAUSED, REFUTED, FINISHED = range(3)
FLOOR, RATION, BEND = range(3)
BEST, ENOUGH, NODES = range(3)
ROUNDING = 1e-11
"""Payoffs that differ by less than this share are ties."""
_PRUNE, _AGAIN = -1, -2
NOTCHES = 8
"""Rations are 2 ** (notch / NOTCHES), so that they recur and their flows can be kept."""
_NO, _ZERO = np.bool_(False), wide(0)


class Hunt(NamedTuple):
    """The state of one search."""

    notes: Array
    """[depth, 3]: the node's proven FLOOR, and the RATION notch and BEND that gave it."""
    best_attack: Array
    totals: Array
    """The BEST payoff found, the floor that is ENOUGH to prune, and the NODES examined."""
    strike: Array
    """The units that the best cut of this node suggests, ended by −1."""
    stakes: Array
    tune: Array


@kernel
def _consider(hunt: Hunt, plan: Plan, payoff: float) -> None:
    if payoff < hunt.totals[BEST]:
        hunt.totals[BEST] = payoff
        hunt.totals[ENOUGH] = min(hunt.totals[ENOUGH], payoff - ROUNDING * abs(payoff))
        for component in range(len(plan.units)):
            hunt.best_attack[component] = plan.units[component]


@kernel
def _exact(graph: Graph, arena: Arena, cells: Cells, record: bool) -> float:
    for arc in range(len(cells.allowance)):
        cells.allowance[arc] = ALL
    return survey(graph, arena, cells, _ZERO, record)


@kernel
def _read_cut(
    graph: Graph, arena: Arena, cells: Cells, plan: Plan, targets: Targets, hunt: Hunt, count: int
) -> tuple[int, float, float]:
    """From the shadow prices: the target to branch on (−1 if none carries flow), what the
    allowances hold back of the cut, and what they let through."""
    chosen, top, withheld, rationed = wide(-1), 0.0, 0.0, 0.0
    for place in range(count):
        component = wide(targets.listed[place])
        setting, stake, held = cells.setting[component], 0.0, 0.0
        for entry in range(arena.first[component], arena.first[component + 1]):
            arc = arena.arcs[entry]
            price = cells.pressure[arc] * graph.unit
            stake += price * arena.steepest[arc]
            shortfall = arena.capacity[arc, arena.span[setting, 1]] - cells.allowance[arc]
            if shortfall > 0:
                held += price * shortfall
                rationed += price * cells.allowance[arc]
        hunt.stakes[place] = stake
        withheld += held
        if targets.exposure[place] > 0:
            score = (hunt.tune[0] * held + hunt.tune[1] * stake + targets.exposure[place]) * (1.0 if arena.rates[setting, 1] >= 1 else hunt.tune[2]) * (arena.rates[setting, 1] + 0.01) ** hunt.tune[7] * (1.0 if plan.units[component] == 0 else hunt.tune[11])
            score /= max(plan.prices[component, 0], 1e-150)
            if chosen < 0 or score > top:
                chosen, top = component, score
    return chosen, withheld, rationed


@kernel
def _plan_strike(arena: Arena, cells: Cells, plan: Plan, targets: Targets, hunt: Hunt, count: int, needed: float) -> float:
    """Spend the rest of the budget greedily on the cut. Keep that if it destroys over `needed`."""
    cut, mean = 0, arena.odds.shape[1] - 1
    for place in range(count):
        if hunt.stakes[place] > 0:
            targets.items[cut], targets.keys[cut] = targets.listed[place], hunt.stakes[place]
            cut += 1
    length, damage, trial = 0, 0.0, hunt.strike[1]
    while True:
        chosen, top, top_gain = wide(-1), 0.0, 0.0
        for place in range(cut):
            component = wide(targets.items[place])
            if is_open(plan, component):
                setting = cells.setting[component]
                gain = targets.keys[place] * (arena.odds[setting, mean] - arena.odds[setting + 1, mean])
                if gain > top * plan.prices[component, 0]:
                    chosen, top, top_gain = component, gain / max(plan.prices[component, 0], 1e-150), gain
        if chosen < 0:
            break
        spend(plan, chosen, ONE_MORE)
        cells.setting[chosen] += 1
        trial[length], length, damage = chosen, length + 1, damage + top_gain
    for place in range(length):
        spend(plan, wide(trial[place]), ONE_LESS)
        cells.setting[trial[place]] -= 1
        if damage > needed:
            hunt.strike[0, place], hunt.strike[0, place + 1] = trial[place], -1
    return damage


@kernel
def _try_strike(graph: Graph, arena: Arena, cells: Cells, plan: Plan, hunt: Hunt) -> None:
    length, units = 0, hunt.strike[0]
    while units[length] >= 0:
        spend(plan, wide(units[length]), ONE_MORE)
        cells.setting[units[length]] += 1
        length += 1
    if length > 0:
        _consider(hunt, plan, _exact(graph, arena, cells, _NO))
    for place in range(length):
        spend(plan, wide(units[place]), ONE_LESS)
        cells.setting[units[place]] -= 1
    units[0] = -1


@kernel
def _examine(graph: Graph, arena: Arena, cells: Cells, plan: Plan, targets: Targets, hunt: Hunt) -> int:
    """Bound a node. Return the component to branch on, _PRUNE, or _AGAIN.

    The floor is about concave in the ration, and each survey gives a tangent to it. The tangents
    steer the next ration, and tell when no ration can prune the node.
    """
    depth = plan.cursor[DEPTH]
    note, totals = hunt.notes[depth], hunt.totals
    notch, stride, chosen, best_floor = wide(note[RATION]), wide(hunt.tune[3]), wide(_AGAIN), -np.inf
    low_notch, low_base, low_slope = -ALL, 0.0, 0.0
    high_notch, high_base, high_slope = ALL, 0.0, 0.0
    promise = totals[BEST]
    for _ in range(16 if depth == 0 else int(hunt.tune[4])):
        count, ration, bend = list_targets(arena, cells, plan, targets), 2.0 ** (notch / NOTCHES), note[BEND]
        spread(arena, cells, plan, targets, count, ration, bend, hunt.tune[8])
        kept = 1 + notch % (len(cells.repairs) - 1) if count else 0
        payoff = survey(graph, arena, cells, kept, _NO)
        if cells.stop[0]:
            return _AGAIN
        floor, better, above = flow_floor(arena, cells, plan, targets, count, payoff, bend, totals[ENOUGH], ration)
        if floor < totals[ENOUGH] and not graph.priced and hunt.tune[5]:
            other = 0.0 if bend > 0 and better < 0.3 else better
            if other != bend:
                second, _, _ = flow_floor(arena, cells, plan, targets, count, payoff, other, totals[ENOUGH], ration)
                if second > floor:
                    floor, note[BEND] = second, other
        branch, withheld, rationed = _read_cut(graph, arena, cells, plan, targets, hunt, count)
        if rationed == 0 or branch < 0:  # no allowance binds, so the payoff is exact
            _consider(hunt, plan, payoff)
        if floor >= totals[ENOUGH] or branch < 0:
            return _PRUNE
        if floor > best_floor or chosen < 0:
            chosen, best_floor, note[RATION], note[FLOOR] = branch, floor, notch, max(note[FLOOR], floor)
        if cells.counts[LEAVES] <= hunt.tune[6] or depth == 0:
            ceiling = payoff + withheld
            promise = min(promise, ceiling - _plan_strike(arena, cells, plan, targets, hunt, count, ceiling - promise))
        slope = rationed / ration - plan.left[0] + above * hunt.tune[10]
        base = floor / (np.exp(-bend) * (1 + bend)) - slope * ration if hunt.tune[12] else payoff - rationed
        if slope > 0:
            low_notch, low_base, low_slope = notch, base, slope
        else:
            high_notch, high_base, high_slope = notch, base, slope
        if high_notch == ALL:
            notch, peak = notch + stride, np.inf
        elif low_notch == -ALL:
            notch, peak = notch - stride, base
        else:
            crossing = max((high_base - low_base) / (low_slope - high_slope), 1e-300)
            notch = min(max(wide(np.log2(crossing) * NOTCHES + 0.5), low_notch + 1), high_notch - 1)
            peak = low_base + low_slope * crossing
        stride *= 2
        if not graph.priced and slope < 0 and ration * plan.left[0] < hunt.tune[9] * min(totals[ENOUGH], payoff * 1e3):
            break
        hopeless = depth > 0 and peak * np.exp(-bend) * (1 + bend) < totals[ENOUGH]
        if hopeless or slope == 0 or high_notch - low_notch <= 1 or abs(notch) > 900 * NOTCHES:
            break
    _try_strike(graph, arena, cells, plan, hunt)
    return chosen if is_open(plan, chosen) else _AGAIN


@kernel
def _settle(arena: Arena, cells: Cells, defense: Array, attack: Array) -> None:
    for component in range(len(attack)):
        cells.setting[component] = arena.origin[component] + arena.stride * defense[component] + attack[component]


@entry
def pursue(
    graph: Graph, arena: Arena, cells: Cells, plan: Plan, targets: Targets, hunt: Hunt,
    defense: Array, target: float, work: int, record: bool,
) -> int:  # fmt: skip
    """Search on, until an attack leaves `target` or less, none is left, or `work` is done.

    With `record`, only score the plan in hand, and record its tree.
    """
    _settle(arena, cells, defense, plan.units)
    if record:
        _consider(hunt, plan, _exact(graph, arena, cells, record))
        return FINISHED
    until = graph.seen[-1] + work
    while hunt.totals[BEST] > target:
        if graph.seen[-1] >= until or cells.stop[0]:
            return PAUSED
        depth, choice = plan.cursor[DEPTH], wide(_PRUNE)
        if hunt.notes[depth, FLOOR] < hunt.totals[ENOUGH]:
            hunt.totals[NODES] += 1
            hunt.strike[0, 0] = -1
            choice = _examine(graph, arena, cells, plan, targets, hunt)
        if choice >= 0:
            for field in range(3):
                hunt.notes[depth + 1, field] = hunt.notes[depth, field]
            descend(plan, choice)
            cells.setting[choice] += 1
        elif choice == _PRUNE:
            if not retreat(plan):
                return FINISHED
            cells.setting[plan.path[depth - 1]] -= 1
    return REFUTED
