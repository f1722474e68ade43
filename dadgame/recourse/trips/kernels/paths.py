"""Shortest-path trees from every origin, repaired only below the arcs that fail."""

from typing import NamedTuple

import numpy as np

from dadgame.recourse.trips.routing import Routing
from dadgame.runtime.jit import Array, entry, kernel, part, wide


class Groups(NamedTuple):
    """The arcs of group g are `arcs[first[g] : first[g + 1]]`."""

    first: Array
    arcs: Array


class Forest(NamedTuple):
    """What all outcomes share: the arcs by their ends and owners, and the intact trees."""

    leaving: Groups
    entering: Groups
    owned: Groups
    distance: Array
    """[origin, node]"""
    parent: Array
    """[origin, node]: the last arc of the path, or −1."""


class PathWorkspace(NamedTuple):
    """One origin's tree, and room to repair it."""

    length: Array
    distance: Array
    parent: Array
    cut: Array
    """The nodes whose paths are being found again, with what they had in the next two."""
    old_distance: Array
    old_parent: Array
    heap_key: Array
    heap_node: Array
    failed: Array
    first_to: Array
    """Per node, one of the origin's trips to it, or −1. `next_to` chains the others."""
    next_to: Array
    flow: Array
    """Per arc. `gain` is what its trips save by being served."""
    gain: Array
    unserved: Array
    """Per trip."""
    used_by: Array
    """Per component, the last origin whose trips use it."""
    losses: Array
    """Per component, what it costs the trips that use it to do without it."""


@entry
def grow_trees(routing: Routing, forest: Forest, work: PathWorkspace) -> None:
    """Fill in the intact trees."""
    for arc in range(len(routing.cost)):
        work.length[arc] = routing.cost[arc]
    for tree, origin in enumerate(routing.origins):
        for node in range(routing.size):
            work.distance[node], work.parent[node] = np.inf, -1
        work.distance[origin] = 0.0
        _push(work, wide(0), 0.0, origin)
        _settle(routing, forest, work, origin, wide(1))
        for node in range(routing.size):
            forest.distance[tree, node] = work.distance[node]
            forest.parent[tree, node] = work.parent[node]


@entry
def route_trips(
    routing: Routing, forest: Forest, work: PathWorkspace, states: Array, components: Array,
    rises: Array,
) -> float:  # fmt: skip
    """The total cost at `states`. Sets each arc's `flow`, and each component's `losses`.

    Adds to `rises` how much the cost rises if each of `components` fails too.
    """
    failures, total = 0, 0.0
    for arc, owner in enumerate(routing.owner):
        work.length[arc], work.flow[arc], work.gain[arc] = routing.cost[arc], 0.0, 0.0
        if owner >= 0 and states[owner] == 0:
            work.length[arc] += routing.delay[arc]
            work.failed[failures] = arc
            failures += 1
    for component in range(len(work.used_by)):
        work.used_by[component], work.losses[component] = -1, 0.0
    for tree, origin in enumerate(routing.origins):
        for node in range(routing.size):
            work.distance[node] = forest.distance[tree, node]
            work.parent[node], work.first_to[node] = forest.parent[tree, node], -1
        _repair(routing, forest, work, origin, work.failed[:failures])
        total += _load_paths(routing, work, tree)
        for place, component in enumerate(components):
            if work.used_by[component] == tree and states[component] > 0:
                rises[place] += _rise(routing, forest, work, origin, component)
    for arc, owner in enumerate(routing.owner):
        if owner >= 0 and states[owner] > 0 and work.flow[arc] > 0:
            # The trips on a failed arc can go unserved, or else all take its delay.
            work.losses[owner] += min(work.gain[arc], work.flow[arc] * routing.delay[arc])
    return total


@part
def _load_paths(routing: Routing, work: PathWorkspace, tree: int) -> float:
    """Send each of an origin's trips along its path, unless the penalty is no dearer."""
    total = 0.0
    for trip in range(routing.first_trip[tree], routing.first_trip[tree + 1]):
        node, demand = routing.destination[trip], routing.demand[trip]
        work.next_to[trip], work.first_to[node] = work.first_to[node], trip
        distance, penalty = work.distance[node], routing.penalty[trip]
        total += demand * min(distance, penalty)
        work.unserved[trip] = 0.0 if distance < penalty else demand
        arc = work.parent[node] if distance < penalty else -1
        while arc >= 0:
            work.flow[arc] += demand
            work.gain[arc] += demand * (penalty - distance)
            work.used_by[routing.owner[arc]] = tree
            arc = work.parent[routing.tail[arc]]
    return total


