"""Reads a network from files or inline rows."""

import csv
from collections.abc import Mapping
from typing import Any

from dadgame.io.files import File
from dadgame.io.text import decode
from dadgame.recourse.network import ARC_COLUMNS, NODE_COLUMNS, Network

_FLAGS = {"true": 1, "yes": 1, "false": 0, "no": 0}


def read_network(
    arcs: Any,
    nodes: Any = None,
    *,
    columns: Mapping[str, str] | None = None,
    directed: bool | None = None,
) -> Network:
    """Read a table of arcs, and one of nodes if given."""
    return Network.from_tables(
        _table(arcs, ARC_COLUMNS, columns or {}),
        _table(nodes, NODE_COLUMNS, columns or {}) if nodes else None,
        directed is not False,
    )


def _table(given: Any, known: tuple[str, ...], columns: Mapping[str, str]) -> dict[str, Any]:
    rows = given
    if not isinstance(given, list):
        file = given if isinstance(given, File) else File.read(given)
        lines = decode(file).splitlines()
        if file.suffix == ".tntp":
            links = (line.split() for line in lines if line.strip()[:1].isdigit())
            rows = [{"tail": f[0], "head": f[1], "capacity": f[2], "cost": f[4]} for f in links]
        else:
            rows = list(csv.DictReader(lines))
    table = {ours: [row.get(columns.get(ours, ours)) for row in rows] for ours in known}
    if "vulnerable" in table:
        table["vulnerable"] = [_FLAGS.get(str(one).lower(), one) for one in table["vulnerable"]]
    return {ours: cells for ours, cells in table.items() if set(cells) != {None}}
