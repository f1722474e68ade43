"""The `Operation` of trips without capacities, each of which takes its shortest path."""

import numpy as np

from dadgame.errors import DadgameError
from dadgame.frozen import Floats, Ints
from dadgame.recourse.base import Components, Outcome, OutcomeWithLosses
from dadgame.recourse.linear.operation import ANY_POSITIVE
from dadgame.recourse.trips.kernels.paths import (
    Forest,
    Groups,
    PathWorkspace,
    grow_trees,
    route_trips,
)
from dadgame.recourse.trips.routing import SET_A_PENALTY, Routing

_NONE = np.zeros(0, dtype=np.int64), np.zeros(0)


def intact_forest(routing: Routing, components: int) -> Forest:
    """The shortest paths from every origin, with nothing lost."""

    def grouped(keys: Ints, count: int) -> Groups:
        arcs = np.argsort(keys, kind="stable")
        return Groups(np.searchsorted(keys[arcs], np.arange(count + 1)), arcs)

    shape = len(routing.origins), routing.size
    forest = Forest(
        leaving=grouped(routing.tail, routing.size),
        entering=grouped(routing.head, routing.size),
        owned=grouped(routing.owner, components),
        distance=np.zeros(shape),
        parent=np.zeros(shape, dtype=np.int32),
    )
    grow_trees(routing, forest, _workspace(routing, components))
    return forest


def _workspace(routing: Routing, components: int) -> PathWorkspace:
    nodes, arcs = routing.size, len(routing.tail)
    floats = dict.fromkeys(("distance", "old_distance"), nodes) | {"heap_key": nodes + arcs}
    floats |= dict.fromkeys(("length", "flow", "gain"), arcs) | {"unserved": len(routing.demand)}
    ints = dict.fromkeys(("parent", "cut", "old_parent", "first_to"), nodes)
    ints |= {"heap_node": nodes + arcs, "failed": arcs, "next_to": len(routing.demand)}
    return PathWorkspace(
        **{name: np.zeros(size) for name, size in floats.items()},
        **{name: np.zeros(size, dtype=np.int64) for name, size in ints.items()},
        used_by=np.zeros(components + 1, dtype=np.int64),  # the last stands for no owner
        losses=np.zeros(components + 1),
    )


class PathOperation:
    """Repairs the intact trees, so that no answer depends on an earlier one."""

    def __init__(self, routing: Routing, forest: Forest, components: Components) -> None:
        self._routing, self._components = routing, components
        self._work = _workspace(routing, len(components))
        self._arrays = routing, forest, self._work
        self._priced = bool(np.isfinite(routing.penalty).all())

    def __call__(self, states: Floats) -> Outcome:
        states, work = np.array(states, dtype=float), self._work
        cost = route_trips(*self._arrays, states, *_NONE)
        if cost == np.inf:
            raise DadgameError(
                f"A trip has no route with {self._components.damage(states)}. {SET_A_PENALTY}"
            )
        needs = np.where((work.used_by[:-1] >= 0) & (states > 0), ANY_POSITIVE, 0.0)
        if not self._priced:
            return Outcome(-cost, needs)
        return OutcomeWithLosses(-cost, needs, work.losses[:-1].copy())

    def solution(self, states: Floats) -> tuple[Outcome, Floats, Floats]:
        """The outcome, each trip's unserved demand, and each arc's load."""
        return self(states), self._work.unserved.copy(), self._work.flow.copy()

    def screen(self, states: Floats, components: Ints) -> Floats:
        """The bounds are exact."""
        rises = np.zeros(len(components))
        given = np.array(states, dtype=float), np.array(components, dtype=np.int64)
        cost = route_trips(*self._arrays, *given, rises)
        return -(cost + rises) if cost < np.inf else np.full(len(components), -np.inf)
