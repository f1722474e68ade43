"""Maximum and least-cost flows, solved afresh or repaired after one capacity changes."""

import numpy as np

from dadgame.recourse.flow_graph import SINK, SOURCE
from dadgame.recourse.network.kernels.residual import Graph
from dadgame.runtime.jit import Array, entry, kernel, part, wide

REPAIRS_IN_A_ROW = 64  # then start afresh, so that rounding in the potentials cannot build up
AGE, AFRESH, PER_REPAIR = range(3)
"""A flow's record: the refits since it was solved afresh, the work of that, and of a repair."""
ALL = wide(2**62)
START, END = wide(SOURCE), wide(SINK)


@part
def _new_stamp(graph: Graph) -> int:
    graph.seen[-1] += 2
    return int(graph.seen[-1])


@kernel
def _meet(graph: Graph, room: Array, start: int, goal: int) -> int:
    """Search from both ends for a path with room. Return the slot where they meet, or −1."""
    first, target, twin, via = graph.first, graph.target, graph.twin, graph.via
    seen, queue = graph.seen, graph.queue
    ahead = _new_stamp(graph)
    behind, half = ahead - 1, len(via)
    seen[start], seen[goal] = ahead, behind
    queue[0], queue[half] = start, goal
    front, front_end, back, back_end = 0, 1, half, half + 1
    found = -1
    while found < 0 and front < front_end and back < back_end:
        if front_end - front <= back_end - back:
            node = queue[front]
            front += 1
            for slot in range(first[node], first[node + 1]):
                other = target[slot]
                if room[slot] > 0 and seen[other] != ahead:
                    if seen[other] == behind:
                        found = wide(slot)
                        break
                    seen[other], via[other], queue[front_end] = ahead, slot, other
                    front_end += 1
        else:
            node = queue[back]
            back += 1
            for slot in range(first[node], first[node + 1]):
                other = target[slot]
                if room[twin[slot]] > 0 and seen[other] != behind:
                    if seen[other] == ahead:
                        found = wide(twin[slot])
                        break
                    seen[other], via[other], queue[back_end] = behind, twin[slot], other
                    back_end += 1
    seen[-1] += front + back - half
    return found


@kernel
def _augment(graph: Graph, room: Array, start: int, goal: int, middle: int, most: int) -> int:
    """Send what fits along the path that `via` records on both sides of the slot `middle`."""
    target, twin, via, path = graph.target, graph.twin, graph.via, graph.queue
    path[0], length = middle, 1
    node = target[twin[middle]]
    while node != start:
        path[length] = via[node]
        node, length = target[twin[via[node]]], length + 1
    node = target[middle]
    while node != goal:
        path[length] = via[node]
        node, length = target[via[node]], length + 1
    for step in range(length):
        most = min(most, room[path[step]])
    for step in range(length):
        room[path[step]] -= most
        room[twin[path[step]]] += most
    return most


@kernel
def heap_push(keys: Array, items: Array, size: int, key: float, item: int) -> None:
    while size > 0 and keys[(size - 1) >> 1] > key:
        parent = (size - 1) >> 1
        keys[size], items[size], size = keys[parent], items[parent], parent
    keys[size], items[size] = key, item


@kernel
def heap_pop(keys: Array, items: Array, last: int) -> None:
    hole, child = 0, 1
    while child < last:
        if child + 1 < last and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= keys[last]:
            break
        keys[hole], items[hole] = keys[child], items[child]
        hole, child = child, 2 * child + 1
    keys[hole], items[hole] = keys[last], items[last]


