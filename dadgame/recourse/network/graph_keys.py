"""Values by component or by node, under the keys that the user's own graph has."""

from collections.abc import Mapping
from typing import Any

from dadgame.errors import DadgameError
from dadgame.frozen import Value
from dadgame.recourse.base import Recourse, node_name
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.operators import NetworkRecourse


def network_of(recourse: Recourse) -> Network:
    """The operator's network."""
    if not isinstance(recourse, NetworkRecourse):
        raise DadgameError(f"A {type(recourse).__name__} has no graph. Use the components' names.")
    return recourse.network


def by_edge(network: Network, values: Mapping[Any, Value]) -> dict[tuple[Any, ...], Value]:
    """Every edge of a component gets the component's value."""
    given = dict(zip(network.components.indices(values, "by_edge"), values.values(), strict=True))
    found = {}
    for arc, owner in enumerate(network.arc_owners.tolist()):
        if owner in given and network.edge_keys:
            found[network.edge_keys[network.rows[arc]]] = given[owner]
        elif owner in given:
            ends = network.nodes[network.tails[arc]], network.nodes[network.heads[arc]]
            found[ends] = given[owner]
    return found


def by_node(network: Network, values: Mapping[Any, Value]) -> dict[Any, Value]:
    """The keys are components, unless they are all nodes and not all components."""
    components, names = network.components, set(map(node_name, values))
    if names <= {*network.nodes} and not names <= {*components.names}:
        given = {node_name(node): value for node, value in values.items()}
    else:
        own = dict(zip(components.indices(values, "by_node"), values.values(), strict=True))
        owners = zip(network.nodes, network.node_owners.tolist(), strict=True)
        given = {name: own[owner] for name, owner in owners if owner in own}
    keys = network.node_keys or network.nodes
    return {key: given[node_name(key)] for key in keys if node_name(key) in given}
