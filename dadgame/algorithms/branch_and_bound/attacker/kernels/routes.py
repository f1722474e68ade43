"""A pool of known routes, which bounds an attack's damage without solving a flow.

A route is a feasible flow. If some of its components fail, the operator can still have its payoff
less their `loss`. So the best pooled route in each outcome gives a floor under an attack's payoff.
All components have the states 0 and 1, and none fails unattacked.
"""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.arena import Arena
from dadgame.recourse.network.kernels.residual import Graph
from dadgame.runtime.jit import Array, kernel, part, wide

MAX_ROUTES = 4096
LIVE, DOUBTS = range(2)


class Routes(NamedTuple):
    """The pool, and at each depth of the search the routes that can still matter."""

    size: Array
    """[1]"""
    payoffs: Array
    """[route]"""
    first: Array
    """[route]: where its `members` begin."""
    members: Array
    uses: Array
    """[component, route]"""
    loss: Array
    """[component]: the most that its failure costs any route."""
    counts: Array
    """[depth, 2]: the LIVE routes, and the DOUBTS: the components that may or may not fail."""
    doubts: Array
    """[depth, bit]"""
    live: Array
    """[depth, place]: a route."""
    sure: Array
    """[depth, place]: its payoff after the certain failures."""
    masks: Array
    """[depth, place]: the doubts that it uses."""
    best: Array
    """[mask of the doubts that fail]: the best payoff in that outcome."""
    chosen: Array
    """[mask]: the route that gives it."""
    chances: Array


def new_routes(components: int, depth: int) -> Routes:
    """An empty pool, for attacks of up to `depth` units."""
    return Routes(
        size=np.zeros(1, dtype=np.int64),
        payoffs=np.zeros(MAX_ROUTES),
        first=np.zeros(MAX_ROUTES + 1, dtype=np.int64),
        members=np.zeros(100 * MAX_ROUTES + components, dtype=np.uint32),
        uses=np.zeros((components, MAX_ROUTES), dtype=np.uint8),
        loss=np.zeros(components),
        counts=np.zeros((depth, 2), dtype=np.int64),
        doubts=np.zeros((depth, depth), dtype=np.uint32),
        live=np.zeros((depth, MAX_ROUTES), dtype=np.uint16),
        sure=np.zeros((depth, MAX_ROUTES)),
        masks=np.zeros((depth, MAX_ROUTES), dtype=np.uint16),
        best=np.zeros(2**depth),
        chosen=np.zeros(2**depth, dtype=np.uint16),
        chances=np.zeros(2**depth),
    )


@part
def draft(graph: Graph, arena: Arena, routes: Routes, room: Array) -> int:
    """Write a flow's components after the last route, and return its number. A full pool is
    emptied first."""
    route = routes.size[0]
    if route == len(routes.payoffs) or routes.first[route] + len(routes.loss) > len(routes.members):
        for old in range(route):
            for item in range(routes.first[old], routes.first[old + 1]):
                routes.uses[routes.members[item], old] = 0
        route = routes.size[0] = 0
    end = routes.first[route]
    for component in range(len(routes.loss)):
        loss = 0.0
        for item in range(arena.first[component], arena.first[component + 1]):
            loss += room[graph.backward[arena.arcs[item]]] * arena.worth[arena.arcs[item]]
        if loss > 0:
            routes.members[end], routes.loss[component] = (
                component,
                max(routes.loss[component], loss),
            )
            end += 1
    routes.first[route + 1] = end
    return wide(route)


@part
def keep_draft(routes: Routes, payoff: float) -> None:
    """Pool the route just drafted."""
    route = routes.size[0]
    for item in range(routes.first[route], routes.first[route + 1]):
        routes.uses[routes.members[item], route] = 1
    routes.payoffs[route] = payoff
    routes.size[0] += 1


@part
def list_all(routes: Routes, depth: int) -> None:
    """List the whole pool at a depth, as if nothing were attacked."""
    for route in range(routes.size[0]):
        routes.live[depth, route], routes.masks[depth, route] = route, 0
        routes.sure[depth, route] = routes.payoffs[route]
    routes.counts[depth, LIVE], routes.counts[depth, DOUBTS] = routes.size[0], 0


@kernel
def hit(routes: Routes, source: int, depth: int, component: int, up: float, cutoff: float) -> None:
    """Copy a list to `depth`, with a component's chance to survive down to `up`.

    Routes below the cutoff are dropped, which can only lower the floor.
    """
    doubts, known = routes.counts[source, DOUBTS], up == 1
    for doubt in range(doubts):
        routes.doubts[depth, doubt] = routes.doubts[source, doubt]
        known |= routes.doubts[source, doubt] == component
    loss, bit = routes.loss[component] * (up == 0 and not known), 0
    if up > 0 and not known:
        routes.doubts[depth, doubts], bit, doubts = component, 1 << doubts, doubts + 1
    uses, count = routes.uses[component], np.uint64(0)
    live, sure, masks = routes.live[source], routes.sure[source], routes.masks[source]
    new_live, new_sure, new_masks = routes.live[depth], routes.sure[depth], routes.masks[depth]
    for place in range(routes.counts[source, LIVE]):
        route, used = live[place], uses[live[place]]
        payoff, mask = sure[place] - loss * used, masks[place] | bit * used
        new_live[count], new_sure[count], new_masks[count] = route, payoff, mask
        count += np.uint64(payoff >= cutoff)
    routes.counts[depth, LIVE], routes.counts[depth, DOUBTS] = count, doubts


@kernel
def best_of_each_outcome(arena: Arena, routes: Routes, settings: Array, depth: int) -> float:
    """Fill in `best`, `chosen` and `chances`, and return the expected payoff.

    `best` first holds the best route with each mask. Doubt by doubt, that bit then turns from
    "uses it" into "it fails".
    """
    best, chosen, chances = routes.best, routes.chosen, routes.chances
    outcomes = 1 << routes.counts[depth, DOUBTS]
    for mask in range(outcomes):
        best[mask], chances[mask] = -np.inf, 1.0
    for place in range(routes.counts[depth, LIVE]):
        mask, payoff = routes.masks[depth, place], routes.sure[depth, place]
        if payoff > best[mask]:
            best[mask], chosen[mask] = payoff, routes.live[depth, place]
    for doubt in range(routes.counts[depth, DOUBTS]):
        component, bit = routes.doubts[depth, doubt], 1 << doubt
        for mask in range(outcomes):
            if not mask & bit:
                without, using = (best[mask], chosen[mask]), (best[mask | bit], chosen[mask | bit])
                failed = using[0] - routes.loss[component], using[1]
                best[mask], chosen[mask] = using if using[0] > without[0] else without
                best[mask | bit], chosen[mask | bit] = failed if failed[0] > without[0] else without
                chances[mask] *= arena.odds[settings[component], 1]
                chances[mask | bit] *= arena.odds[settings[component], 0]
    expected = 0.0
    for mask in range(outcomes):
        expected += chances[mask] * best[mask] if chances[mask] > 0 else 0.0
    return expected
