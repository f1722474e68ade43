"""A network's shape on the page, in points."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from dadgame.frozen import Bools, Floats, FrozenDict
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.operators import NetworkRecourse
from dadgame.report.layout import courses, positions

MAX_DETAILED = 600
"""With more arcs than this, arrowheads and curves would only blur the picture."""
MAX_VECTOR = 8_000
"""With more arcs than this, a shape for each would make a file too heavy to open."""


class Geometry(NamedTuple):
    """`nodes` is [node, (x, y)], and `arcs` [arc, point along it, (x, y)]."""

    nodes: Floats
    arcs: Floats
    spacing: float
    """The room around a typical node."""
    courses: Mapping[int, Floats] = FrozenDict()
    """The whole line of each arc that has a geometry. `arcs` holds evenly spaced points on it."""

    def lines(self, chosen: Bools | None = None) -> list[Floats]:
        """What to draw for all arcs, or for those chosen."""
        arcs = range(len(self.arcs)) if chosen is None else np.flatnonzero(chosen).tolist()
        return [self.courses.get(arc, self.arcs[arc]) for arc in arcs]

    @property
    def detailed(self) -> bool:
        """Is there room to show each arc on its own, with its direction?"""
        return len(self.arcs) <= MAX_DETAILED and self.spacing >= 16

    @property
    def middles(self) -> Floats:
        """The middle of each arc."""
        return self.arcs[:, self.arcs.shape[1] // 2]


def slenderness(recourse: NetworkRecourse) -> float:
    """The network's height as a share of its width."""
    width, height = np.ptp(np.vstack([positions(recourse), *courses(recourse).values()]), axis=0)
    return float(height / width) if width > 0 else np.inf


def fitted(recourse: NetworkRecourse, low: Floats, high: Floats) -> Geometry:
    """The network as large as fits between two corners, undistorted."""
    network, given = recourse.network, courses(recourse)
    everything = np.vstack([positions(recourse), *given.values()])
    corner, size = everything.min(axis=0), np.ptp(everything, axis=0).max() or 1
    extent = np.ptp(everything, axis=0) / size
    scale = (np.maximum(high - low, 1) / np.maximum(extent, 1e-6)).min()

    def placed(points: Floats) -> Floats:
        return np.asarray(((points - corner) / size - extent / 2) * scale + (low + high) / 2)

    plain = _without_courses(network, placed(positions(recourse)), low, high)
    lines = {arc: placed(line) for arc, line in given.items() if len(line) > 2}
    for arc, line in lines.items():
        along = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
        stops = np.linspace(0, along[-1], plain.arcs.shape[1])
        plain.arcs[arc] = np.column_stack([np.interp(stops, along, axis) for axis in line.T])
    return plain._replace(courses=lines)


def _without_courses(network: Network, nodes: Floats, low: Floats, high: Floats) -> Geometry:
    tails, heads = nodes[network.tails], nodes[network.heads]
    lengths = np.hypot(*(heads - tails).T)
    spacing = float(min(np.median(lengths), 1.5 * np.sqrt(np.prod(high - low) / len(nodes))))
    straight = Geometry(nodes, np.linspace(tails, heads, 3, axis=1), spacing)
    if not straight.detailed:
        return straight
    along = np.linspace(0, 1, 13)[:, None]
    sideways = (heads - tails)[:, ::-1] * [1, -1] / np.maximum(lengths, 1e-9)[:, None]
    bulges = sideways * (_lanes(network) * np.clip(0.16 * lengths, 5, 14))[:, None]
    curves = np.linspace(tails, heads, 13, axis=1) + 4 * along * (1 - along) * bulges[:, None]
    return straight._replace(arcs=curves)


def _lanes(network: Network) -> Floats:
    """How many lanes each arc swings aside, so that arcs between the same two nodes all show."""
    bundles: dict[frozenset[int], list[int]] = {}
    for arc, ends in enumerate(zip(network.tails.tolist(), network.heads.tolist(), strict=True)):
        bundles.setdefault(frozenset(ends), []).append(arc)
    lanes = np.zeros(len(network.tails))
    for arcs in bundles.values():
        lanes[arcs] = (np.arange(len(arcs)) - (len(arcs) - 1) / 2) * min(1, 4 / len(arcs))
    return np.where(network.tails < network.heads, lanes, -lanes)
