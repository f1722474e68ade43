"""Drops the arcs of a shortest-path problem that no attack can bring into use."""

import numpy as np

from dadgame.frozen import Floats
from dadgame.game import Game
from dadgame.recourse.flow_graph import SINK, SOURCE, FlowGraph
from dadgame.runtime.tolerances import FEASIBILITY


def is_single_route(graph: FlowGraph) -> bool:
    """Can every arc take the whole flow, at a cost of 0 or more?"""
    return bool(graph.priced and (graph.capacity >= graph.volume).all() and (graph.cost >= 0).all())


def useful_arcs(game: Game, graph: FlowGraph) -> FlowGraph:
    """The graph, less the arcs that lie only on routes that are longer than one always is.

    An optimal flow uses no route that costs more than one with room for all of it. Let an attack
    reach at most m components. Then a route costs at most its length plus its m largest `worth`s,
    and of m + 1 routes that share no component, one is untouched.
    """
    if not is_single_route(graph) or (game.odds.means[:, :, 0] < 1).any():
        return graph
    reach = game.attacks.most_components
    through = graph.distances(graph.cost, SOURCE)[graph.tail] + graph.cost
    through += graph.distances(graph.cost, SINK)[graph.head]
    route = graph.shortest_route(graph.cost)
    owners, owned = np.unique(graph.owner[route], return_inverse=True)
    harms = np.sort(np.bincount(owned, graph.worth[route], len(owners))[owners >= 0])[::-1]
    outlets = graph.tail[graph.head == SINK]  # their arcs stay, so that every outcome has a flow
    through[(graph.head == SINK) | (graph.tail == SOURCE) & np.isin(graph.head, outlets)] = 0
    near = _within(through, graph.cost[route].sum() + harms[:reach].sum())
    graph, through = graph.keep(near), through[near]
    lengths, longest = graph.cost.copy(), 0.0
    for _ in range(reach + 1):
        if not len(route := graph.shortest_route(lengths)):
            return graph
        longest, owners = graph.cost[route].sum(), graph.owner[route]
        if (owners < 0).all():
            break
        lengths[np.isin(graph.owner, owners[owners >= 0])] = np.inf
    return graph.keep(_within(through, longest))


def _within(lengths: Floats, limit: float) -> np.ndarray:
    return lengths <= limit * (1 + FEASIBILITY)
