"""The network that the flow operators share: two tables, one of arcs and one of nodes."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from dadgame.errors import DadgameError, flag, unknown
from dadgame.frozen import Bools, Floats, Ints
from dadgame.recourse.base import Components, node_name
from dadgame.recourse.linear.ownership import Rows, assign_components

Columns = Mapping[str, Any]
"""A table by column. None or NaN is a blank cell."""

_SHARED = ("capacity", "vulnerable", "component", "defense_cost", "attack_cost", "contest")
ARC_COLUMNS = ("tail", "head", "cost", "delay", *_SHARED)
NODE_COLUMNS = ("node", "supply", "demand", "penalty", "x", "y", "through", *_SHARED)
LABELS = ("tail", "head", "node", "component", "contest")
FLAGS = ("vulnerable", "through")
_SIGNED = ("cost", "x", "y")
_UNLIMITED = ("capacity", "supply", "demand", "penalty")


@attrs.frozen(eq=False, slots=False, repr=False)
class Network:
    """Arcs and nodes with their columns. Build one with `from_tables` or `from_graph`."""

    nodes: tuple[str, ...]
    tails: Ints
    heads: Ints
    directed: bool
    arc_data: Mapping[str, Floats]
    """The numeric and yes/no columns that were given, NaN where blank. `node_data` alike."""
    node_data: Mapping[str, Floats]
    arc_labels: Mapping[str, Mapping[int, Any]]
    """The filled cells of the `component` and `contest` columns. `node_labels` alike."""
    node_labels: Mapping[str, Mapping[int, Any]]

    @classmethod
    def from_tables(
        cls, arcs: Columns, nodes: Columns | None = None, directed: bool = True
    ) -> "Network":
        """Build from clean columns under their standard names."""
        nodes = nodes or {"node": []}
        _check_columns(arcs, "arc", ARC_COLUMNS, needed=("tail", "head"))
        _check_columns(nodes, "node", NODE_COLUMNS, needed=("node",))
        listed, tails, heads = _names(nodes, "node"), _names(arcs, "tail"), _names(arcs, "head")
        for name, times in Counter(listed).items():
            if times > 1:
                raise DadgameError(f"The node {name!r} is listed {times} times. Keep one row.")
        ends = (name for pair in zip(tails, heads, strict=True) for name in pair)
        names = tuple(dict.fromkeys([*listed, *ends]))
        places = {name: place for place, name in enumerate(names)}
        node_data = _numbers(nodes, lambda row: f"node {names[row]!r}")
        blank = np.full(len(names) - len(listed), np.nan)
        return cls(
            nodes=names,
            tails=np.array([places[name] for name in tails], dtype=np.int64),
            heads=np.array([places[name] for name in heads], dtype=np.int64),
            directed=flag(directed, "directed"),
            arc_data=_numbers(arcs, lambda row: f"arc {tails[row]}->{heads[row]}"),
            node_data={column: np.append(data, blank) for column, data in node_data.items()},
            arc_labels=_labels(arcs),
            node_labels=_labels(nodes),
        )

    @classmethod
    def from_graph(cls, graph: Any, columns: Mapping[str, str] | None = None) -> "Network":
        """Copy a networkx graph. `columns` maps our column names to its attribute names."""
        if not hasattr(graph, "is_directed"):
            raise DadgameError(
                f"Expected a networkx graph, not a {type(graph).__name__}. For a file or a pandas "
                "frame, pass read_network(...)."
            )
        edges, points = list(graph.edges(data=True)), _merged_nodes(graph)
        on_edges = {key for *_, data in edges for key in data}
        on_nodes = {key for data in points.values() for key in data}
        theirs = _attribute_names(columns or {}, on_edges, on_nodes)

        def table(rows: list[Any], known: Sequence[str], present: set[str]) -> dict[str, Any]:
            given = (column for column in known if theirs.get(column) in present)
            return {column: [row.get(theirs[column]) for row in rows] for column in given}

        arcs = table([data for *_, data in edges], ARC_COLUMNS, on_edges)
        nodes = table(list(points.values()), NODE_COLUMNS, on_nodes)
        if "x" not in nodes and "pos" in on_nodes:
            spots = [data.get("pos", ()) for data in points.values()]
            if all(np.shape(spot) == (2,) for spot in spots):
                nodes["x"], nodes["y"] = zip(*spots, strict=True)
        arcs |= {"tail": [edge[0] for edge in edges], "head": [edge[1] for edge in edges]}
        return cls.from_tables(arcs, nodes | {"node": list(points)}, graph.is_directed())

    def arc_column(self, column: str, default: float) -> Floats:
        """An arc column, with `default` for blanks."""
        return _filled(self.arc_data.get(column), len(self.tails), default)

    def node_column(self, column: str, default: float) -> Floats:
        """A node column, with `default` for blanks."""
        return _filled(self.node_data.get(column), len(self.nodes), default)

    def arc_name(self, arc: int) -> str:
        """An arc by its ends, for messages."""
        link = "->" if self.directed else "--"
        return f"{self.nodes[self.tails[arc]]}{link}{self.nodes[self.heads[arc]]}"

    def select(self, given: Any, what: str) -> Bools:
        """Mark a node, or a list of nodes, that the user gave as `what`."""
        places = self._places
        several = hasattr(given, "__iter__") and not isinstance(given, str)
        chosen = np.zeros(len(self.nodes), dtype=bool)
        for node in given if several and node_name(given) not in places else [given]:
            if node_name(node) not in places:
                raise unknown(f"{what} node", node_name(node), self.nodes)
            chosen[places[node_name(node)]] = True
        if not chosen.any():
            raise DadgameError(f"`{what}` names no node. Give at least one.")
        return chosen

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.nodes)}

    @property
    def components(self) -> Components:
        """The vulnerable arcs and then the vulnerable nodes, merged where they share a name."""
        return self._ownership[0]

    @property
    def arc_owners(self) -> Ints:
        """Each arc's component, or −1."""
        return self._ownership[1][: len(self.tails)]

    @property
    def node_owners(self) -> Ints:
        """Each node's component, or −1."""
        return self._ownership[1][len(self.tails) :]

    @cached_property
    def _ownership(self) -> tuple[Components, Ints]:
        def numbers(column: str, on_arcs: float = np.nan, on_nodes: float = np.nan) -> Floats:
            return np.append(self.arc_column(column, on_arcs), self.node_column(column, on_nodes))

        def labels(column: str) -> dict[int, Any]:
            on_nodes = self.node_labels.get(column, {}).items()
            shifted = {len(self.tails) + node: label for node, label in on_nodes}
            return {**self.arc_labels.get(column, {}), **shifted}

        rows = Rows(
            nodes=self.nodes,
            tails=self.tails,
            heads=self.heads,
            directed=self.directed,
            vulnerable=numbers("vulnerable", on_arcs=1, on_nodes=0) > 0,
            component=labels("component"),
            contest=labels("contest"),
            defense_cost=numbers("defense_cost"),
            attack_cost=numbers("attack_cost"),
        )
        return assign_components(rows)

    def to_networkx(self) -> Any:
        """A new multigraph with the filled cells as attributes.

        Each vulnerable arc and node has its component's name as `component`.
        """
        import networkx as nx

        graph = nx.MultiDiGraph() if self.directed else nx.MultiGraph()
        on_nodes = self._attributes(self.node_data, self.node_labels, self.node_owners)
        graph.add_nodes_from(zip(self.nodes, on_nodes, strict=True))
        on_arcs = self._attributes(self.arc_data, self.arc_labels, self.arc_owners)
        for tail, head, attributes in zip(self.tails, self.heads, on_arcs, strict=True):
            graph.add_edge(self.nodes[tail], self.nodes[head], **attributes)
        return graph

    def _attributes(
        self, data: Mapping[str, Floats], labels: Mapping[str, Mapping[int, Any]], owners: Ints
    ) -> Iterator[dict[str, Any]]:
        for row, owner in enumerate(owners.tolist()):
            cells = {column: cells[row].item() for column, cells in data.items()}
            cells["contest"] = labels.get("contest", {}).get(row)
            cells["component"] = self.components.names[owner] if owner >= 0 else None
            yield {column: cell for column, cell in cells.items() if not _blank(cell)}

    def __repr__(self) -> str:
        links = "arcs" if self.directed else "edges"
        return f"Network({len(self.nodes):,} nodes, {len(self.tails):,} {links})"


