"""Networks in JSON: GeoJSON, lists of nodes and of links, or a plain list of rows."""

from collections.abc import Mapping
from typing import Any

from dadgame.errors import DadgameError
from dadgame.io.documents import parse_json
from dadgame.io.formats import geojson
from dadgame.io.formats.base import Contents
from dadgame.io.formats.graphs import Elements, Record, graph_contents
from dadgame.io.keys import yes_or_no
from dadgame.io.tabular.columns import Columns
from dadgame.recourse.base import node_name

_LISTS = ("links", "edges", "arcs")


def read(name: str, text: str, columns: Columns) -> Contents:
    """The tables of whichever layout the document has."""
    document = parse_json(name, text, long=True)
    if isinstance(document, list):
        table = _records(name, document, "row").table()
        return Contents("JSON", arcs=table) if columns.of_arcs else Contents("JSON", nodes=table)
    if "features" in document or document.get("type") == "Feature":
        return geojson.read(name, document.get("features", [document]), columns)
    inner = (document.get(key) for key in ("elements", "graph"))
    for graph in (document, *(one for one in inner if isinstance(one, Mapping))):
        if key := next((key for key in _LISTS if key in graph), None):
            return _node_link(name, graph, key, _directed({**document, **graph}, name))
    raise DadgameError(
        f"{name} is JSON, but has neither `features` nor `links` or `edges`. Export it as GeoJSON, "
        "or as networkx.node_link_data writes it."
    )


def _directed(graph: Mapping[str, Any], name: str) -> bool | None:
    if graph.get("directed") is not None:
        return yes_or_no(graph["directed"], f"directed, in {name},")
    options = graph.get("options")
    return False if isinstance(options, Mapping) and options.get("type") == "undirected" else None


def _node_link(name: str, graph: Mapping[str, Any], key: str, directed: bool | None) -> Contents:
    links, nodes = (
        _records(name, graph[key], "link"),
        _records(name, graph.get("nodes", []), "node"),
    )
    if not nodes.rows or not all({"source", "target"} <= link.keys() for link in links.rows):
        return Contents("JSON", links.table(), nodes.table(), directed)
    ends = [link[end] for link in links.rows for end in ("source", "target")]
    own = next((own for own in ("id", "key", "name") if own in nodes.rows[0]), None)
    ids = [_id(node.get(own or "")) for node in nodes.rows]
    # D3 and early networkx refer to a node by its place in the list.
    by_place = all(type(end) is int and 0 <= end < len(ids) for end in ends)
    by_place = by_place and not set(map(_id, ends)) <= set(ids)
    ids = ids if own else list(map(str, range(len(ids))))

    def end_of(given: Any) -> str:
        return ids[given] if by_place else _id(given)

    nodes.rows = [
        {"id": ""} | node | {"id": one} for node, one in zip(nodes.rows, ids, strict=True)
    ]
    links.rows = [
        {"source": "", "target": ""}
        | link
        | {end: end_of(link[end]) for end in ("source", "target")}
        for link in links.rows
    ]
    return graph_contents("node-link JSON", links, nodes, directed)


def _id(given: Any) -> str:
    """A tuple is written as a list, and D3 puts the node itself in place of its id."""
    if isinstance(given, Mapping):
        given = given.get("id")
    return "" if given is None else node_name(tuple(given) if isinstance(given, list) else given)


def _records(name: str, given: Any, what: str) -> Elements:
    """One row per entry. Attributes that are grouped under one key join the others."""
    if not isinstance(given, list):
        raise DadgameError(f"{name}: its {what}s must be a list, with one object for each.")
    records = Elements(name, what)
    for place, entry in enumerate(given, 1):
        if what == "node" and isinstance(entry, str | int):
            entry = {"id": entry}
        if not isinstance(entry, Mapping):
            raise DadgameError(f'{name}, {what} {place}: write an object, as in {{"key": 1}}.')
        row: Record = {}
        for key, value in entry.items():
            grouped = key in ("data", "attributes", "metadata", "position")
            if grouped and isinstance(value, Mapping):
                row = {**value, **row}
            elif key in ("pos", "coordinates") and isinstance(value, list) and what == "node":
                row = dict(zip("xy", value, strict=False)) | row
            else:
                row[key] = value
        records.add({key: "" if cell is None else cell for key, cell in row.items()}, place)
    return records
