"""The last few levels of the attacker's search, on pooled routes in place of rationed flows.

Near the leaves a node takes microseconds this way. It suits an operator who sends everything along
one route, since few routes then answer all attacks.
"""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.arena import Arena
from dadgame.algorithms.branch_and_bound.attacker.kernels.cells import Cells
from dadgame.algorithms.branch_and_bound.attacker.kernels.hunt import (
    BEST,
    ENOUGH,
    FINISHED,
    HANDED_OVER,
    PAUSED,
    PRUNE,
    REFUTED,
    Hunt,
    consider,
    move_on,
)
from dadgame.algorithms.branch_and_bound.attacker.kernels.plan import DEPTH, Plan, is_open
from dadgame.algorithms.branch_and_bound.attacker.kernels.routes import (
    DOUBTS,
    LIVE,
    Routes,
    best_of_each_outcome,
    draft,
    hit,
    keep_draft,
    list_all,
)
from dadgame.recourse.network.kernels.flows import payoff_of, refit
from dadgame.recourse.network.kernels.residual import Graph
from dadgame.runtime.jit import Array, entry, kernel, part, wide

PAYOFF, CUTOFF, COUNT, NEXT = range(4)


class Ranking(NamedTuple):
    """The targets of each node on the path, by the most that they can destroy per price."""

    nodes: Array
    """[depth, 4]: its PAYOFF, the CUTOFF for its children's routes, its COUNT of targets, which is
    −1 until it is ranked, and the NEXT one."""
    targets: Array
    """[depth, place]"""
    gains: Array
    """[depth, place, 2]: the most that the target's units destroy per price, and in all."""
    exposure: Array
    """[component]"""
    exposed: Array
    """Their number, and then the components with an exposure."""


def new_ranking(components: int, depth: int) -> Ranking:
    """Room for a search that places up to `depth` units."""
    return Ranking(
        nodes=np.zeros((depth, 4)),
        targets=np.zeros((depth, components), dtype=np.uint32),
        gains=np.zeros((depth, components, 2)),
        exposure=np.zeros(components),
        exposed=np.zeros(components + 1, dtype=np.uint32),
    )


@kernel
def _expose(routes: Routes, ranking: Ranking, route: int, chance: float) -> None:
    for item in range(routes.first[route], routes.first[route + 1]):
        component = routes.members[item]
        stake = chance * routes.loss[component]
        if stake > 0:
            if ranking.exposure[component] == 0:
                ranking.exposed[0] += 1
                ranking.exposed[ranking.exposed[0]] = component
            ranking.exposure[component] += stake


@kernel
def _list_afresh(arena: Arena, routes: Routes, settings: Array, units: Array, depth: int) -> float:
    list_all(routes, depth)
    for component in range(len(units)):
        if units[component]:
            hit(routes, depth, depth, wide(component), arena.odds[settings[component], 1], -np.inf)
    return best_of_each_outcome(arena, routes, settings, depth)


@part
def _learn(
    graph: Graph, arena: Arena, cells: Cells, routes: Routes, ranking: Ranking, depth: int
) -> float:
    """Solve each outcome of the plan in hand, expose its route, and pool that if it is news."""
    expected, room = 0.0, cells.rooms[0]
    for mask in range(1 << routes.counts[depth, DOUBTS]):
        if routes.chances[mask] == 0 or cells.stop[0]:
            continue
        for arc in range(len(arena.owner)):
            owner = arena.owner[arc]
            state = arena.span[cells.setting[owner], 1] if owner >= 0 else 0
            cells.allowance[arc] = arena.capacity[arc, state]
        for doubt in range(routes.counts[depth, DOUBTS]):
            failed = routes.doubts[depth, doubt]
            for item in range(arena.first[failed], arena.first[failed + 1]):
                cells.allowance[arena.arcs[item]] *= 1 - (mask >> doubt & 1)
        refit(graph, room, cells.potentials[0], cells.allowance, cells.records[0])
        graph.seen[-1] += len(arena.owner) // 2
        payoff = payoff_of(graph, room)
        expected += routes.chances[mask] * payoff
        route = draft(graph, arena, routes, room)
        _expose(routes, ranking, route, routes.chances[mask])
        if payoff - 1e-13 * abs(payoff) > routes.best[mask]:
            keep_draft(routes, payoff)
    return np.nan if cells.stop[0] else expected


@part
def _rank(
    arena: Arena, cells: Cells, plan: Plan, ranking: Ranking, last: bool, enough: float
) -> None:
    """Sort the exposed components that further attack can hurt, and clear the exposures.

    For the `last` unit there is no need to sort. It keeps those that can get below `enough`.
    """
    depth = plan.cursor[DEPTH]
    targets, gains, count = ranking.targets[depth], ranking.gains[depth], 0
    for listed in range(1, ranking.exposed[0] + 1):
        component = wide(ranking.exposed[listed])
        rates = arena.rates[cells.setting[component]]
        spare = plan.most[component] - plan.units[component]
        exposure, ranking.exposure[component] = ranking.exposure[component], 0.0
        if not is_open(plan, component) or rates[spare] == 0:
            continue
        ratio = 0.0
        for more in range(1, spare + 1):
            ratio = max(ratio, exposure * rates[more] / (more * plan.prices[component, 0]))
        place, most = count, min(plan.left[0] * ratio, exposure * rates[spare])
        if last and not ranking.nodes[depth, PAYOFF] - most < enough:
            continue
        while not last and place > 0 and gains[place - 1, 0] < ratio:
            targets[place] = targets[place - 1]
            gains[place, 0], gains[place, 1] = gains[place - 1, 0], gains[place - 1, 1]
            place -= 1
        targets[place], gains[place, 0], gains[place, 1] = component, ratio, exposure * rates[spare]
        count += 1
    ranking.exposed[0], ranking.nodes[depth, COUNT], ranking.nodes[depth, NEXT] = 0, count, 0


