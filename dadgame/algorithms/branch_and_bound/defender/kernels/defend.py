"""The defender's depth-first search for a defense that no pooled threat holds to the target."""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.arena import Arena
from dadgame.algorithms.branch_and_bound.attacker.kernels.plan import (
    CLOSINGS,
    DEPTH,
    Plan,
    close,
    descend,
    is_open,
    retreat,
)
from dadgame.algorithms.branch_and_bound.defender.kernels.pool import Bench, Pool
from dadgame.algorithms.branch_and_bound.defender.kernels.rows import ESCAPED, derive_row
from dadgame.runtime.jit import Array, entry, kernel, part, wide

PAUSED, CANDIDATE, FINISHED = range(3)
LIVE, SEEN = range(2)
WORK, NODES, ADDED = range(3)
BUCKETS = 256


class Ledger(NamedTuple):
    """The rows of the threats that still hold, at each depth of the search."""

    order: Array
    """[depth, place]: the live threats, tightest first."""
    lengths: Array
    """[depth, threat]"""
    components: Array
    """[depth, item]: a threat's row starts where its members do in the pool."""
    shares: Array
    counts: Array
    """[depth, 2]: how many threats are LIVE, and how many of the pool have been SEEN."""
    residual: Array
    """[component]: what the rows packed so far leave of its price."""
    demand: Array
    """[component]: how much the live rows ask for it."""
    keys: Array
    sorted: Array
    buckets: Array
    totals: Array
    """WORK, NODES, and the component just ADDED to the plan, or −1."""


@kernel
def _pack_row(
    plan: Plan, ledger: Ledger, pool: Pool, source: int, threat: int, slack: float
) -> float:
    """Copy a row from depth `source` without its closed components, and charge its need.

    The charges are a feasible dual of "buy the cheapest units that cover all rows", so they sum to
    no more than an escape costs. Return what is left of `slack`, negative if it is overspent.
    A component whose residual price is beyond the slack is in no escape, and is closed.
    """
    depth, start = plan.cursor[DEPTH], wide(pool.starts[threat, 0])
    end, need = start, np.inf
    for item in range(start, start + ledger.lengths[source, threat]):
        component, share = ledger.components[source, item], ledger.shares[source, item]
        residual = ledger.residual[component]
        if residual <= slack:
            ledger.components[depth, end], ledger.shares[depth, end] = component, share
            end, need = end + 1, min(need, residual / share)
        elif residual < np.inf:
            close(plan, wide(component))
            ledger.residual[component] = np.inf
    ledger.lengths[depth, threat] = end - start
    ledger.totals[WORK] += 4
    for item in range(start, end if need > 0 else start):
        component = ledger.components[depth, item]
        ledger.residual[component] = max(
            ledger.residual[component] - need * ledger.shares[depth, item], 0.0
        )
    return slack - need


@kernel
def _reset_prices(plan: Plan, ledger: Ledger, relevant: Array) -> float:
    for component in relevant:
        ledger.residual[component] = (
            plan.prices[component, 0] if is_open(plan, wide(component)) else np.inf
        )
    return float(plan.left[0] * (1 + 1e-9))


@part
def _share_of(ledger: Ledger, pool: Pool, depth: int, threat: int, component: int) -> float:
    start = wide(pool.starts[threat, 0])
    for item in range(start, start + ledger.lengths[depth, threat]):
        if ledger.components[depth, item] == component:
            return float(ledger.shares[depth, item])
    return 0.0


@part
def _gather(
    arena: Arena, pool: Pool, bench: Bench, plan: Plan, ledger: Ledger,
    threats: int, target: float, certain: int,
) -> bool:  # fmt: skip
    """Bring this node's rows up to date, packing them as they come. False if they cost too much.

    A row that the new unit does not touch stays valid, and one that it covers is dropped.
    """
    depth, added = plan.cursor[DEPTH], ledger.totals[ADDED]
    source = depth - 1 if added >= 0 else depth
    inherited, seen = ledger.counts[source, LIVE], ledger.counts[source, SEEN]
    slack, live = _reset_prices(plan, ledger, pool.relevant), 0
    for place in range(inherited + threats - seen):
        threat = (
            wide(ledger.order[source, place]) if place < inherited else seen + place - inherited
        )
        share = 0.5 if place >= inherited else 0.0
        if place < inherited and added >= 0:
            share = _share_of(ledger, pool, source, threat, added)
        if share >= 1:
            continue
        if share > 0:
            start = pool.starts[threat, 0]
            length = derive_row(
                arena, pool, bench, plan, threat, target, threat == certain,
                ledger.components[depth, start:], ledger.shares[depth, start:],
            )  # fmt: skip
            ledger.totals[WORK] += 100 + 3 * (pool.starts[threat + 1, 1] - pool.starts[threat, 1])
            if length == ESCAPED:
                continue
            ledger.lengths[depth, threat] = length
        slack = _pack_row(plan, ledger, pool, depth if share > 0 else source, threat, slack)
        if slack < 0:
            return False
        ledger.order[depth, live] = threat
        live += 1
    ledger.counts[depth, LIVE], ledger.counts[depth, SEEN] = live, threats
    return True


