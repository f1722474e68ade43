"""The network that the flow operators share: two tables, one of arcs and one of nodes."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from dadgame.doubts import counted, doubt, some
from dadgame.errors import DadgameError, flag, unknown
from dadgame.frozen import Bools, Floats, Ints
from dadgame.recourse.base import Components, node_name
from dadgame.recourse.network.attributes import Renamings, graph_tables
from dadgame.recourse.network.columns import (
    ARC_COLUMNS,
    FLAGS,
    LABELS,
    LIMITS,
    NAMES,
    NODE_COLUMNS,
    REVERSE,
    SERVICE,
    is_blank,
    line_of,
)
from dadgame.recourse.network.doubts import doubt_network
from dadgame.recourse.network.ownership import Rows, assign_components
from dadgame.recourse.network.ways import Ways, out_of_service, ways_of

Columns = Mapping[str, Any]
"""A table by column. None or NaN is a blank cell."""
Labels = Mapping[str, Mapping[int, Any]]

_SIGNED = ("x", "y", "directed", "oneway")
_UNLIMITED = ("capacity", "supply", "demand", "penalty")


@attrs.frozen(eq=False, slots=False, repr=False)
class Network:
    """Arcs and nodes with their columns. Build one with `from_tables` or `from_graph`."""

    nodes: tuple[str, ...]
    tails: Ints
    heads: Ints
    directed: bool
    """False only if every link is two-way, and alike both ways. Each is then listed once."""
    arc_data: Mapping[str, Floats]
    """The numeric and yes/no columns that were given, NaN where blank. `node_data` alike."""
    node_data: Mapping[str, Floats]
    arc_labels: Labels
    """The filled cells of `component`, `contest`, `label` and `geometry`. `node_labels` alike.

    An arc's geometry is [point, (x, y)].
    """
    node_labels: Labels
    returns: Ints = attrs.Factory(lambda: np.zeros(0, dtype=np.int64))
    """In a directed network a two-way link is two arcs of one component, and its way back is
    among the last arcs. For each of those, this is the arc of the way there."""
    closed: frozenset[str] = frozenset()
    """The names that the rows which were left out would have had as components."""

    @classmethod
    def from_tables(
        cls, arcs: Columns, nodes: Columns | None = None, directed: bool = True
    ) -> "Network":
        """Build from clean columns under their standard names, without the closed rows."""
        nodes = nodes or {"node": []}
        _check_columns(arcs, "arc", ARC_COLUMNS, needed=("tail", "head"))
        _check_columns(nodes, "node", NODE_COLUMNS, needed=("node",))
        names, tails, heads = _numbered(nodes, arcs)

        def link(row: int) -> str:
            return f"{names[tails[row]]}->{names[heads[row]]}"

        node_data = _numbers(nodes, lambda row: f"node {names[row]!r}")
        blank = np.full(len(names) - len(nodes["node"]), np.nan)
        node_data = {column: np.append(data, blank) for column, data in node_data.items()}
        arc_data = _numbers(arcs, lambda row: f"arc {link(row)}")
        idle = _closed(node_data, names, "node")
        closed = _closed(arc_data, tails, "arc") | idle[tails] | idle[heads]
        if idle.any():
            doubt(
                f"Left out {counted(int(idle.sum()), 'closed node')}: "
                f"{some(np.array(names, dtype=object)[idle])}, with any supply, demand and links."
            )
        ways = ways_of(tails, heads, arc_data, flag(directed, "directed"), closed, link)
        arc_labels, node_labels = _labels(arcs), _labels(nodes)
        if "x" not in node_data and "y" not in node_data:
            node_data |= _line_ends(arc_labels.get("geometry", {}), tails, heads, len(names))
        gone = np.ones(len(tails), dtype=bool)
        gone[ways.rows] = False
        left_out = {
            *_row_keys(gone, arc_labels, link),
            *_row_keys(idle, node_labels, names.__getitem__),
        }
        return cls(
            nodes=names,
            tails=np.where(ways.flipped, heads[ways.rows], tails[ways.rows]),
            heads=np.where(ways.flipped, tails[ways.rows], heads[ways.rows]),
            directed=ways.directed,
            arc_data=ways.data,
            node_data={
                column: data if column in ("x", "y") else np.where(idle, np.nan, data)
                for column, data in node_data.items()
                if column not in SERVICE
            },
            arc_labels=_along(ways, arc_labels),
            node_labels=node_labels,
            returns=ways.returns,
            closed=frozenset(left_out),
        )

    @classmethod
    def from_graph(
        cls, graph: Any, columns: Renamings | None = None, reads: Collection[str] = ()
    ) -> "Network":
        """Copy a networkx graph. `columns` maps our column names to its attribute names.

        Blanks raise a doubt in the quantities that the model `reads`.
        """
        network = cls.from_tables(*graph_tables(graph, columns or {}, reads), graph.is_directed())
        doubt_network(network)
        return network

    @cached_property
    def two_way(self) -> Bools:
        """Whether each link is two-way. The links are the arcs, without the ways back."""
        both = np.full(len(self.tails) - len(self.returns), not self.directed)
        both[self.returns] = True
        return both

    @property
    def links_in_words(self) -> str:
        """As in "3 one-way arcs and 1 two-way link"."""
        both = int(self.two_way.sum())
        counts = {"one-way arc": len(self.two_way) - both, "two-way link": both}
        return " and ".join(counted(n, noun) for noun, n in counts.items() if n) or "no links"

    @cached_property
    def component_labels(self) -> dict[str, str]:
        """What people call each component that has a `label`, by its name."""
        found: dict[str, str] = {}
        for labels, owners in (
            (self.arc_labels, self.arc_owners),
            (self.node_labels, self.node_owners),
        ):
            for row, label in labels.get("label", {}).items():
                if owners[row] >= 0:
                    found.setdefault(self.components.names[owners[row]], label)
        return found

    def arc_column(self, column: str, default: float) -> Floats:
        """An arc column, with `default` for blanks."""
        return _filled(self.arc_data.get(column), len(self.tails), default)

    def node_column(self, column: str, default: float) -> Floats:
        """A node column, with `default` for blanks."""
        return _filled(self.node_data.get(column), len(self.nodes), default)

    def arc_name(self, arc: int) -> str:
        """An arc by its ends, for messages."""
        link = "--" if arc < len(self.two_way) and self.two_way[arc] else "->"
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
            two_way=self.two_way,
            returns=self.returns,
            vulnerable=numbers("vulnerable", on_arcs=1, on_nodes=0) > 0,
            component=labels("component"),
            contest=labels("contest"),
            defense_cost=numbers("defense_cost"),
            attack_cost=numbers("attack_cost"),
            limits={
                key: numbers(key) for key in LIMITS if key in {**self.arc_data, **self.node_data}
            },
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
        self, data: Mapping[str, Floats], labels: Labels, owners: Ints
    ) -> Iterator[dict[str, Any]]:
        for row, owner in enumerate(owners.tolist()):
            cells = {column: cells[row].item() for column, cells in data.items()}
            cells |= {column: filled.get(row) for column, filled in labels.items()}
            cells["component"] = self.components.names[owner] if owner >= 0 else None
            yield {column: cell for column, cell in cells.items() if not is_blank(cell)}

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


def _filled(data: Floats | None, size: int, default: float) -> Floats:
    return (
        np.full(size, float(default)) if data is None else np.where(np.isnan(data), default, data)
    )


def _numbered(nodes: Columns, arcs: Columns) -> tuple[tuple[str, ...], Ints, Ints]:
    """The nodes in the order in which they are first met, and each row's tail and head."""
    listed, tails, heads = _names(nodes, "node"), _names(arcs, "tail"), _names(arcs, "head")
    for name, times in Counter(listed).most_common(1):
        if times > 1:
            raise DadgameError(f"The node {name!r} is listed {times} times. Keep one row.")
    met = np.empty(len(listed) + 2 * len(tails), dtype=object)
    met[: len(listed)], met[len(listed) :: 2], met[len(listed) + 1 :: 2] = listed, tails, heads
    first = _first_places(met.tolist())
    is_first = first == np.arange(len(met))
    places = (np.cumsum(is_first) - 1)[first[len(listed) :]]
    # Fresh copies lie together in memory, which halves the time of every later pass over them.
    return tuple((name + " ")[:-1] for name in met[is_first]), places[0::2], places[1::2]