@kernel
def _cheapest(graph: Graph, room: Array, potential: Array, start: int, goal: int) -> int:
    """Dijkstra on reduced costs, which stay non-negative. Return the path's last slot, or −1."""
    first, target, price, via = graph.first, graph.target, graph.price, graph.via
    seen, distance, keys, heap = graph.seen, graph.distance, graph.keys, graph.queue
    settled = _new_stamp(graph)
    reached, size, ties, work = settled - 1, wide(0), 1, 0
    heap[-1], seen[start], distance[start] = start, reached, 0.0
    here, bound = 0.0, np.inf
    while here < bound and (ties > 0 or (size > 0 and keys[0] < bound)):
        if ties > 0:  # nodes as near as the last are many, and wait on a stack behind the heap
            node = heap[len(heap) - ties]
            ties -= 1
        else:
            node = heap[0]
            size -= 1
            heap_pop(keys, heap, size)
        if seen[node] == settled:
            continue
        seen[node] = settled
        work += 2 + (first[node + 1] - first[node]) // 8
        here, level = distance[node], potential[node]
        for slot in range(first[node], first[node + 1]):
            other = target[slot]
            if room[slot] > 0 and seen[other] != settled:
                length = here + max(price[slot] + level - potential[other], 0.0)
                if length < bound and (seen[other] != reached or length < distance[other]):
                    seen[other], distance[other], via[other] = reached, length, slot
                    if other == goal:
                        bound = length
                    elif length == here:
                        ties += 1
                        heap[len(heap) - ties] = other
                    else:
                        heap_push(keys, heap, size, length, other)
                        size += 1
    seen[-1] += work
    if bound == np.inf:
        return -1
    for node in range(len(via)):
        if seen[node] == settled:
            potential[node] += distance[node] - bound
    return wide(via[goal])


@kernel
def send(graph: Graph, room: Array, potential: Array, start: int, goal: int, amount: int) -> int:
    """Move up to `amount` between two nodes, at least cost if priced. Return what is left."""
    while amount > 0 and start != goal:
        if graph.priced:
            slot = _cheapest(graph, room, potential, start, goal)
        else:
            slot = _meet(graph, room, start, goal)
        if slot < 0:
            return amount
        amount -= _augment(graph, room, start, goal, slot, amount)
    return 0


@part
def _first_potentials(graph: Graph, room: Array, potential: Array) -> None:
    """Bellman-Ford from everywhere, which ends after one pass unless a cost is negative."""
    for node in range(len(potential)):
        potential[node] = graph.guide[node]
    for _ in range(len(potential) if graph.priced else 0):
        changed = False
        for slot in graph.forward:
            through = potential[graph.target[graph.twin[slot]]] + graph.price[slot]
            if through < potential[graph.target[slot]]:
                potential[graph.target[slot]], changed = through, True
        if not changed:
            break


@kernel
def solve(graph: Graph, room: Array, potential: Array, capacity: Array) -> None:
    """Find an optimal flow from nothing."""
    for arc in range(len(capacity)):
        room[graph.forward[arc]], room[graph.backward[arc]] = capacity[arc], 0
    _first_potentials(graph, room, potential)
    send(graph, room, potential, START, END, ALL)


@kernel
def resize(graph: Graph, room: Array, potential: Array, arc: int, capacity: int) -> None:
    """Give an arc a new capacity, and keep the flow optimal.

    Flow that no longer fits is rerouted from the arc's tail to its head. Where none can be, the
    nodes that the tail reaches form a full cut, so taking the rest back leaves a maximum flow.
    """
    ahead, back = graph.forward[arc], graph.backward[arc]
    tail, head = wide(graph.target[back]), wide(graph.target[ahead])
    carried, was_full = room[back], room[ahead] == 0
    room[ahead], room[back] = max(capacity - carried, 0), min(carried, capacity)
    if carried > capacity:
        stuck = send(graph, room, potential, tail, head, carried - capacity)
        send(graph, room, potential, tail, START, stuck)
        send(graph, room, potential, END, head, stuck)
    elif was_full and carried < capacity:
        if not graph.priced:
            send(graph, room, potential, START, END, ALL)
        elif graph.price[ahead] + potential[tail] < potential[head]:
            room[ahead], room[back] = 0, capacity
            send(graph, room, potential, head, tail, capacity - carried)


