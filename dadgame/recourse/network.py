"""The network that the flow operators share: two tables, one of arcs and one of nodes."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from dadgame.errors import DadgameError, flag, unknown
from dadgame.frozen import Bools, Floats, Ints
from dadgame.recourse.base import Components, node_name

Columns = Mapping[str, Any]
"""A table by column. None or NaN is a blank cell."""

_SHARED = ("capacity", "vulnerable", "component", "defense_cost", "attack_cost", "contest")
ARC_COLUMNS = ("tail", "head", "cost", "delay", *_SHARED)
NODE_COLUMNS = ("node", "supply", "demand", "penalty", "x", "y", "through", *_SHARED)
LABELS = ("tail", "head", "node", "component", "contest")
FLAGS = ("vulnerable", "through")
_SIGNED = ("cost", "x", "y")
_UNLIMITED = ("capacity", "supply", "penalty")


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
        for what, table, known, needed in (
            ("arc", arcs, ARC_COLUMNS, ("tail", "head")),
            ("node", nodes, NODE_COLUMNS, ("node",)),
        ):
            for column in sorted(table.keys() - set(known)):
                raise unknown(f"{what} column", column, known)
            for column in sorted(set(needed) - table.keys()):
                raise DadgameError(f"The {what}s have no {column!r} column. Add one.")
        listed, tails, heads = (
            _names(t, c) for t, c in ((nodes, "node"), (arcs, "tail"), (arcs, "head"))
        )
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
        edges, points = list(graph.edges(data=True)), list(graph.nodes(data=True))
        on_edges = {key for *_, data in edges for key in data}
        on_nodes = {key for _, data in points for key in data}
        for ours, theirs in (columns or {}).items():
            if ours not in (*ARC_COLUMNS, *NODE_COLUMNS):
                raise unknown("column", ours, (*ARC_COLUMNS, *NODE_COLUMNS))
            if theirs not in on_edges | on_nodes:
                raise unknown("attribute", theirs, sorted(map(str, on_edges | on_nodes)))
        renamed = {"cost": "cost" if "cost" in on_edges else "weight", **(columns or {})}

        def table(rows: list[Any], known: Sequence[str], present: set[str]) -> dict[str, Any]:
            keys = {column: renamed.get(column, column) for column in known}
            return {c: [row[-1].get(k) for row in rows] for c, k in keys.items() if k in present}

        arcs = table(edges, ARC_COLUMNS, on_edges)
        nodes = table(points, NODE_COLUMNS, on_nodes)
        if "x" not in nodes and "pos" in on_nodes:
            spots = [data.get("pos", ()) for _, data in points]
            if all(np.shape(spot) == (2,) for spot in spots):
                nodes["x"], nodes["y"] = zip(*spots, strict=True)
        arcs |= {"tail": [edge[0] for edge in edges], "head": [edge[1] for edge in edges]}
        return cls.from_tables(arcs, nodes | {"node": list(graph.nodes)}, graph.is_directed())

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

    def _both(self, column: str) -> dict[int, Any]:
        """A label column over the arcs and then the nodes."""
        on_nodes = self.node_labels.get(column, {}).items()
        return {**self.arc_labels.get(column, {}), **{len(self.tails) + n: v for n, v in on_nodes}}

    @cached_property
    def _ownership(self) -> tuple[Components, Ints]:
        link, nodes = "->" if self.directed else "--", self.nodes
        given = {row: node_name(name) for row, name in self._both("component").items()}
        vulnerable = np.append(self.arc_column("vulnerable", 1), self.node_column("vulnerable", 0))
        ends = list(zip(self.tails.tolist(), self.heads.tolist(), strict=True))
        owners = [-1] * len(vulnerable)
        places: dict[str, int] = {}
        repeats: dict[str, int] = {}
        for row in np.flatnonzero(vulnerable).tolist():
            name = given.get(row)
            if name is None and row >= len(ends):
                name = nodes[row - len(ends)]
            elif name is None:
                tail, head = ends[row]
                name = nodes[tail] + link + nodes[head]
                if (times := repeats.get(name, 0) + 1) > 1:
                    repeats[name], name = times, f"{name}#{times}"
                else:
                    repeats[name] = 1
            owners[row] = places.setdefault(name, len(places))
        names, owner = tuple(places), np.array(owners, dtype=np.int64)
        prices = []
        for column in ("defense_cost", "attack_cost"):
            cells = np.append(self.arc_column(column, np.nan), self.node_column(column, np.nan))
            rows = np.flatnonzero(~np.isnan(cells))
            agreed = _agreed(
                dict(zip(rows.tolist(), cells[rows].tolist(), strict=True)), owners, names, column
            )
            prices.append(np.ones(len(names)))
            prices[-1][list(agreed)] = list(agreed.values())
        contests = _agreed(self._both("contest"), owners, names, "contest")
        finder = _ArcFinder(nodes, self.tails, self.heads, self.directed, owner, names)
        return Components(names, prices[0], prices[1], contests, finder), owner

    def __repr__(self) -> str:
        links = "arcs" if self.directed else "edges"
        return f"Network({len(self.nodes):,} nodes, {len(self.tails):,} {links})"


@attrs.frozen(eq=False)
class _ArcFinder:
    """Finds the component of the arc (tail, head), or of an edge named from its other end."""

    nodes: tuple[str, ...]
    tails: Ints
    heads: Ints
    directed: bool
    owners: Ints
    names: tuple[str, ...]

    def __call__(self, key: Any) -> int | None:
        if isinstance(key, str) and not self.directed:
            key = tuple(key.split("--"))
        if not (isinstance(key, tuple) and len(key) == 2):
            return None
        if not all(node_name(end) in self.nodes for end in key):
            return None
        tail, head = (self.nodes.index(node_name(end)) for end in key)
        joins = (self.tails == tail) & (self.heads == head)
        if not self.directed:
            joins |= (self.tails == head) & (self.heads == tail)
        found = sorted(set(self.owners[np.flatnonzero(joins)].tolist()) - {-1})
        if len(found) > 1:
            choices = ", ".join(repr(self.names[owner]) for owner in found)
            raise DadgameError(f"{key!r} stands for parallel arcs. Name one of: {choices}.")
        return found[0] if found else None


def _agreed(
    cells: Mapping[int, Any], owners: list[int], names: tuple[str, ...], column: str
) -> dict[int, Any]:
    """Each component's value in a column, on which all of its filled rows must agree."""
    values: dict[int, Any] = {}
    for row, value in cells.items():
        if (owner := owners[row]) >= 0 and values.setdefault(owner, value) != value:
            raise DadgameError(
                f"The rows of component {names[owner]!r} disagree on {column}: {values[owner]!r} "
                f"and {value!r}. Give them one value, or give the rows different component names."
            )
    return values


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