def _first_places(names: list[str]) -> Ints:
    """Where each name first occurs. Names that fit 8 bytes are sorted as numbers, for speed."""
    joined = "".join(names)
    if names and joined.isascii() and "\0" not in joined and max(map(len, names)) <= 8:
        codes = np.array(names, dtype="S8").view(np.int64)
        order = np.argsort(codes)
        starts = np.flatnonzero(np.diff(codes[order], prepend=0))
        first = np.empty(len(names), dtype=np.int64)
        first[order] = np.minimum.reduceat(order, starts).repeat(np.diff(starts, append=len(names)))
        return first
    firsts: dict[str, int] = {}
    return np.fromiter(map(firsts.setdefault, names, range(len(names))), np.int64, len(names))


def _names(table: Columns, column: str) -> list[str]:
    names = list(table[column])
    if set(map(type, names)) != {str}:
        names = ["" if is_blank(cell) else node_name(cell) for cell in names]
    if not all(names):
        raise DadgameError(f"Row {names.index('') + 1} has no {column}. Name a node there.")
    return names


def _closed(data: Mapping[str, Floats], rows: Collection[Any], what: str) -> Bools:
    """The rows that are out of service. Where that is all of them, 0 must mean something else."""
    closed = out_of_service(data, len(rows))
    if len(rows) and closed.all():
        doubt(f"`in_service` or `status` closes every {what}, so it was not read. Check its codes.")
        return ~closed
    return closed


