"""The details that the report shows for whatever the pointer is on."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from dadgame.frozen import Floats, FrozenDict
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.operators import NetworkRecourse
from dadgame.report.geometry import MAX_VECTOR, Geometry
from dadgame.report.layout import terminals
from dadgame.report.plan_entries import PlanEntry
from dadgame.report.wording import amount, counted, one_line, percent

MAX_BUNDLE = 4


class HoverArea(NamedTuple):
    """An unseen line over an arc or a node, in SVG coordinates, and what it tells."""

    points: str
    width: float
    details: str
    marked: bool


def targets(
    recourse: NetworkRecourse,
    geometry: Geometry,
    marked: list[PlanEntry],
    height: float,
    unserved: Mapping[str, float] = FrozenDict(),
) -> list[HoverArea]:
    """The arcs, the nodes over them, and the marked components; of a huge network only those."""
    network, by_place = recourse.network, {entry.component: entry for entry in marked}
    everything = len(network.tails) <= MAX_VECTOR
    reach = float(np.clip(geometry.spacing / 6, 3, 9))
    bundles: dict[object, list[int]] = {}
    for arc in np.flatnonzero(np.isin(network.arc_owners, list(by_place)) | everything).tolist():
        # Without curves, the arcs between two nodes lie on one line, which tells of them all.
        ends = frozenset((network.tails[arc], network.heads[arc]))
        bundles.setdefault(arc if geometry.detailed else ends, []).append(arc)
    found = []
    for arcs in bundles.values():
        arcs.sort(key=lambda arc: network.arc_owners[arc] not in by_place)
        details = "\n\n".join(_arc(recourse, arc, by_place) for arc in arcs[:MAX_BUNDLE])
        chosen = network.arc_owners[arcs[0]] in by_place
        points = _points(geometry.courses.get(arcs[0], geometry.arcs[arcs[0], ::2]), height)
        found.append(HoverArea(points, max(reach, 7 * chosen), details, chosen))
    (sources, sinks), (source, sink) = terminals(recourse), recourse.end_words
    words = [f" ({source} and {sink})", f" ({source})", f" ({sink})"]
    roles = np.select([sources & sinks, sources, sinks], words, "")
    for node in np.flatnonzero(np.isin(network.node_owners, list(by_place)) | everything).tolist():
        points, owner = _points(geometry.nodes[[node, node]], height), network.node_owners[node]
        details = _node(recourse, node, roles[node], by_place, unserved.get(network.nodes[node], 0))
        found.append(HoverArea(points, 1.7 * reach, details, owner in by_place))
    return found if geometry.detailed else sorted(found, key=lambda target: target.marked)


def _arc(recourse: NetworkRecourse, arc: int, marked: Mapping[int, PlanEntry]) -> str:
    network = recourse.network
    name, owner = network.arc_name(arc), int(network.arc_owners[arc])
    fate = _fate(network, name, owner, marked) if owner >= 0 else ["Cannot be attacked"]
    heading = _heading(name, network.arc_labels.get("label", {}).get(arc))
    return "\n".join(map(one_line, [heading, *_numbers(recourse, network.arc_data, arc), *fate]))


def _node(
    recourse: NetworkRecourse, node: int, role: str, marked: Mapping[int, PlanEntry], short: float
) -> str:
    network = recourse.network
    name, owner = network.nodes[node], int(network.node_owners[node])
    fate = _fate(network, name, owner, marked) if owner >= 0 else []
    numbers = _numbers(recourse, network.node_data, node)
    numbers += [f"Expected unmet demand: {amount(short)}"] if short else []
    heading = _heading(name, network.node_labels.get("label", {}).get(node))
    return "\n".join(map(one_line, [heading + role, *numbers, *fate]))


def _heading(name: str, label: str | None) -> str:
    return name if label in (None, name) else f"{label} [{name}]"


def _numbers(recourse: NetworkRecourse, data: Mapping[str, Floats], row: int) -> list[str]:
    given = (name for name in recourse.reads if name in data and not np.isnan(data[name][row]))
    return [f"{column.capitalize()}: {amount(data[column][row], 6)}" for column in given]


def _fate(network: Network, name: str, owner: int, marked: Mapping[int, PlanEntry]) -> list[str]:
    component = network.components.names[owner]
    lines = [] if component == name else [f"Component: {component}"]
    if (entry := marked.get(owner)) is None:
        return [*lines, "Not defended, not attacked"]
    in_place = f" ({amount(entry.in_place, 3)} already in place)" if entry.in_place else ""
    return [
        *lines,
        f"Defense: {counted(entry.strength, 'unit')}{in_place}",
        f"Attack: {counted(entry.attack, 'unit')}",
        f"Chance of surviving: {percent(entry.survival)}",
    ]


def _points(shape: Floats, height: float) -> str:
    return " ".join(f"{x:.1f},{height - y:.1f}" for x, y in shape.tolist())
