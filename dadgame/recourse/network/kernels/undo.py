"""Checkpoints on a flow, so that a repair can be taken back in the time that it took."""

from dadgame.recourse.network.kernels.residual import Flow, Graph
from dadgame.runtime.jit import kernel, part

CHECKPOINT, ARC, NODE = range(3)


@part
def update_slots(flow: Flow, place: int) -> None:
    """Derive an arc's two slots from its flow. Each covers the way to the next change of price."""
    arc = flow.arcs[place]
    ahead, back = flow.slots[arc.forward], flow.slots[arc.backward]
    threshold, dear = min(arc.threshold, arc.capacity), arc.cost + arc.surcharge
    ahead.room = (threshold if arc.flow < threshold else arc.capacity) - arc.flow
    ahead.price = arc.cost if arc.flow < threshold else dear
    back.room = arc.flow - (threshold if arc.flow > threshold else 0)
    back.price = -dear if arc.flow > threshold else -arc.cost


@part
def checkpoint(graph: Graph, flow: Flow) -> None:
    """Begin to log changes. After a `rollback`, the next change needs a new checkpoint."""
    counters = graph.counters
    change = graph.log[counters.logged]
    change.kind, change.value = CHECKPOINT, flow.history.cost
    counters.logged += 1
    counters.checkpoint += 1


@part
def log_arc(graph: Graph, flow: Flow, place: int) -> None:
    """Call before an arc's flow or capacity changes."""
    counters = graph.counters
    if counters.logged and graph.logged_at[place] != counters.checkpoint:
        change, arc = graph.log[counters.logged], flow.arcs[place]
        change.kind, change.place, change.flow, change.capacity = ARC, place, arc.flow, arc.capacity
        graph.logged_at[place] = counters.checkpoint
        counters.logged += 1


@part
def log_node(graph: Graph, flow: Flow, node: int) -> None:
    """Call before a node's potential changes."""
    counters, place = graph.counters, len(flow.arcs) + node
    if counters.logged and graph.logged_at[place] != counters.checkpoint:
        change = graph.log[counters.logged]
        change.kind, change.place, change.value = NODE, node, flow.potential[node]
        graph.logged_at[place] = counters.checkpoint
        counters.logged += 1


@kernel
def rollback(graph: Graph, flow: Flow) -> None:
    """Return to the latest checkpoint, and drop it."""
    place = graph.counters.logged - 1
    while graph.log[place].kind != CHECKPOINT:
        change = graph.log[place]
        if change.kind == NODE:
            flow.potential[change.place] = change.value
        else:
            arc = flow.arcs[change.place]
            arc.flow, arc.capacity = change.flow, change.capacity
            update_slots(flow, change.place)
        place -= 1
    flow.history.cost, graph.counters.logged = graph.log[place].value, place