def _check_columns(table: Columns, what: str, known: Sequence[str], needed: Sequence[str]) -> None:
    for column in sorted(table.keys() - set(known)):
        raise unknown(f"{what} column", column, known)
    for column in sorted(set(needed) - table.keys()):
        raise DadgameError(f"The {what}s have no {column!r} column. Add one.")
    if len({len(cells) for cells in table.values()}) > 1:
        raise DadgameError(f"The {what}s' columns differ in length. Give each one cell per {what}.")


def _merged_nodes(graph: Any) -> dict[str, dict[str, Any]]:
    """Each node's attributes by its name, under which 1 and "1" are one node."""
    merged: dict[str, dict[str, Any]] = {}
    for node, attributes in graph.nodes(data=True):
        merged.setdefault(node_name(node), {}).update(attributes)
    return merged


def _attribute_names(
    columns: Mapping[str, str], on_edges: set[str], on_nodes: set[str]
) -> dict[str, str]:
    """The graph's name for each of our columns. As in networkx, `weight` serves as the cost."""
    ours = (*ARC_COLUMNS, *NODE_COLUMNS)
    if not isinstance(columns, Mapping):
        raise DadgameError("`columns` maps our names to the graph's, as in {'capacity': 'cap'}.")
    for column, attribute in columns.items():
        if column not in ours:
            raise unknown("column", column, ours)
        if attribute not in on_edges | on_nodes:
            raise unknown("attribute", attribute, sorted(map(str, on_edges | on_nodes)))
    names = {column: column for column in ours if column not in columns.values()}
    if "cost" not in on_edges and "weight" not in columns.values():
        names["cost"] = "weight"
    return {**names, **columns}