@part
def _open(
    graph: Graph, arena: Arena, cells: Cells, plan: Plan, hunt: Hunt,
    routes: Routes, ranking: Ranking, cheapest: float,
) -> None:  # fmt: skip
    """Find routes for the plan in hand, from the parent's list, the pool or the graph, and rank."""
    depth, payoff = plan.cursor[DEPTH], -np.inf
    node = ranking.nodes[depth]
    if depth > 0 and ranking.nodes[depth - 1, COUNT] >= 0:
        added, cutoff = wide(plan.path[depth - 1]), ranking.nodes[depth - 1, CUTOFF]
        hit(routes, depth - 1, depth, added, arena.odds[cells.setting[added], 1], cutoff)
        payoff = best_of_each_outcome(arena, routes, cells.setting, depth)
        graph.seen[-1] += 3 + routes.counts[depth - 1, LIVE] // 10
    if payoff < hunt.totals[ENOUGH]:
        payoff = _list_afresh(arena, routes, cells.setting, plan.units, depth)
        graph.seen[-1] += len(plan.units) // 20 + routes.size[0] // 3
    if payoff < hunt.totals[ENOUGH]:
        payoff = _learn(graph, arena, cells, routes, ranking, depth)
        consider(hunt, plan, payoff)
        _list_afresh(arena, routes, cells.setting, plan.units, depth)
        for above in range(depth):
            ranking.nodes[above, COUNT] = -1
    elif plan.left[0] >= cheapest:
        for mask in range(1 << routes.counts[depth, DOUBTS]):
            if routes.chances[mask] > 0:
                _expose(routes, ranking, wide(routes.chosen[mask]), routes.chances[mask])
    spread = payoff - routes.best[(1 << routes.counts[depth, DOUBTS]) - 1]
    slack = payoff - hunt.totals[ENOUGH]
    node[PAYOFF], node[CUTOFF] = payoff, hunt.totals[ENOUGH] - spread - slack / 2
    ranked = depth > 0 and ranking.nodes[depth - 1, COUNT] >= 0
    if ranked and plan.left[0] + plan.prices[plan.path[depth - 1], 0] < 2 * cheapest:
        _answer_siblings(routes, ranking, depth, slack)
    graph.seen[-1] += ranking.exposed[0]
    _rank(arena, cells, plan, ranking, plan.left[0] < 2 * cheapest, hunt.totals[ENOUGH])


@part
def _answer_siblings(routes: Routes, ranking: Ranking, depth: int, slack: float) -> None:
    """Strike off the parent's targets that this node's routes answer too, with `slack` to spare.

    The parent has one unit left. Spent elsewhere, it leaves these routes at least their payoff
    here, less what it can destroy of them.
    """
    parent, targets = ranking.nodes[depth - 1], ranking.targets[depth - 1]
    gains, kept = ranking.gains[depth - 1], wide(parent[NEXT])
    for place in range(wide(parent[NEXT]), wide(parent[COUNT])):
        used = 0.0
        for mask in range(1 << routes.counts[depth, DOUBTS]):
            used += routes.chances[mask] * routes.uses[targets[place], routes.chosen[mask]]
        if used * routes.loss[targets[place]] > slack:
            targets[kept] = targets[place]
            gains[kept, 0], gains[kept, 1] = gains[place, 0], gains[place, 1]
            kept += 1
    parent[COUNT] = kept


@part
def _next_target(plan: Plan, ranking: Ranking, enough: float) -> int:
    """The next target to branch on, or PRUNE if the rest cannot take the payoff below `enough`.

    The operator keeps to the node's routes. A fractional knapsack bounds what the open targets can
    destroy of them, as in `flow_floor`.
    """
    depth = plan.cursor[DEPTH]
    node, targets, gains = ranking.nodes[depth], ranking.targets[depth], ranking.gains[depth]
    first, floor, left = wide(node[NEXT]), node[PAYOFF], plan.left[0]
    node[NEXT] += 1
    for place in range(first, wide(node[COUNT])):
        gain = min(left * gains[place, 0], gains[place, 1])
        floor, left = floor - gain, left - gain / gains[place, 0]
        if floor < enough:
            return wide(targets[first])
        if left <= 0:
            break
    return PRUNE


@entry
def finish(
    graph: Graph, arena: Arena, cells: Cells, plan: Plan, hunt: Hunt, routes: Routes,
    ranking: Ranking, target: float, until: int, handover: float, cheapest: float,
) -> int:  # fmt: skip
    """Go on from where `pursue` handed over, while less than `handover` of the budget is left."""
    for depth in range(len(ranking.nodes)):
        ranking.nodes[depth, COUNT] = -1
    while hunt.totals[BEST] > target:
        if plan.left[0] >= handover:
            return HANDED_OVER
        if graph.seen[-1] >= until or cells.stop[0]:
            return PAUSED
        depth = plan.cursor[DEPTH]
        if ranking.nodes[depth, COUNT] < 0:
            _open(graph, arena, cells, plan, hunt, routes, ranking, cheapest)
        choice = _next_target(plan, ranking, hunt.totals[ENOUGH])
        ranking.nodes[depth + 1, COUNT] = -1
        if not move_on(cells, plan, hunt, choice):
            return FINISHED
    return REFUTED
