"""Where the nodes go: where the user put them, or else where distances show best."""

from functools import lru_cache

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import shortest_path

from dadgame.frozen import Bools, Floats
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.operators import NetworkRecourse

PIVOTS = 40
MAX_REFINED = 1_200
"""Refinement holds a number per pair of nodes, so larger networks go without."""


@lru_cache(maxsize=2)
def positions(recourse: NetworkRecourse) -> Floats:
    """[node, (x, y)]. The same network always gets the same picture."""
    network = recourse.network
    given = _on_page(_given(network), network)
    placed = np.isfinite(given.sum(axis=1))
    tails, heads = network.tails.astype(np.int32), network.heads.astype(np.int32)  # for SciPy 1.12
    ends = np.append(tails, heads), np.append(heads, tails)
    links = coo_array((np.ones(len(ends[0])), ends), shape=(len(given),) * 2).tocsr()
    if placed.any() and np.ptp(given[placed], axis=0).any():
        return _completed(given, placed, links)
    sources, sinks = terminals(recourse)
    if (sources ^ sinks).all() and (sources[network.tails] != sources[network.heads]).all():
        return _two_columns(sources)
    points = _projected(links)
    if len(points) <= MAX_REFINED:
        points = _refined(points, _hops(links))
    return _left_to_right(points, sources, sinks)


def courses(recourse: NetworkRecourse) -> dict[int, Floats]:
    """The points of each arc that has a geometry, from its tail to its head.

    A line whose ends are far from its nodes is in another projection, and is left out.
    """
    network, nodes, found = recourse.network, positions(recourse), {}
    near = np.ptp(nodes, axis=0).max() / 10
    lines = network.arc_labels.get("geometry", {})
    points = _on_page(np.vstack([np.zeros((0, 2)), *lines.values()]), network)
    starts = np.cumsum([len(line) for line in lines.values()], dtype=int)
    for arc, line in zip(lines, np.split(points, starts), strict=False):
        ends = nodes[[network.tails[arc], network.heads[arc]]]
        way = min(line, line[::-1], key=lambda way: np.abs(way[[0, -1]] - ends).sum())
        if np.abs(way[[0, -1]] - ends).max() <= near:
            found[arc] = np.vstack([ends[0], way[1:-1], ends[1]])
    return found


def _given(network: Network) -> Floats:
    return np.column_stack([network.node_column(axis, np.nan) for axis in "xy"])


def _on_page(points: Floats, network: Network) -> Floats:
    """Longitudes shrink by the cosine of the latitude, so that distances keep their proportions.

    The nodes' positions count as degrees if they are in range, and unlike those of a sketch, which
    start near 0 or are whole numbers far apart. Near the equator it makes no difference.
    """
    given = _given(network)
    if not len(given := given[np.isfinite(given.sum(axis=1))]):
        return points
    longitudes, latitudes = given.T
    sketch = np.ptp(latitudes) > 0.75 * np.abs(latitudes).max()
    sketch |= not (given % 1).any() and np.ptp(given, axis=0).max() > 20
    if sketch or (np.abs(given) > [180, 90]).any():
        return points
    across = np.ptp(longitudes % 360) < np.ptp(longitudes) / 2  # the date line
    shrink = np.cos(np.radians((latitudes.min() + latitudes.max()) / 2))
    return np.column_stack(
        [shrink * (points[:, 0] % 360 if across else points[:, 0]), points[:, 1]]
    )


def terminals(recourse: NetworkRecourse) -> tuple[Bools, Bools]:
    """Which nodes send, and which receive."""
    nodes, sources, sinks = recourse.network.nodes, set(recourse.source), set(recourse.sink)
    return np.array([n in sources for n in nodes]), np.array([n in sinks for n in nodes])


def _completed(given: Floats, placed: Bools, links: csr_array) -> Floats:
    """Put each node without a position among its neighbors, a little aside so as not to hide."""
    points = np.where(placed[:, None], given, given[placed].mean(axis=0))
    loose = np.flatnonzero(~placed)
    turns = 2.4 * np.arange(len(loose))
    aside = np.column_stack([np.cos(turns), np.sin(turns)]) * np.ptp(points, axis=0).max() / 30
    neighbors = links[loose]
    degrees = neighbors.sum(axis=1)[:, None]
    for _ in range(100 if len(loose) else 0):
        points[loose] = (neighbors @ points + points[loose]) / (degrees + 1)
    points[loose] += aside
    return points


def _two_columns(sources: Bools) -> Floats:
    points = np.zeros((len(sources), 2))
    points[~sources, 0] = 1.4
    for side in (sources, ~sources):
        points[side, 1] = -(np.arange(side.sum()) + 0.5) / side.sum()
    return points


def _hops(links: csr_array, origin: int | None = None) -> Floats:
    """Distances in arcs. Parts that no path joins count as just beyond the farthest that do."""
    hops = shortest_path(links, method="D", unweighted=True, indices=origin)
    joined = np.isfinite(hops)
    return np.asarray(np.where(joined, hops, hops[joined].max() + 1))


def _projected(links: csr_array) -> Floats:
    """Scale the distances to a few far-apart pivots down to the plane, in linear time."""
    rows = [_hops(links, 0)]
    nearest = rows[0]
    while len(rows) < min(PIVOTS, links.shape[0]):
        rows.append(_hops(links, int(nearest.argmax())))
        nearest = np.minimum(nearest, rows[-1])
    squares = np.array(rows).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    _, directions = np.linalg.eigh(squares.T @ squares)
    points = squares @ directions[:, [-1, -min(2, len(rows))]]
    points *= np.max(rows) / max(np.ptp(points), 1e-9)
    # Nodes with the same neighbors would coincide, and could never be pulled apart.
    return np.asarray(points + np.random.default_rng(0).normal(0, 0.05, points.shape))


def _refined(points: Floats, hops: Floats) -> Floats:
    """Move nodes until distances on the page match those in arcs, the short ones above all.

    This is Kamada and Kawai's measure. networkx's version of it is too slow for a city's roads.
    """
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    pulls, totals = weights * hops, weights.sum(axis=1, keepdims=True) + 1e-12
    for _ in range(300 if len(points) <= 200 else 40):
        apart = np.hypot(*(axis[:, None] - axis for axis in points.T))
        pushes = pulls / np.maximum(apart, 1e-9)
        moved = (weights - pushes) @ points + pushes.sum(axis=1, keepdims=True) * points
        points = 0.1 * points + 0.9 * moved / totals
    return points


def _left_to_right(points: Floats, sources: Bools, sinks: Bools) -> Floats:
    """Turn the picture so that flow runs to the right."""
    plane = points @ np.array([1, 1j])
    course = plane[sinks].mean() - plane[sources].mean()
    plane = plane * np.exp(-1j * np.angle(course))
    upright = -1 if plane[0].imag < plane.imag.mean() else 1
    return np.column_stack([plane.real, upright * plane.imag])
