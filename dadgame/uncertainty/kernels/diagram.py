"""Sends probability down a decision diagram."""

from dadgame.runtime.jit import Array, entry


@entry
def propagate(nodes: Array, leaves: Array, chances: Array, reach: Array, out: Array) -> None:
    """Set out[row, leaf] to the chance of each leaf under chances[row, component, state].

    A node is (component, first, cut, end, lower, upper), with a component of −1 for a leaf. Each
    comes after its children, so the root is the last. `reach` is scratch space, one per node.
    """
    for row in range(len(chances)):
        for node in range(len(nodes)):
            reach[node] = 0.0
        reach[len(nodes) - 1] = 1.0
        for node in range(len(nodes) - 1, -1, -1):
            component = nodes[node, 0]
            if component < 0 or reach[node] == 0:
                continue
            lower = upper = 0.0
            for state in range(nodes[node, 1], nodes[node, 2]):
                lower += chances[row, component, state]
            for state in range(nodes[node, 2], nodes[node, 3]):
                upper += chances[row, component, state]
            if lower + upper > 0:
                scale = reach[node] / (lower + upper)
                reach[nodes[node, 4]] += scale * lower
                reach[nodes[node, 5]] += scale * upper
        for leaf in range(len(leaves)):
            out[row, leaf] = reach[leaves[leaf]]
