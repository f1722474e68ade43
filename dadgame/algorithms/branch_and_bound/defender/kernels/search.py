"""The defender's depth-first search for a defense that no pooled cut holds to the cutoff."""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.defender.kernels.cuts import Cuts, CutWorkspace
from dadgame.algorithms.branch_and_bound.defender.kernels.rows import SATISFIED, derive_row
from dadgame.algorithms.branch_and_bound.kernels.contests import Contests
from dadgame.algorithms.branch_and_bound.kernels.plan import Plan, backtrack, branch, close, is_open
from dadgame.runtime.jit import Array, entry, kernel, part, wide
from dadgame.runtime.tolerances import FEASIBILITY

PAUSED, CANDIDATE, FINISHED = range(3)
BUCKETS = 256


class RowCount:
    live: int
    """The cuts that still hold the node to the cutoff."""
    seen: int
    """The cuts of the pool that it has looked at."""


class DefenseProgress:
    work: int
    nodes: int
    added: int
    """The component that has just got a unit, or −1."""
    violated: int
    """A cut that is known to hold the plan in hand to the cutoff, or −1."""


class CoveringRows(NamedTuple):
    """The covering rows at each depth of the search."""

    order: Array
    """[depth, place]: the live cuts, tightest first."""
    lengths: Array
    """[depth, cut]"""
    terms: Array
    """[depth, item]: a cut's row starts where its members do in the pool."""
    counts: Array
    """[depth]"""
    residual: Array
    """[component]: what the rows packed so far leave of its price."""
    demand: Array
    """[component]: how much the live rows ask for it."""
    keys: Array
    sorted: Array
    buckets: Array
    progress: DefenseProgress


@part
def _row(cuts: Cuts, rows: CoveringRows, depth: int, cut: int) -> Array:
    start = cuts.extents[cut].members
    terms: Array = rows.terms[depth, start : start + rows.lengths[depth, cut]]
    return terms


@kernel
def _pack_row(
    plan: Plan, rows: CoveringRows, cuts: Cuts, source: int, cut: int, slack: float
) -> float:
    """Copy a row from depth `source` without its closed components, and charge its need.

    The charges are a feasible dual of "buy the cheapest units that cover all rows", so they sum to
    no more than a cover costs. Return what is left of `slack`, negative if it is overspent.
    A component whose residual price is beyond the slack is in no cover, and is closed.
    """
    depth, length, need = plan.cursor.depth, 0, np.inf
    given, kept = _row(cuts, rows, source, cut), rows.terms[depth, cuts.extents[cut].members :]
    for item in range(len(given)):
        component, share = given[item].component, given[item].share
        residual = rows.residual[component]
        if residual <= slack:
            kept[length].component, kept[length].share = component, share
            length, need = length + 1, min(need, residual / share)
        elif residual < np.inf:
            close(plan, component)
            rows.residual[component] = np.inf
    rows.lengths[depth, cut] = length
    rows.progress.work += 4
    for item in range(length if need > 0 else 0):
        term = kept[item]
        rows.residual[term.component] = max(rows.residual[term.component] - need * term.share, 0.0)
    return slack - need


@kernel
def _reset_prices(plan: Plan, rows: CoveringRows, relevant: Array) -> float:
    for component in relevant:
        rows.residual[component] = plan.prices[component, 0] if is_open(plan, component) else np.inf
    return float(plan.left[0] * (1 + FEASIBILITY))


@part
def _update_rows(
    contests: Contests, cuts: Cuts, workspace: CutWorkspace, plan: Plan, rows: CoveringRows,
    pooled: int, cutoff: float,
) -> bool:  # fmt: skip
    """Bring this node's rows up to date, packing them as they come. False if they cost too much.

    A row that the new unit does not touch stays valid, and one that it covers is dropped.
    """
    depth, progress = plan.cursor.depth, rows.progress
    source = depth - 1 if progress.added >= 0 else depth
    inherited, seen = rows.counts[source].live, rows.counts[source].seen
    slack, live = _reset_prices(plan, rows, cuts.relevant), 0
    for place in range(inherited + pooled - seen):
        cut = wide(rows.order[source, place]) if place < inherited else seen + place - inherited
        share = 0.5 if place >= inherited else 0.0
        if place < inherited and progress.added >= 0:
            terms = _row(cuts, rows, source, cut)
            for item in range(len(terms)):
                if terms[item].component == progress.added:
                    share = terms[item].share
                    break
        if share >= 1:
            continue
        if share > 0:
            extent = cuts.extents[cut]
            length = derive_row(
                contests, cuts, workspace, plan, cut, cutoff, cut == progress.violated,
                rows.terms[depth, extent.members :],
            )  # fmt: skip
            progress.work += 100 + 3 * (cuts.extents[cut + 1].vertices - extent.vertices)
            if length == SATISFIED:
                continue
            rows.lengths[depth, cut] = length
        slack = _pack_row(plan, rows, cuts, depth if share > 0 else source, cut, slack)
        if slack < 0:
            return False
        rows.order[depth, live] = cut
        live += 1
    rows.counts[depth].live, rows.counts[depth].seen = live, pooled
    return True