@kernel
def payoff_of(graph: Graph, room: Array) -> float:
    """The flow's size, or minus its cost."""
    total = 0.0
    if graph.priced:
        for slot in graph.backward:
            total += graph.price[slot] * room[slot]
    else:
        for slot in range(graph.first[SINK], graph.first[SINK + 1]):
            total += room[slot]
    return total * graph.unit


@part
def mark_cut(graph: Graph, room: Array, potential: Array) -> None:
    """Set a maximum flow's potentials: 0 on the source's side of a minimum cut, 1 on the other."""
    for node in range(len(potential)):
        potential[node] = 1.0
    queue, done, size = graph.queue, 0, 1
    queue[0], potential[SOURCE] = SOURCE, 0.0
    while done < size:
        node = queue[done]
        done += 1
        for slot in range(graph.first[node], graph.first[node + 1]):
            other = graph.target[slot]
            if room[slot] > 0 and potential[other] > 0:
                potential[other], queue[size] = 0.0, other
                size += 1
    graph.seen[-1] += size


@kernel
def shadow_price(graph: Graph, room: Array, potential: Array, arc: int) -> float:
    """The dual of the arc's capacity. By weak duality, these bound the payoff at any capacities."""
    slot = graph.forward[arc]
    if room[slot] > 0:
        return 0.0
    rise = potential[graph.target[slot]] - potential[graph.target[graph.backward[arc]]]
    return max(rise - graph.price[slot], 0.0)


@kernel
def potential_scale(graph: Graph, potential: Array) -> float:
    """About the largest potential times the whole volume. A priced flow's rounding follows this."""
    largest = 0.0
    for node in range(len(potential) if graph.priced else 0):
        largest = max(largest, abs(potential[node]))
    return largest * graph.unit * 2.0**61


@part
def _repair(graph: Graph, room: Array, potential: Array, capacity: Array) -> None:
    for arc in range(len(capacity)):
        ahead, carried = graph.forward[arc], room[graph.backward[arc]]
        if carried > capacity[arc] or (graph.priced and room[ahead] == 0):
            resize(graph, room, potential, arc, capacity[arc])
        else:
            room[ahead] = capacity[arc] - carried
    if not graph.priced:
        send(graph, room, potential, START, END, ALL)


@kernel
def refit(graph: Graph, room: Array, potential: Array, capacity: Array, record: Array) -> None:
    """Bring a flow to new capacities, by repairs or afresh: whichever its `record` says is less."""
    repairs, began = 0, graph.seen[-1]
    for arc in range(len(capacity)):
        spare, carried = room[graph.forward[arc]], room[graph.backward[arc]]
        relieved = graph.priced and spare == 0 and carried < capacity[arc]
        repairs += carried > capacity[arc] or relieved
    if record[AGE] > 0 and repairs * record[PER_REPAIR] <= record[AFRESH]:
        _repair(graph, room, potential, capacity)
        record[AGE] = (record[AGE] + 1) % REPAIRS_IN_A_ROW
        if repairs:
            record[PER_REPAIR] += ((graph.seen[-1] - began) / repairs - record[PER_REPAIR]) / 4
        # A huge penalty that an earlier flow paid stays in the potentials, and drowns the costs.
        scale, began = potential_scale(graph, potential), graph.seen[-1]
        if scale == 0 or scale <= 1e3 * abs(payoff_of(graph, room)):
            return
    solve(graph, room, potential, capacity)
    record[AGE], record[AFRESH] = 1, graph.seen[-1] - began
    record[PER_REPAIR] *= 0.99


@entry
def reoptimize(
    graph: Graph, room: Array, potential: Array, capacity: Array, record: Array
) -> float:
    """`refit`, returning the payoff."""
    refit(graph, room, potential, capacity, record)
    return payoff_of(graph, room)
