"""Trips and the directed arcs that they may use, as arrays."""

from typing import NamedTuple

import numpy as np

from dadgame.frozen import Floats, Ints
from dadgame.recourse.network.graph import Network

SET_A_PENALTY = "Set `operator.penalty`, the cost of each unit of demand that goes unserved."


class Trips(NamedTuple):
    """Between nodes of a network, by their places in it."""

    origin: Ints
    destination: Ints
    demand: Floats
    penalty: Floats
    """Per unit unserved: NaN where the operator's holds, and ∞ where the trip must be served."""


class Routing(NamedTuple):
    """A node that is vulnerable or limited is an arc here, which its own trips cross too."""

    size: int
    tail: Ints
    head: Ints
    cost: Floats
    capacity: Floats
    delay: Floats
    """What lost capacity costs on top; ∞ where it cannot be used."""
    owner: Ints
    reserved_for: Ints
    """The only origin whose trips may use an arc, or −1. This keeps traffic out of zones."""
    origins: Ints
    first_trip: Ints
    """The trips from `origins[k]` are those from `first_trip[k]` up to `first_trip[k + 1]`."""
    destination: Ints
    demand: Floats
    penalty: Floats


def routing_of(network: Network, trips: Trips) -> Routing:
    """`trips` all have a demand, a penalty and two different ends."""
    links = np.arange(len(network.tails))
    tails, heads = network.tails, network.heads
    if not network.directed:
        links, tails, heads = np.tile(links, 2), np.append(tails, heads), np.append(heads, tails)
    node_capacity, count = network.node_column("capacity", np.inf), len(network.nodes)
    split = np.flatnonzero((network.node_owners >= 0) | np.isfinite(node_capacity))
    exit_ = np.arange(count)
    exit_[split] = count + np.arange(len(split))
    zone = network.node_column("through", 1) == 0

    def on_arcs(of_links: Floats | Ints, of_nodes: Floats | Ints | float) -> Floats:
        return np.append(of_links[links], np.broadcast_to(of_nodes, count)[split])

    order = np.argsort(trips.origin, kind="stable")
    origins, first = np.unique(trips.origin[order], return_index=True)
    return Routing(
        size=count + len(split),
        tail=np.append(exit_[tails], split),
        head=np.append(heads, exit_[split]),
        cost=on_arcs(network.arc_column("cost", 0), 0.0),
        capacity=on_arcs(network.arc_column("capacity", np.inf), node_capacity),
        delay=on_arcs(network.arc_column("delay", np.inf), np.inf),
        owner=np.append(network.arc_owners[links], network.node_owners[split]),
        reserved_for=np.append(np.where(zone[tails], tails, -1), np.full(len(split), -1)),
        origins=origins,
        first_trip=np.append(first, len(order)),
        destination=exit_[trips.destination[order]],
        demand=trips.demand[order],
        penalty=trips.penalty[order],
    )
