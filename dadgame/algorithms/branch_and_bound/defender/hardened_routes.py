"""First defenses for a maximum flow: harden whole routes, which no attack cuts for certain."""

from collections.abc import Iterator

import numpy as np

from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.frozen import Ints, Units
from dadgame.players import AllocationSpace

WIDTHS = np.linspace(0.9, 0, 7)
"""Routes avoid the arcs below each of these quantiles of capacity in turn."""
MAX_ROUTES = 8


def hardened_routes(problem: Problem) -> Iterator[Units]:
    """The budget spread evenly over one short, wide route, then over two, and so on."""
    graph, space = problem.graph, problem.defenses
    if graph is None or graph.priced:
        return
    if not (exposed := np.append(problem.attacks.most > 0, False)[graph.owner]).any():
        return
    prices = np.append(np.where(space.most > 0, space.prices + 1e-9, np.inf), 0)[graph.owner]
    seen = set()
    for width in np.unique(np.quantile(graph.capacity[exposed], WIDTHS))[::-1]:
        narrowness = np.clip(width / np.maximum(graph.capacity, 1e-300), 1, 1e6)
        lengths = np.where(exposed, prices * narrowness**2, 1e-12)
        hardened = np.zeros(0, dtype=np.int64)
        for _ in range(MAX_ROUTES):
            route = graph.shortest_route(lengths)
            route = route[exposed[route]]
            hardened, lengths[route] = np.union1d(hardened, graph.owner[route]), np.inf
            defense = _spread(space, hardened[np.argsort(space.prices[hardened], kind="stable")])
            if not len(route) or not defense[hardened].all():
                break
            if defense.tobytes() not in seen:
                seen.add(defense.tobytes())
                yield defense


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
