"""GeoJSON: lines are arcs, and points are nodes."""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import attrs
import numpy as np

from dadgame.doubts import counted, doubt
from dadgame.errors import DadgameError
from dadgame.io.formats.base import Contents
from dadgame.io.formats.graphs import Elements, Record
from dadgame.io.tabular.cells import Cells
from dadgame.io.tabular.columns import Columns
from dadgame.io.tabular.reading import Reading

Point = tuple[float, float]

_NAMING = ("node", "node_id", "name", "id")


def read(name: str, features: Any, columns: Columns) -> Contents:
    """Properties are columns. Lines that do not name their ends join where their ends meet."""
    if not isinstance(features, list):
        raise DadgameError(f"{name}: GeoJSON's `features` must be a list. Export it again.")
    lines, points = Elements(name, "feature"), Elements(name, "feature")
    broken = []
    for place, feature in enumerate(features, 1):
        try:
            kind, row, parts = _feature(feature)
        except (AttributeError, TypeError, ValueError, LookupError, OverflowError):
            raise DadgameError(
                f"{name}, feature {place}: expected GeoJSON's `properties`, and a `geometry` with "
                "coordinates. Export it again."
            ) from None
        if kind == "Point" and parts:
            points.add(row | dict(zip("xy", parts[0][0], strict=True)), place)
        elif kind in ("LineString", "MultiLineString", None):
            lines.add(row | {"geometry": tuple(point for part in parts for point in part)}, place)
            if not parts or any(a[-1] != b[0] for a, b in pairwise(parts)):
                broken.append(place)
    if others := len(features) - len(lines.rows) - len(points.rows):
        doubt(f"{name}: left out {counted(others, 'feature')} that are neither lines nor points.")
    if not columns.of_arcs:
        return Contents("GeoJSON", nodes=points.table())
    arcs = lines.table()
    if not lines.rows or columns.score(arcs.headers) or {"tail", "head"} & columns.renamed.keys():
        named = attrs.evolve(columns, of_arcs=False, renamed={}).score(points.table().headers)
        if points.rows and not named:
            doubt(f"{name}: its points were left out, since they have no `id` or `name`.")
        return Contents("GeoJSON", arcs, points.table() if named else None)
    if broken:
        raise DadgameError(
            f"{name}, feature {broken[0]}: the line is empty or has separate parts, and no "
            "properties name its ends. Split it into single parts, or add `from` and `to`."
        )
    return _joined(lines, points)


def _feature(feature: Any) -> tuple[str | None, Record, list[list[Point]]]:
    """The kind of its geometry, its properties, and the points of each of its parts."""
    given: Mapping[str, Any] = feature.get("properties") or {}
    row = {key: "" if cell is None else cell for key, cell in given.items()}
    if feature.get("id") is not None:
        row.setdefault("id", feature["id"])
    geometry = feature.get("geometry") or {}
    kind, places = geometry.get("type"), geometry.get("coordinates") or []
    parts = {"Point": [[places]], "LineString": [places], "MultiLineString": places}.get(
        str(kind), []
    )
    return kind, row, [
        [(float(point[0]), float(point[1])) for point in part] for part in parts if places and part
    ]  # fmt: skip


def _joined(lines: Elements, points: Elements) -> Contents:
    """A node is named by the point feature at its place, or else by its coordinates."""
    table, names = points.table(), {}
    lowered = [header.casefold() for header in table.headers]
    naming = next((lowered.index(word) for word in _NAMING if word in lowered), None)
    given = [""] * len(table) if naming is None else Cells(table, Reading()).names(naming)
    for row, own in zip(points.rows, given, strict=True):
        spot = _spot((row["x"], row["y"]))
        row["node"] = names[spot] = own or spot
    inner = Counter(spot for row in lines.rows for spot in {*map(_spot, row["geometry"][1:-1])})
    loose: dict[str, None] = {}
    for row in lines.rows:
        ends = [_spot(row["geometry"][end]) for end in (0, -1)]
        row["tail"], row["head"] = (names.get(end, end) for end in ends)
        loose |= dict.fromkeys(end for end in ends if end in inner)
    doubt(
        f"{lines.name}: no properties name the lines' ends, so lines join where their ends meet, "
        f"at nodes such as {lines.rows[0]['tail']!r}, and run as they were drawn. Set directed = "
        "false if they work both ways, or name the ends in `columns`."
    )
    for spot in list(loose)[:1]:
        doubt(
            f"{lines.name}: a line ends partway along another, at {spot!r}, and is not joined "
            "to it there. Split the lines at their junctions."
        )
    for spot in [spot for spot, times in inner.items() if times > 1 and spot not in loose][:1]:
        doubt(
            f"{lines.name}: two lines cross at a point of both, {spot!r}, and are not joined "
            "there. Split the lines at their junctions."
        )
    _doubt_gaps(lines)
    return Contents("GeoJSON", lines.table(tail="tail", head="head"), points.table(node="node"))


def _doubt_gaps(lines: Elements) -> None:
    """Ends that were drawn by hand often miss each other by a small part of a line's length."""
    from scipy.spatial import KDTree

    ends = np.array([(row["geometry"][0], row["geometry"][-1]) for row in lines.rows])
    if not (np.abs(ends) < 1e100).all():
        return
    spans, ends = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1), ends.round(7)
    spots = np.unique(ends.reshape(-1, 2), axis=0)
    gaps, nearest = KDTree(spots).query(spots, k=[2])
    linked = {frozenset(map(tuple, pair)) for pair in ends.tolist()}
    for at in np.flatnonzero(gaps[:, 0] < np.median(spans) / 500):
        first, second = map(tuple, spots[[at, nearest[at, 0]]].tolist())
        if {first, second} not in linked:
            doubt(
                f"{lines.name}: lines end close together, at {_spot(first)!r} and "
                f"{_spot(second)!r}, and are not joined there. If they meet, snap their ends."
            )
            return


def _spot(point: Point) -> str:
    """Seven decimals are a centimeter on the globe, and hide the noise of a reprojection."""
    return " ".join(f"{round(axis, 7) + 0:.7f}".rstrip("0").rstrip(".") for axis in point)