@part
def _rise(
    routing: Routing, forest: Forest, work: PathWorkspace, origin: int, component: int
) -> float:
    """What the failure of a component costs one origin's trips. The tree is left as it was."""
    arcs, rise = _group(forest.owned, component), 0.0
    for arc in arcs:
        work.length[arc] += routing.delay[arc]
    for place in range(_repair(routing, forest, work, origin, arcs)):
        node, before = work.cut[place], work.old_distance[place]
        trip = work.first_to[node]
        while trip >= 0:
            penalty = routing.penalty[trip]
            rise += routing.demand[trip] * (
                min(work.distance[node], penalty) - min(before, penalty)
            )
            trip = work.next_to[trip]
        work.distance[node], work.parent[node] = before, work.old_parent[place]
    for arc in arcs:
        work.length[arc] = routing.cost[arc]
    return rise


@kernel
def _repair(routing: Routing, forest: Forest, work: PathWorkspace, origin: int, arcs: Array) -> int:
    """Find new paths to the nodes below `arcs`, which have grown longer. Returns their number."""
    count, done, queued = wide(0), 0, wide(0)
    for arc in arcs:
        count = _cut_below(routing, work, arc, count)
    while done < count:
        for arc in _group(forest.leaving, work.cut[done]):
            count = _cut_below(routing, work, arc, count)
        done += 1
    for node in work.cut[:count]:
        for arc in _group(forest.entering, node):
            _relax(routing, work, origin, arc)
        if work.parent[node] >= 0:
            queued = _push(work, queued, work.distance[node], node)
    _settle(routing, forest, work, origin, queued)
    return count


@part
def _cut_below(routing: Routing, work: PathWorkspace, arc: int, count: int) -> int:
    node = routing.head[arc]
    if work.parent[node] != arc:
        return count
    work.cut[count], work.old_distance[count], work.old_parent[count] = (
        node,
        work.distance[node],
        arc,
    )
    work.distance[node], work.parent[node] = np.inf, -1
    return count + 1


@part
def _relax(routing: Routing, work: PathWorkspace, origin: int, arc: int) -> bool:
    head, distance = routing.head[arc], work.distance[routing.tail[arc]] + work.length[arc]
    reserved = routing.reserved_for[arc]
    if distance >= work.distance[head] or (reserved >= 0 and reserved != origin):
        return False
    work.distance[head], work.parent[head] = distance, arc
    return True


@kernel
def _settle(
    routing: Routing, forest: Forest, work: PathWorkspace, origin: int, queued: int
) -> None:
    """Dijkstra's algorithm, from the nodes in the heap."""
    while queued:
        key, node = work.heap_key[0], work.heap_node[0]
        queued = _pop(work, queued)
        if key == work.distance[node]:
            for arc in _group(forest.leaving, node):
                if _relax(routing, work, origin, arc):
                    head = routing.head[arc]
                    queued = _push(work, queued, work.distance[head], head)


@part
def _group(groups: Groups, group: int) -> Array:
    return groups.arcs[groups.first[group] : groups.first[group + 1]]


@part
def _push(work: PathWorkspace, size: int, key: float, node: int) -> int:
    place = size
    while place and work.heap_key[(place - 1) // 2] > key:
        above = (place - 1) // 2
        work.heap_key[place], work.heap_node[place] = work.heap_key[above], work.heap_node[above]
        place = above
    work.heap_key[place], work.heap_node[place] = key, node
    return size + 1


@part
def _pop(work: PathWorkspace, size: int) -> int:
    last, place = size - 1, 0
    key, node = work.heap_key[last], work.heap_node[last]
    while 2 * place + 1 < last:
        below = 2 * place + 1
        below += below + 1 < last and work.heap_key[below + 1] < work.heap_key[below]
        if work.heap_key[below] >= key:
            break
        work.heap_key[place], work.heap_node[place] = work.heap_key[below], work.heap_node[below]
        place = below
    work.heap_key[place], work.heap_node[place] = key, node
    return last