@part
def _sort_rows(cuts: Cuts, rows: CoveringRows, depth: int) -> None:
    """Put first the rows that take the least from the other rows' components."""
    order, live, low, high = rows.order[depth], rows.counts[depth].live, np.inf, 0.0
    for component in cuts.relevant:
        rows.demand[component] = 0.0
    for place in range(live):
        terms, size = _row(cuts, rows, depth, order[place]), 0.0
        for item in range(len(terms)):
            size += terms[item].share
        for item in range(len(terms)):
            rows.demand[terms[item].component] += terms[item].share / size
    for place in range(live):
        terms, conflict = _row(cuts, rows, depth, order[place]), 0.0
        for item in range(len(terms)):
            conflict += terms[item].share * rows.demand[terms[item].component]
        rows.keys[place], low, high = conflict, min(low, conflict), max(high, conflict)
    buckets = min(BUCKETS, 2 * live)
    for bucket in range(buckets + 1):
        rows.buckets[bucket] = 0
    for place in range(live):
        rows.keys[place] = wide((rows.keys[place] - low) / (high - low + 1e-300) * (buckets - 1))
        rows.buckets[wide(rows.keys[place]) + 1] += 1
    for bucket in range(buckets):
        rows.buckets[bucket + 1] += rows.buckets[bucket]
    for place in range(live):
        bucket = wide(rows.keys[place])
        rows.sorted[rows.buckets[bucket]] = order[place]
        rows.buckets[bucket] += 1
    for place in range(live):
        order[place] = rows.sorted[place]
    rows.progress.work += 10 * live


@part
def _repack(cuts: Cuts, plan: Plan, rows: CoveringRows) -> bool:
    """Pack the rows in a better order, again while that closes components. False if too dear."""
    depth = plan.cursor.depth
    while True:
        closings = plan.cursor.closings
        _sort_rows(cuts, rows, depth)
        slack = _reset_prices(plan, rows, cuts.relevant)
        for place in range(rows.counts[depth].live):
            slack = _pack_row(plan, rows, cuts, depth, wide(rows.order[depth, place]), slack)
            if slack < 0:
                return False
        if plan.cursor.closings == closings:
            return True


@part
def _choose(cuts: Cuts, rows: CoveringRows, depth: int) -> int:
    """The component in most demand, from the row with the fewest choices."""
    chosen, least = wide(-1), np.inf
    for place in range(rows.counts[depth].live):
        terms, size, best = _row(cuts, rows, depth, rows.order[depth, place]), 0.0, 0
        for item in range(len(terms)):
            size += terms[item].share
        if size < least:
            for item in range(1, len(terms)):
                if rows.demand[terms[item].component] > rows.demand[terms[best].component]:
                    best = item
            chosen, least = wide(terms[best].component), size
    return chosen


@entry
def search(
    contests: Contests, cuts: Cuts, workspace: CutWorkspace, plan: Plan, rows: CoveringRows,
    pooled: int, cutoff: float, effort: int,
) -> int:  # fmt: skip
    """Search on, until the plan is a CANDIDATE, no plan is left, or the `effort` is spent."""
    progress = rows.progress
    until = progress.work + effort
    while progress.work < until:
        depth = plan.cursor.depth
        if depth >= len(rows.counts):
            break  # the caller makes room
        progress.nodes += 1
        progress.work += 20 + len(cuts.relevant) // 3
        thorough = progress.added < 0 and rows.counts[depth].seen == 0
        alive = _update_rows(contests, cuts, workspace, plan, rows, pooled, cutoff)
        progress.added = progress.violated = -1
        if alive and rows.counts[depth].live == 0:
            if thorough:
                return CANDIDATE
            rows.counts[depth].seen = 0  # a dropped cut may hold again, by now
        elif alive and _repack(cuts, plan, rows):
            progress.added = _choose(cuts, rows, depth)
            branch(plan, progress.added)
        elif not backtrack(plan):
            return FINISHED
    return PAUSED
