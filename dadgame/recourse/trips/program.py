"""Trips that share capacities, as a linear program with one commodity per origin."""

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array, kron

from dadgame.frozen import Bools, Floats
from dadgame.recourse.linear_form import LinearForm
from dadgame.recourse.trips.routing import Routing


def linear_form(routing: Routing, least_state: float) -> tuple[LinearForm, Bools]:
    """The program, and which of its variables have no capacity of the user's.

    The variables are each origin's flow on each arc, each trip's unserved demand, each arc's load,
    and the load on the lost capacity of those with a delay. Flow taken off an arc can take the
    delay or go unserved, which saves at least the arc's cost. That bounds the arc's worth.
    """
    arcs, trips, origins = len(routing.tail), len(routing.demand), len(routing.origins)
    nodes, each_arc = eye_array(routing.size).tocsc(), eye_array(arcs).tocsr()
    commodity = np.repeat(np.arange(origins), np.diff(routing.first_trip))
    places = commodity * routing.size + routing.destination, np.arange(trips)
    arrivals = csr_array((np.ones(trips), places), shape=(origins * routing.size, trips))
    inflow = kron(eye_array(origins), nodes[:, routing.head] - nodes[:, routing.tail], "csr")
    balanced = np.flatnonzero(np.arange(routing.size) != routing.origins[:, None])
    slow = np.flatnonzero(np.isfinite(routing.delay) & (routing.owner >= 0))
    total = routing.demand.sum()
    gated = slow[routing.capacity[slow] < total]
    each_slow = each_arc[:, slow]
    blocks = [
        [inflow[balanced], arrivals[balanced], None, None],
        [kron(np.ones((1, origins)), each_arc, "csr"), None, -each_arc, -each_slow],
        [None, None, each_arc[gated], each_slow[gated]],
    ]
    sides = np.append((arrivals @ routing.demand)[balanced], np.zeros(arcs))
    allowed = (routing.reserved_for < 0) | (routing.reserved_for == routing.origins[:, None])
    priced, owned = np.isfinite(routing.penalty), routing.owner >= 0
    # Scaled by the least state, an owned bound must still let all trips pass.
    load = np.where(owned & np.isinf(routing.capacity), total / least_state, routing.capacity)
    worth = np.clip(routing.penalty.max() - routing.cost, 0, routing.delay)
    before, after = origins * arcs + trips, len(slow)
    prices = [np.zeros(origins * arcs), np.where(priced, routing.penalty, 0), routing.cost]
    high = [np.where(allowed, np.inf, 0).ravel(), routing.demand * priced, load]
    form = LinearForm(
        objective=-np.concatenate([*prices, (routing.cost + routing.delay)[slow]]),
        offset=0.0,
        matrix=csr_array(block_array(blocks)),
        row_low=np.append(sides, np.full(len(gated), -np.inf)),
        row_high=np.append(sides, routing.capacity[gated]),
        low=np.zeros(before + arcs + after),
        high=np.concatenate([*high, np.full(after, np.inf)]),
        owner=np.pad(routing.owner, (before, after), constant_values=-1),
        worth=np.pad(np.where(owned, worth, 0), (before, after)),
    )
    return form, np.pad(np.isinf(routing.capacity), (before, after))


def unserved_and_loads(routing: Routing, variables: Floats) -> tuple[Floats, Floats]:
    """Each trip's unserved demand and each arc's load, in a solution of `linear_form`."""
    flows = len(routing.origins) * len(routing.tail)
    loads = variables[:flows].reshape(len(routing.origins), -1).sum(axis=0)
    return variables[flows : flows + len(routing.demand)], loads
