"""Reads a networkx graph's attributes as the tables of a network."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from dadgame.doubts import doubt, some
from dadgame.errors import DadgameError, unknown
from dadgame.recourse.base import node_name
from dadgame.recourse.network.chances import Unread
from dadgame.recourse.network.columns import (
    ARC_COLUMNS,
    DIRECTIONS,
    NODE_COLUMNS,
    QUANTITIES,
    REVERSE,
    SERVICE,
    WORDED,
    is_blank,
    read_words,
)
from dadgame.recourse.network.unread import suspicion

Renamings = Mapping[str, str | None]
"""Our column names to a graph's attribute names, or to None for a column to leave unread."""
Cells = dict[Any, list[Any]]


def graph_tables(
    graph: Any, columns: Renamings, reads: Collection[str]
) -> tuple[dict[str, Any], dict[str, Any], tuple[Unread, ...]]:
    """The arcs, the nodes and the other attributes, for a model that `reads` these quantities."""
    if not hasattr(graph, "is_directed"):
        raise DadgameError(
            f"Expected a networkx graph, not a {type(graph).__name__}. For a file or a pandas "
            "frame, pass read_network(...)."
        )
    edges, points = list(graph.edges(data=True)), _merged_nodes(graph)
    on_edges = _by_attribute([data for *_, data in edges], graph.graph.get("edge_default"))
    on_nodes = _by_attribute(list(points.values()), graph.graph.get("node_default"))
    theirs = _attribute_names(columns, on_edges, on_nodes)
    ends = {"tail": [edge[0] for edge in edges], "head": [edge[1] for edge in edges]}
    ways = () if graph.is_directed() else (*DIRECTIONS, *REVERSE)  # its edges have no fixed tail
    known = [ours for ours in ARC_COLUMNS if ours not in ways]
    arcs = _table("edge", [edge[:2] for edge in edges], on_edges, known, theirs, reads)
    nodes = _table("node", list(points), on_nodes, NODE_COLUMNS, theirs, reads)
    for ours in (ours for ours in ways if theirs.get(ours) in on_edges):
        if (
            ours in REVERSE
            or (
                read_words(ours, on_edges[theirs[ours]], "Edge {}".format) == (ours != "two_way")
            ).any()
        ):
            doubt(
                f"The graph is undirected, so its attribute {theirs[ours]!r} is not read, and all "
                "edges are alike both ways. Pass a directed graph to tell the two ways apart."
            )
    spots = on_nodes.get("pos", [()])
    if "x" not in nodes and all(np.shape(spot) == (2,) for spot in spots):
        nodes["x"], nodes["y"] = zip(*spots, strict=True)
    for column, meaning in (("capacity", "no limit"), ("cost", "0")):
        if column in reads and column in arcs:
            _doubt_blanks(edges, arcs, column, meaning)
    if "penalty" in reads and "cost" not in arcs:
        doubt("No edge has a `cost`, so shipping is free. Add it, or name it in `columns`.")
    if lonely := [node for node, degree in graph.degree if not degree]:
        doubt(f"No arc touches the node {some(lonely)}. Check its spelling.")
    unread = tuple(
        Unread(str(name), cells, names)
        for table, names in ((on_edges, None), (on_nodes, list(points)))
        for name, cells in table.items()
        if name not in theirs.values()
    )
    return arcs | ends, nodes | {"node": list(points)}, unread


def _merged_nodes(graph: Any) -> dict[str, dict[str, Any]]:
    """Each node's attributes by its name, under which 1 and "1" are one node."""
    merged: dict[str, dict[str, Any]] = {}
    for node, attributes in graph.nodes(data=True):
        merged.setdefault(node_name(node), {}).update(attributes)
    return merged


def _by_attribute(rows: Sequence[Mapping[Any, Any]], defaults: Any) -> Cells:
    """networkx keeps a file's default values on the graph, and not on each edge or node."""
    defaults = defaults if isinstance(defaults, Mapping) else {}
    keys = dict.fromkeys(key for row in (*rows, defaults) for key in row)
    return {key: [row.get(key, defaults.get(key)) for row in rows] for key in keys}


def _attribute_names(columns: Renamings, on_edges: Cells, on_nodes: Cells) -> Renamings:
    """The graph's name for each of our columns. As in networkx, `weight` serves as the cost."""
    ours, present = (*ARC_COLUMNS, *NODE_COLUMNS), [*on_edges, *on_nodes]
    if not isinstance(columns, Mapping):
        raise DadgameError("`columns` maps our names to the graph's, as in {'capacity': 'cap'}.")
    for column, attribute in columns.items():
        if column not in ours and (attribute is not None or column not in present):
            raise unknown("column", column, ours)
        if attribute is not None and attribute not in present:
            raise unknown("attribute", attribute, sorted(map(str, present)))
    names = {column: column for column in ours if column not in columns.values()}
    if "cost" not in on_edges and "weight" not in columns.values():
        names["cost"] = "weight"
    return {**names, **columns}


def _table(
    what: str, keys: list[Any], cells: Cells, known: Sequence[str], theirs: Renamings,
    reads: Collection[str],
) -> dict[str, Any]:  # fmt: skip
    used = {
        ours: name for ours in known if (name := theirs.get(ours)) in cells and name is not None
    }
    table: dict[str, Any] = {ours: cells[name] for ours, name in used.items()}
    for ours in (ours for ours in WORDED if ours in table):
        table[ours] = read_words(ours, table[ours], lambda row: f"The {what} {keys[row]!r}")
    for ours in (ours for ours in REVERSE if ours in table):
        try:
            numbers = np.array([np.nan if is_blank(cell) else float(cell) for cell in table[ours]])
            table[ours] = numbers.clip(-1e100)
        except (TypeError, ValueError, OverflowError):
            del table[ours]
            doubt(f"The {what} attribute {used[ours]!r} is not read. Give it numbers alone.")
    wanted = [ours for ours in known if ours not in QUANTITIES or ours in reads]
    read = {ours: str(name) for ours, name in used.items() if ours in wanted}
    for name in (name for name in cells if name not in (*theirs, *used.values())):
        if cause := suspicion(str(name), cells[name], read, wanted):
            doubt(
                f"The {what} attribute {name!r} is not read, but {cause}. If not, pass "
                f"columns={{{name!r}: None}}."
            )
    return table


def _doubt_blanks(edges: list[Any], arcs: Mapping[str, Any], column: str, meaning: str) -> None:
    service = [arcs[ours] for ours in SERVICE if ours in arcs]
    blank = [
        edges[row][:2]
        for row, cell in enumerate(arcs[column])
        if is_blank(cell) and all(flags[row] != 0 for flags in service)
    ]
    if blank:
        doubt(
            f"The edge {some(blank)} has no {column}, or NaN, which was read as {meaning}. Set it "
            f"on every edge{', with math.inf for no limit' if column == 'capacity' else ''}."
        )