@part
def _sort_rows(pool: Pool, ledger: Ledger, depth: int) -> None:
    """Put first the rows that take the least from the other rows' components."""
    order, live = ledger.order[depth], ledger.counts[depth, LIVE]
    components, shares = ledger.components[depth], ledger.shares[depth]
    for component in pool.relevant:
        ledger.demand[component] = 0.0
    for place in range(live):
        start, size = wide(pool.starts[order[place], 0]), 0.0
        end = start + ledger.lengths[depth, order[place]]
        for item in range(start, end):
            size += shares[item]
        for item in range(start, end):
            ledger.demand[components[item]] += shares[item] / size
    low, high = np.inf, 0.0
    for place in range(live):
        start, conflict = wide(pool.starts[order[place], 0]), 0.0
        for item in range(start, start + ledger.lengths[depth, order[place]]):
            conflict += shares[item] * ledger.demand[components[item]]
        ledger.keys[place], low, high = conflict, min(low, conflict), max(high, conflict)
    buckets = min(BUCKETS, 2 * live)
    for bucket in range(buckets + 1):
        ledger.buckets[bucket] = 0
    for place in range(live):
        ledger.keys[place] = wide(
            (ledger.keys[place] - low) / (high - low + 1e-300) * (buckets - 1)
        )
        ledger.buckets[wide(ledger.keys[place]) + 1] += 1
    for bucket in range(buckets):
        ledger.buckets[bucket + 1] += ledger.buckets[bucket]
    for place in range(live):
        bucket = wide(ledger.keys[place])
        ledger.sorted[ledger.buckets[bucket]] = order[place]
        ledger.buckets[bucket] += 1
    for place in range(live):
        order[place] = ledger.sorted[place]
    ledger.totals[WORK] += 10 * live


@part
def _tighten(pool: Pool, plan: Plan, ledger: Ledger) -> bool:
    """Pack the rows in a better order, again while that closes components. False if too dear."""
    depth = plan.cursor[DEPTH]
    while True:
        closings = plan.cursor[CLOSINGS]
        _sort_rows(pool, ledger, depth)
        slack = _reset_prices(plan, ledger, pool.relevant)
        for place in range(ledger.counts[depth, LIVE]):
            slack = _pack_row(plan, ledger, pool, depth, wide(ledger.order[depth, place]), slack)
            if slack < 0:
                return False
        if plan.cursor[CLOSINGS] == closings:
            return True


@part
def _choose(pool: Pool, ledger: Ledger, depth: int) -> int:
    """The component in most demand, from the row with the fewest choices."""
    tightest, least = 0, np.inf
    for place in range(ledger.counts[depth, LIVE]):
        threat = ledger.order[depth, place]
        start, size = wide(pool.starts[threat, 0]), 0.0
        for item in range(start, start + ledger.lengths[depth, threat]):
            size += ledger.shares[depth, item]
        if size < least:
            tightest, least = threat, size
    chosen, top, start = wide(-1), -1.0, wide(pool.starts[tightest, 0])
    for item in range(start, start + ledger.lengths[depth, tightest]):
        component = wide(ledger.components[depth, item])
        if ledger.demand[component] > top:
            chosen, top = component, ledger.demand[component]
    return chosen


@entry
def explore(
    arena: Arena, pool: Pool, bench: Bench, plan: Plan, ledger: Ledger,
    threats: int, target: float, certain: int, work: int,
) -> int:  # fmt: skip
    """Search on, until the plan is a CANDIDATE, no plan is left, or `work` is done.

    The threat numbered `certain` is known to hold the plan in hand to the target.
    """
    until = ledger.totals[WORK] + work
    while ledger.totals[WORK] < until:
        depth = plan.cursor[DEPTH]
        if depth >= len(ledger.counts):
            break  # the caller makes room
        ledger.totals[NODES] += 1
        ledger.totals[WORK] += 20 + len(pool.relevant) // 3
        thorough = ledger.totals[ADDED] < 0 and ledger.counts[depth, SEEN] == 0
        alive = _gather(arena, pool, bench, plan, ledger, threats, target, certain)
        ledger.totals[ADDED], certain = -1, wide(-1)
        if alive and ledger.counts[depth, LIVE] == 0:
            if thorough:
                return CANDIDATE
            ledger.counts[depth, SEEN] = 0  # a dropped threat may hold again, by now
        elif alive and _tighten(pool, plan, ledger):
            ledger.totals[ADDED] = _choose(pool, ledger, depth)
            descend(plan, ledger.totals[ADDED])
        elif not retreat(plan):
            return FINISHED
    return PAUSED