def _labels(table: Columns) -> dict[str, dict[int, Any]]:
    labels = {}
    for column in (column for column in LABELS if column in table and column not in NAMES):
        cells = map(line_of, table[column]) if column == "geometry" else table[column]
        labels[column] = {
            row: node_name(cell) if column == "label" else cell
            for row, cell in enumerate(cells)
            if not is_blank(cell)
        }
    return labels


def _row_keys(chosen: Bools, labels: Labels, name: Callable[[int], str]) -> Iterator[str]:
    for row in np.flatnonzero(chosen).tolist():
        yield from (name(row), name(row).replace("->", "--"))
        if row in labels.get("component", {}):
            yield node_name(labels["component"][row])


def _line_ends(
    lines: Mapping[int, Floats], tails: Ints, heads: Ints, size: int
) -> dict[str, Floats]:
    """Each node's position, from a line that starts or ends there."""
    if not lines:
        return {}
    spots = np.full((size, 2), np.nan)
    for row, points in lines.items():
        spots[tails[row]], spots[heads[row]] = points[0], points[-1]
    return {"x": spots[:, 0], "y": spots[:, 1]}


def _along(ways: Ways, labels: Labels) -> Labels:
    """The rows' labels on their arcs. An arc against its row has its geometry reversed."""
    return {
        column: {
            arc: cells[row][::-1] if column == "geometry" and ways.flipped[arc] else cells[row]
            for arc, row in enumerate(ways.rows.tolist())
            if row in cells
        }
        for column, cells in labels.items()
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
        elif column in REVERSE or column == "cost" or f"reverse_{column}" in table:
            wanted, wrong = "a finite number, or inf to close the link", values < -1e100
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
        return math.nan if is_blank(cell) else float(cell)
    except (TypeError, ValueError, OverflowError):
        return -math.inf
