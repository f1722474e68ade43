"""A result as a table for a spreadsheet, or as features for a map. Users' text stays text."""

import csv
import io
import json
import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from dadgame.doubts import doubt
from dadgame.errors import DadgameError
from dadgame.game import Game
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.operators import NetworkRecourse
from dadgame.results import Tabular

Columns = Mapping[str, list[Any]]

_FORMULA = r"""(?=[\s"']*[-=+@＝＋－＠])"""
_UNGUARDED, _GUARDED = re.compile(rf"(^|;){_FORMULA}"), re.compile(rf"(^|;)'{_FORMULA}")
_SUMMARY = ("status", "value", "lower_bound", "upper_bound", "budget", "sentence", "fingerprint")
_NO_MAP = "Save as .csv, .xlsx or .json."
_SHEET_ROWS, _CELL_LETTERS = 1_048_576, 32_767


def export(result: Tabular, suffix: str, game: Game | None = None) -> bytes:
    """The content of a file with one of the `SUFFIXES`. With the `game`, it has the labels too."""
    if suffix == ".geojson":
        check_mappable(game)
        if "component" not in result.table():
            raise DadgameError(f"A {type(result).__name__} has no row per component. {_NO_MAP}")
    return SUFFIXES[suffix](result, game)


def check_mappable(game: Game | None) -> None:
    """Refuse a map that cannot be drawn, which is known before any result is."""
    if game is None:
        raise DadgameError("GeoJSON needs the network's positions. Pass the game: game=game.")
    if not isinstance(game.recourse, NetworkRecourse):
        raise DadgameError(f"GeoJSON is a map, and this operator has no network. {_NO_MAP}")
    if not np.isfinite(_spots(game.recourse.network)).all(axis=1).any():
        raise DadgameError(f"GeoJSON is a map, and no node has an `x` and a `y`. {_NO_MAP}")


def guarded(text: str) -> str:
    """An apostrophe before what a spreadsheet would run, even one that splits at semicolons."""
    return _UNGUARDED.sub(r"\1'", text)


def unguarded(text: str) -> str:
    """The inverse of `guarded`."""
    return _GUARDED.sub(r"\1", text)


def _columns(result: Tabular, game: Game | None) -> Columns:
    """The result's table in plain cells, with a column of labels after the names."""
    labels: dict[str, Mapping[str, str]] = {}
    if game is not None and isinstance(game.recourse, NetworkRecourse):
        network = game.recourse.network
        on_nodes = network.node_labels.get("label", {})
        labels["label"] = network.component_labels
        labels["node_label"] = {network.nodes[node]: on_nodes[node] for node in on_nodes}
    columns: dict[str, list[Any]] = {}
    for header, cells in result.table().items():
        columns[header] = list(map(_plain, cells))
        own = {"component": "label", "node": "node_label"}.get(header, "")
        if labels.get(own):
            columns[own] = list(map(labels[own].get, cells))
    return columns


def _plain(cell: Any) -> Any:
    if isinstance(cell, Mapping | list | tuple):
        return json.dumps(cell, ensure_ascii=False)
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def _csv(result: Tabular, game: Game | None) -> bytes:
    columns, text = _columns(result, game), io.StringIO()
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    csv.writer(text).writerows(
        [guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue().encode("utf-8-sig", "backslashreplace")  # Excel needs the mark


def _workbook(result: Tabular, game: Game | None) -> bytes:
    from xlsxwriter import Workbook

    facts = {key: getattr(result, key) for key in _SUMMARY if hasattr(result, key)}
    if game is not None:
        facts = {"scenario": game.name, "quantity": game.recourse.quantity, **facts}
        facts["value_unit"] = game.operator.unit
    summary = {"fact": list(facts), "is": list(map(_plain, facts.values()))}
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for title, columns in (("Result", _columns(result, game)), ("Summary", summary)):
            sheet = book.add_worksheet(title)
            for place, (header, cells) in enumerate(columns.items()):
                _write_column(sheet, place, header, cells, bold)
            sheet.freeze_panes(1, 0)
            sheet.autofit()
    return content.getvalue()


def _write_column(sheet: Any, place: int, header: str, cells: list[Any], bold: Any) -> None:
    longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
    if len(cells) >= _SHEET_ROWS or longest > _CELL_LETTERS:
        raise DadgameError(f"The column {header!r} is too large for a worksheet. Save as .csv.")
    sheet.write_string(0, place, header, bold)
    for row, cell in enumerate(cells, 1):
        if isinstance(cell, str):
            text = cell.encode(errors="backslashreplace").decode()
            if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter's sign of rich text
                sheet.write_rich_string(row, place, text[:1], text[1:2], text[2:])
            else:
                sheet.write_string(row, place, text)
        elif cell is not None:
            sheet.write(row, place, cell)


def _spots(network: Network) -> Any:
    return np.column_stack([network.node_column(axis, np.nan) for axis in "xy"])


def _geojson(result: Tabular, game: Game | None) -> bytes:
    """Every link and node, with its component's row. What has no position has no geometry."""
    assert game is not None and isinstance(game.recourse, NetworkRecourse)
    network, columns = game.recourse.network, result.table()
    rows = [
        {header: cell for header, cell in zip(columns, cells, strict=True) if cell is not None}
        for cells in zip(*(map(_plain, cells) for cells in columns.values()), strict=True)
    ]
    by_key = {key: {row[key]: row for row in rows if key in row} for key in ("component", "node")}
    untouched = {
        header: int(header.endswith("survival"))
        for header in columns
        if header.endswith(("defense", "survival")) or "attack" in header
    }
    spots = _spots(network)
    if (np.abs(spots) > [180, 90]).any():
        doubt("The positions are not longitudes and latitudes. Set their projection in your GIS.")

    def feature(kind: str, points: Any, owner: int, **own: Any) -> dict[str, Any]:
        if owner >= 0:
            name = network.components.names[owner]
            own |= by_key["component"].get(name, {"component": name, **untouched})
        shape = {"type": kind, "coordinates": points.tolist()}
        return {
            "type": "Feature",
            "geometry": shape if np.isfinite(points).all() else None,
            "properties": {key: value for key, value in own.items() if value is not None},
        }

    lines, labels = (network.arc_labels.get(column, {}) for column in ("geometry", "label"))
    ends = np.column_stack([network.tails, network.heads]).tolist()
    features = [
        feature(
            "LineString", lines.get(arc, spots[[tail, head]]), network.arc_owners[arc],
            tail=network.nodes[tail], head=network.nodes[head], label=labels.get(arc),
        )
        for arc, (tail, head) in enumerate(ends[: len(network.two_way)])
    ]  # fmt: skip
    labels = network.node_labels.get("label", {})
    for node, name in enumerate(network.nodes):
        own = {"node": name, "label": labels.get(node), **by_key["node"].get(name, {})}
        features.append(feature("Point", spots[node], network.node_owners[node], **own))
    return json.dumps({"type": "FeatureCollection", "features": features}).encode() + b"\n"


SUFFIXES: dict[str, Callable[[Tabular, Game | None], bytes]] = {
    ".csv": _csv,
    ".xlsx": _workbook,
    ".geojson": _geojson,
}
