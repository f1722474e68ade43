"""First defenses for a maximum flow: harden whole routes, which no attack cuts for certain."""

from collections.abc import Iterator

import numpy as np

from dadgame.algorithms.branch_and_bound.board import Board
from dadgame.frozen import Floats, Ints, Units
from dadgame.players import AllocationSpace
from dadgame.recourse.flow_graph import SOURCE, FlowGraph

WIDTHS = np.linspace(0.9, 0, 7)
"""Routes avoid the arcs below each of these quantiles of capacity in turn."""
MAX_ROUTES = 8


def openings(board: Board) -> Iterator[Units]:
    """The budget spread evenly over one short, wide route, then over two, and so on."""
    graph, space = board.graph, board.game.defenses
    exposed = np.append(board.most_attack > 0, False)[graph.owner]
    if graph.priced or not exposed.any():
        return
    prices = np.append(np.where(space.most > 0, space.prices + 1e-9, np.inf), 0)[graph.owner]
    seen = set()
    for width in np.unique(np.quantile(graph.capacity[exposed], WIDTHS))[::-1]:
        narrowness = np.clip(width / np.maximum(graph.capacity, 1e-300), 1, 1e6)
        lengths = np.where(exposed, prices * narrowness**2, 1e-12)
        hardened = np.zeros(0, dtype=np.int64)
        for _ in range(MAX_ROUTES):
            route = _shortest_route(graph, lengths)
            route = route[exposed[route]]
            hardened, lengths[route] = np.union1d(hardened, graph.owner[route]), np.inf
            defense = _spread(space, hardened[np.argsort(space.prices[hardened], kind="stable")])
            if not len(route) or not defense[hardened].all():
                break
            if defense.tobytes() not in seen:
                seen.add(defense.tobytes())
                yield defense


def _shortest_route(graph: FlowGraph, lengths: Floats) -> Ints:
    """The arcs of a shortest path, if there is one."""
    route, node, exits = [], SOURCE, graph.toward_sink(lengths)[1]
    while exits[node] >= 0:
        route.append(exits[node])
        node = graph.head[exits[node]]
    return np.array(route, dtype=np.int64)


def _spread(space: AllocationSpace, components: Ints) -> Units:
    """Deal out units to the components in turn, while any fits."""
    defense, dealt = space.least.copy(), True
    while dealt:
        dealt = False
        for component in components:
            if space.room(defense)[component]:
                defense[component] += 1
                dealt = True
    return defense
