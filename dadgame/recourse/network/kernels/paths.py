"""Shortest augmenting paths, by Dijkstra's algorithm on reduced costs from both ends at once."""

import numpy as np

from dadgame.recourse.network.kernels.residual import Flow, Graph
from dadgame.recourse.network.kernels.undo import log_arc, log_node, update_slots
from dadgame.runtime.jit import Array, kernel, part, wide


@part
def _push(heap: Array, hole: int, key: float, node: int) -> None:
    while hole > 0 and heap[(hole - 1) >> 1].key > key:
        parent = (hole - 1) >> 1
        heap[hole].key, heap[hole].node, hole = heap[parent].key, heap[parent].node, parent
    heap[hole].key, heap[hole].node = key, node


@part
def _pop(heap: Array, last: int) -> None:
    hole, child = 0, 1
    while child < last:
        child += child + 1 < last and heap[child + 1].key < heap[child].key
        if heap[child].key >= heap[last].key:
            break
        heap[hole].key, heap[hole].node = heap[child].key, heap[child].node
        hole, child = child, 2 * child + 1
    heap[hole].key, heap[hole].node = heap[last].key, heap[last].node


@part
def _shortest_path(graph: Graph, flow: Flow, start: int, goal: int) -> int:
    """Return the slot at which the two sides meet, or −1. The potentials move to fit the path.

    Side 0 grows from `start` and side 1 from `goal`. The one with fewer nodes waiting goes next,
    so a repair stays near the arc that failed, and away from hubs such as the source.
    """
    slots, potential, frontiers = flow.slots, flow.potential, graph.frontiers
    graph.counters.stamp += 2
    settled, reached = graph.counters.stamp, graph.counters.stamp - 1
    for side in range(2):
        node, own = goal if side else start, frontiers[side]
        own.radius, own.settled, own.scanned, own.heaped = 0.0, 1, 0, 0
        graph.queues[side, 0] = node
        graph.labels[side, node].stamp, graph.labels[side, node].distance = settled, 0.0
    best, meeting, side, work = np.inf, wide(-1), 0, 0
    ahead, behind = frontiers[0], frontiers[1]
    limit, good_enough = graph.counters.scan_limit, graph.counters.good_enough
    while ahead.radius + behind.radius < best:
        if 0 < limit <= ahead.scanned + behind.scanned and best < good_enough:
            break
        waiting = behind.settled - behind.scanned + behind.heaped
        side = wide(waiting <= ahead.settled - ahead.scanned + ahead.heaped)
        own, labels, opposite = frontiers[side], graph.labels[side], graph.labels[1 - side]
        queue, heap, beyond = graph.queues[side], graph.heaps[side], frontiers[1 - side].radius
        node, here, sign = queue[own.scanned], own.radius, 1.0 - 2 * side
        height, queued, heaped = potential[node], own.settled, own.heaped
        for slot in range(graph.first[node], graph.first[node + 1]):
            other, way = slots[slot].target, slots[slot].twin if side else slot
            if slots[way].room > 0 and labels[other].stamp != settled:
                label = labels[other]
                length = here + max(slots[way].price + sign * (height - potential[other]), 0.0)
                if opposite[other].stamp >= reached and length + opposite[other].distance < best:
                    best, meeting = length + opposite[other].distance, wide(way)
                if length + beyond < best and (label.stamp != reached or length < label.distance):
                    label.distance, label.via = length, way
                    if length == here:
                        label.stamp, queue[queued] = settled, other
                        queued += 1
                    else:
                        label.stamp = reached
                        _push(heap, heaped, length, other)
                        heaped += 1
        work += 8 + graph.first[node + 1] - graph.first[node]
        own.scanned += 1
        while own.scanned == queued and heaped > 0:
            own.radius, node, heaped = heap[0].key, heap[0].node, heaped - 1
            _pop(heap, heaped)
            if labels[node].stamp != settled:
                labels[node].stamp, queue[queued] = settled, node
                queued += 1
        own.settled, own.heaped = queued, heaped
        if own.scanned == queued:
            own.radius = np.inf
    graph.counters.work += 4 + work // 3
    if meeting >= 0 and best > 0 and limit == 0:
        frontiers[side].radius = best - frontiers[1 - side].radius
        for side in range(2):
            for place in range(frontiers[side].scanned):
                node = graph.queues[side, place]
                gap = frontiers[side].radius - graph.labels[side, node].distance
                if gap > 0:
                    log_node(graph, flow, node)
                    potential[node] += gap if side else -gap
    return meeting


@part
def _augment(graph: Graph, flow: Flow, start: int, goal: int, meeting: int, most: int) -> int:
    """Send what fits along the path that the labels record on both sides of `meeting`."""
    slots, path, length = flow.slots, graph.queues[0], 1
    path[0], node = meeting, slots[slots[meeting].twin].target
    while node != start:
        path[length] = graph.labels[0, node].via
        node, length = slots[slots[path[length]].twin].target, length + 1
    node = slots[meeting].target
    while node != goal:
        path[length] = graph.labels[1, node].via
        node, length = slots[path[length]].target, length + 1
    for step in range(length):
        most = min(most, slots[path[step]].room)
    cost = 0.0
    for step in range(length):
        slot = slots[path[step]]
        arc = flow.arcs[slot.arc]
        log_arc(graph, flow, slot.arc)
        arc.flow += most if slot.forward else -most
        cost += arc.cost if slot.forward else -arc.cost
        update_slots(flow, slot.arc)
    flow.history.cost += cost * most
    graph.counters.work += length
    return most


@kernel
def send(graph: Graph, flow: Flow, start: int, goal: int, amount: int) -> None:
    """Move as much of `amount` as fits between two nodes, at least cost."""
    while amount > 0:
        meeting = _shortest_path(graph, flow, start, goal)
        if meeting < 0:
            return
        amount -= _augment(graph, flow, start, goal, meeting, amount)
