"""What a reader calls a component or a node: its `label`, or else words made from its name."""

import numpy as np

from dadgame.game import Game
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.operators import NetworkRecourse


def node_label(network: Network, node: int) -> str:
    """A node's label, or else its name."""
    return str(network.node_labels.get("label", {}).get(node, network.nodes[node]))


def node_title(recourse: NetworkRecourse, node: int) -> str:
    """As in "Weir" or "node 4"."""
    label = node_label(recourse.network, node)
    return label if _has_letters(label) else f"{recourse.part_words[0]} {label}"


def node_titles(game: Game, names: list[str]) -> list[str]:
    """The titles of nodes that are given by name."""
    if not isinstance(recourse := game.recourse, NetworkRecourse):
        return names
    places = {name: place for place, name in enumerate(recourse.network.nodes)}
    return [node_title(recourse, places[name]) for name in names]


def title(game: Game, component: int | str) -> str:
    """As in "North main", "Weir → Docks", "link 4–25" or "node 4"."""
    recourse = game.recourse
    place = recourse.components.index(component, "") if isinstance(component, str) else component
    name = game.components[place]
    if isinstance(recourse, NetworkRecourse):
        network = recourse.network
        if name in network.component_labels:
            name = network.component_labels[name]
        for node in np.flatnonzero(network.node_owners == place)[:1].tolist():
            if name == network.nodes[node]:
                return node_title(recourse, node)
        for arc in np.flatnonzero(network.arc_owners == place)[:1].tolist():
            if name.startswith(plain := network.arc_name(arc)):
                return _link_title(recourse, arc) + name.removeprefix(plain).replace("#", " #")
    return name if _has_letters(name) else f"component {name}"


def capitalized(title: str, game: Game) -> str:
    """A title that starts a line. Only our own words change, since a user's name may be "pH"."""
    ours = (*getattr(game.recourse, "part_words", ()), "component")
    return title[0].upper() + title[1:] if title.partition(" ")[0] in ours else title


def tells_name(title: str, name: str) -> bool:
    """Can a reader work the name out from the title?"""
    return "".join(filter(str.isalnum, title)).endswith("".join(filter(str.isalnum, name)))


def _link_title(recourse: NetworkRecourse, arc: int) -> str:
    network = recourse.network
    ends = [node_label(network, end[arc]) for end in (network.tails, network.heads)]
    sign = "–" if network.two_way[arc] else "→"
    if any(map(_has_letters, ends)):
        return f" {sign} ".join(ends)
    return f"{recourse.part_words[1]} {sign.join(ends)}"


def _has_letters(name: str) -> bool:
    return any(map(str.isalpha, name))
