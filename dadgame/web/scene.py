"""What the page is told once: the components' names, and the network's shape."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dadgame.frozen import Floats
from dadgame.io.scenario import Scenario
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.operators import NetworkRecourse
from dadgame.report import names
from dadgame.report.geometry import fitted
from dadgame.report.layout import terminals
from dadgame.report.wording import amount

BOX = np.array([900.0, 600.0])
LANE = 0.07
"""How far a straight arc is moved aside from another between the same nodes, per unit of length."""
_ROLES = ("", "source", "sink", "both")
_SIDES = {"below": (0, -1), "above": (0, 1), "left": (-1, 0), "right": (1, 0)}


def scene(scenario: Scenario) -> dict[str, Any]:
    """Plain JSON data. The page refers to components and nodes by their places in it."""
    game = scenario.game()
    recourse = game.recourse
    network = _network(recourse) if isinstance(recourse, NetworkRecourse) else None
    facts: dict[int, list[str]] = {}
    for shape in network["arcs"] + network["nodes"] if network else ():
        # A component of several parts has no one capacity or cost.
        facts[shape["component"]] = [] if shape["component"] in facts else shape["facts"]
    return {
        "name": game.name or scenario.path.stem,
        "description": game.description,
        "components": [
            {
                "name": name,
                "title": names.capitalized(names.title(game, place), game),
                "facts": facts.get(place, []),
            }
            for place, name in enumerate(game.components)
        ],
        "network": network,
    }


def _network(recourse: NetworkRecourse) -> dict[str, Any]:
    network, geometry = recourse.network, fitted(recourse, np.zeros(2), BOX)
    lines, two_way = geometry.lines(), network.two_way
    ends = list(zip(network.tails.tolist(), network.heads.tolist(), strict=True))
    links = ends[: len(two_way)]
    opposed = set() if geometry.detailed else set(links)
    arcs = [
        {
            "points": _points(_aside(lines[arc]) if (head, tail) in opposed else lines[arc]),
            "title": network.arc_name(arc),
            "component": int(network.arc_owners[arc]),
            "arrow": not two_way[arc],
            "facts": _facts(recourse, network.arc_data, arc),
        }
        for arc, (tail, head) in enumerate(links)
    ]
    (sources, sinks), sides = terminals(recourse), _freest_sides(network, geometry.nodes)
    nodes = [
        {
            "points": _points(geometry.nodes[[node]]),
            "name": name,
            "title": names.node_label(network, node),
            "component": int(network.node_owners[node]),
            "role": _ROLES[sources[node] + 2 * sinks[node]],
            "side": sides[node],
            "facts": _facts(recourse, network.node_data, node),
        }
        for node, name in enumerate(network.nodes)
    ]
    return {"arcs": arcs, "nodes": nodes, "spacing": geometry.spacing, "ends": recourse.end_words}


def _freest_sides(network: Network, places: Floats) -> list[str]:
    """For each node, the side on which its name is least in the way of its arcs."""
    headings = places[network.heads] - places[network.tails]
    headings /= np.maximum(np.hypot(*headings.T), 1e-9)[:, None]
    cosines = headings @ np.array([*_SIDES.values()]).T
    nearest = np.zeros((len(places), len(_SIDES)))
    np.maximum.at(nearest, network.tails, cosines)
    np.maximum.at(nearest, network.heads, -cosines)
    words = list(_SIDES)
    return [words[side] for side in np.maximum(nearest, 0.5).argmin(axis=1)]


def _aside(line: Floats) -> Floats:
    """Keep to the right of the way back, so that each can be pointed at."""
    east, north = line[-1] - line[0]
    moved = line.copy()
    moved[1:-1] += LANE * np.array([north, -east]) * min(1, 30 / (np.hypot(east, north) or 1))
    return moved


def _points(line: Floats) -> list[list[float]]:
    """On a screen, y runs downward."""
    points: list[list[float]] = (line * [1, -1]).round(3).tolist()
    return points


def _facts(recourse: NetworkRecourse, data: Mapping[str, Floats], row: int) -> list[str]:
    given = (name for name in recourse.reads if name in data and not np.isnan(data[name][row]))
    return [f"{column.capitalize()} {amount(data[column][row], 6)}" for column in given]
