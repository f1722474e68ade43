"""Gets an outcome that the cache lacks: a flow is repaired here, and any other is requested."""

from typing import NamedTuple

from dadgame.algorithms.branch_and_bound.attacker.flows.kernels.network import ArcData, set_state
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.cache import (
    EMPTY,
    ESTIMATED,
    REQUESTED,
    SOLVED,
    Cache,
    Entry,
    has_room,
    locate,
    rounded_up,
)
from dadgame.recourse.network.kernels.flows import payoff_of
from dadgame.recourse.network.kernels.residual import Graph, flow_at
from dadgame.recourse.network.kernels.undo import ARC, rollback
from dadgame.runtime.jit import Array, kernel, part, wide
from dadgame.runtime.records import Index

MISSING = -1
SOLVE, SCREEN = wide(0), wide(1)


class ComponentState:
    """A component, and its state in the outcome in hand and in the flow."""

    state: Index
    applied: Index
    top: Index
    bottom: Index
    stamp: int


class Request:
    place: int
    """The outcome's place in the cache."""
    screen: bool
    """Is it solved already, and are floors wanted for its uses that are marked SCREENING?"""


class OracleState:
    is_flow: bool
    rough_scans: int
    """The `scan_limit` of a rough repair; 0 if none is made."""
    screens: bool
    """Does the operator offer `Screening`?"""
    look_ahead: int
    """If so, a waiting node fills its batch up to so many requests."""
    largest: int
    """An outcome with so many fallen components is never attacked further, and keeps no uses."""
    at_risk: int
    applied: int
    requests: int
    missing: bool
    """Has any outcome been MISSING since Python last answered?"""
    stamp: int


class Oracle(NamedTuple):
    parts: Array
    at_risk: Array
    """The components that may be below their top state, in the order that they were attacked."""
    graph: Graph
    network: ArcData
    intact_uses: Array
    """The components that the flow uses with all at their top state."""
    applied: Array
    """[checkpoint]: the component that the flow was repaired for."""
    requests: Array
    requested: Array
    """[request, component]: the states."""
    status: OracleState


@kernel
def request(oracle: Oracle, place: int, kind: int) -> bool:
    """Ask Python about the outcome in hand. False if the batch is full."""
    status = oracle.status
    status.missing = True
    if status.requests == len(oracle.requests):
        return False
    oracle.requests[status.requests].place, oracle.requests[status.requests].screen = (
        place,
        kind == SCREEN,
    )
    for component in range(len(oracle.parts)):
        oracle.requested[status.requests, component] = oracle.parts[component].state
    status.requests += 1
    return True


@part
def _repair_flow(oracle: Oracle, rough: bool) -> None:
    """Keep the repairs that the outcome in hand shares with the last one, and make the others."""
    status, parts, flow, kept = oracle.status, oracle.parts, flow_at(oracle.graph, 0), 0
    counters, limit = oracle.graph.counters, status.rough_scans if rough else 0
    same_way, counters.scan_limit = counters.scan_limit == limit, limit
    while kept < status.applied and same_way:
        if parts[oracle.applied[kept]].state != parts[oracle.applied[kept]].applied:
            break
        kept += 1
    while status.applied > kept:
        status.applied -= 1
        parts[oracle.applied[status.applied]].applied = parts[oracle.applied[status.applied]].top
        rollback(oracle.graph, flow)
    for place in range(status.at_risk):
        component = wide(oracle.at_risk[place])
        if parts[component].state != parts[component].applied:
            parts[component].applied = parts[component].state
            oracle.applied[status.applied] = component
            status.applied += 1
            set_state(oracle.graph, oracle.network, flow, component, wide(parts[component].state))


@part
def _store_uses(cache: Cache, oracle: Oracle, entry: Entry) -> None:
    """The flow can use only what the intact flow does, or what a repair has touched."""
    graph, network, arcs = oracle.graph, oracle.network, oracle.graph.arcs[0]
    oracle.status.stamp += 1
    for place in range(len(oracle.intact_uses) + graph.counters.logged):
        if place < len(oracle.intact_uses):
            component = wide(oracle.intact_uses[place])
        else:
            change = graph.log[place - len(oracle.intact_uses)]
            owned = change.kind == ARC and change.place < len(network.owner)
            component = wide(network.owner[change.place] if owned else -1)
        if component < 0 or oracle.parts[component].stamp == oracle.status.stamp:
            continue
        oracle.parts[component].stamp, loss, needed = oracle.status.stamp, 0.0, False
        for item in range(network.first[component], network.first[component + 1]):
            arc = network.arcs[item]
            loss += arcs[arc].flow * network.worth[arc]
            needed |= arcs[arc].flow > network.capacity[arc, oracle.parts[component].bottom]
        if needed and loss > 0:
            use = cache.uses[entry.first + entry.count]
            use.component, use.status = component, ESTIMATED
            use.loss = use.drop = rounded_up(loss * graph.unit)
            entry.count += 1
    graph.counters.work += (len(oracle.intact_uses) + graph.counters.logged) // 3


@kernel
def find(cache: Cache, oracle: Oracle, key: int, check: int, fallen: int, rough: bool) -> int:
    """The place in the cache of the outcome in hand, which has this key; or MISSING.

    If `rough`, a feasible solution will do.
    """
    place = locate(cache, key, check)
    entry = cache.entries[place]
    if entry.status >= SOLVED and (rough or not entry.rough):
        return place
    if entry.status != REQUESTED and has_room(cache):
        if oracle.status.is_flow:
            entry.rough = rough and fallen > 0 and oracle.status.rough_scans > 0
            _repair_flow(oracle, entry.rough)
            cache.usage.entries += entry.status == EMPTY
            entry.payoff = payoff_of(oracle.graph, flow_at(oracle.graph, 0))
            entry.key, entry.check, entry.status = key, check, SOLVED
            entry.first, entry.count = cache.usage.uses, 0
            if fallen < oracle.status.largest:
                _store_uses(cache, oracle, entry)
            cache.usage.uses += entry.count
            return place
        if request(oracle, place, SOLVE):
            entry.key, entry.check, entry.status = key, check, REQUESTED
            cache.usage.entries += 1
    oracle.status.missing = True
    return wide(MISSING)