def _blank(cell: object) -> bool:
    return cell is None or cell != cell or (isinstance(cell, str) and not cell)


def _filled(data: Floats | None, size: int, default: float) -> Floats:
    return (
        np.full(size, float(default)) if data is None else np.where(np.isnan(data), default, data)
    )


def _names(table: Columns, column: str) -> list[str]:
    cells = table[column]
    names = [
        cell if type(cell) is str else "" if _blank(cell) else node_name(cell) for cell in cells
    ]
    if "" in names:
        raise DadgameError(f"Row {names.index('') + 1} has no {column}. Name a node there.")
    return names


def _labels(table: Columns) -> dict[str, dict[int, Any]]:
    return {
        column: {row: cell for row, cell in enumerate(table[column]) if not _blank(cell)}
        for column in ("component", "contest")
        if column in table
    }


def _numbers(table: Columns, describe: Callable[[int], str]) -> dict[str, Floats]:
    """The numeric and yes/no columns, each checked against its range."""
    data = {}
    for column in (name for name in table if name not in LABELS):
        cells = table[column]
        try:
            values = np.array(cells, dtype=float).reshape(len(cells))
        except (TypeError, ValueError, OverflowError):
            values = np.array([_number_or_fault(cell) for cell in cells])
        if column in FLAGS:
            wanted, wrong = "true or false", (values != 0) & (values != 1) & ~np.isnan(values)
        elif column in _SIGNED:
            wanted, wrong = "a finite number", np.abs(values) > 1e100
        elif column in _UNLIMITED:
            wanted, wrong = "a number of at least 0", values < 0
        else:
            wanted, wrong = "a finite number of at least 0", (values < 0) | (values > 1e100)
        for row in np.flatnonzero(wrong).tolist():
            cell = list(cells)[row]
            shown = cell.item() if isinstance(cell, np.generic) else cell
            advice = " For what a node can send, use `supply`." if column == "demand" else ""
            raise DadgameError(
                f"The {column} of {describe(row)} is {shown!r}. It must be {wanted}.{advice}"
            )
        data[column] = np.where(values > 1e100, np.inf, values)
    return data


def _number_or_fault(cell: Any) -> float:
    """A cell's number, or −∞, which no column accepts."""
    try:
        return math.nan if _blank(cell) else float(cell)
    except (TypeError, ValueError, OverflowError):
        return -math.inf
