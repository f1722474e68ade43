"""The network that the flow operators share: two tables, one of arcs and one of nodes."""

from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from dadgame.doubts import counted, doubt, some
from dadgame.errors import DadgameError, flag, unknown
from dadgame.frozen import Bools, Floats, Ints
from dadgame.recourse.base import Components, node_name
from dadgame.recourse.network.attributes import Renamings, graph_tables
from dadgame.recourse.network.chances import Owners, Unread, chances_in
from dadgame.recourse.network.columns import (
    ARC_COLUMNS,
    LIMITS,
    NODE_COLUMNS,
    SERVICE,
    is_blank,
)
from dadgame.recourse.network.doubts import doubt_network
from dadgame.recourse.network.ownership import ElementTable, Listing, assign_components, row_names
from dadgame.recourse.network.tables import (
    Columns,
    Labels,
    along,
    check_columns,
    closed_rows,
    labels_of,
    line_ends,
    numbered,
    numbers_of,
)
from dadgame.recourse.network.ways import Ways, ways_of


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
    listing: Listing | None = None
    """None if no column closes a row or changes its direction."""
    assumed_one_way: bool = False
    """Whether its rows are one-way only because neither a file nor a key says which they are."""
    closes_nodes: bool = False
    """Whether a node is out of service, which may have had the only supply or demand."""
    rows: Ints = attrs.Factory(lambda: np.zeros(0, dtype=np.int64))
    """Each arc's row in the table that it came from."""
    unread: tuple[Unread, ...] = ()
    edge_keys: tuple[tuple[Any, ...], ...] = ()
    """If the network is a copy of a graph, each row's key there. `node_keys` has the nodes'."""
    node_keys: tuple[Any, ...] = ()

    @classmethod
    def from_tables(
        cls, arcs: Columns, nodes: Columns | None = None, directed: bool = True
    ) -> "Network":
        """Build from clean columns under their standard names, without the closed rows."""
        nodes = nodes or {"node": []}
        check_columns(arcs, "arc", ARC_COLUMNS, needed=("tail", "head"))
        check_columns(nodes, "node", NODE_COLUMNS, needed=("node",))
        names, tails, heads = numbered(nodes, arcs)

        def link(row: int) -> str:
            return f"{names[tails[row]]}->{names[heads[row]]}"

        node_data = numbers_of(nodes, lambda row: f"node {names[row]!r}")
        blank = np.full(len(names) - len(nodes["node"]), np.nan)
        node_data = {column: np.append(data, blank) for column, data in node_data.items()}
        arc_data = numbers_of(arcs, lambda row: f"arc {link(row)}")
        idle = closed_rows(node_data, names, "node")
        closed = closed_rows(arc_data, tails, "arc") | idle[tails] | idle[heads]
        if idle.any():
            doubt(
                f"Left out {counted(int(idle.sum()), 'closed node')}: "
                f"{some(np.array(names, dtype=object)[idle])}, with any supply, demand and links."
            )
        ways = ways_of(tails, heads, arc_data, flag(directed, "directed"), closed, link)
        arc_labels, node_labels = labels_of(arcs), labels_of(nodes)
        if "x" not in node_data and "y" not in node_data:
            node_data |= line_ends(arc_labels.get("geometry", {}), tails, heads, len(names))
        listing = None
        if idle.any() or not ways.as_listed(len(tails), directed):
            listed = cls(
                names, tails, heads, directed, arc_data, node_data, arc_labels, node_labels
            )
            listing = listed._listing(ways, idle)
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
            arc_labels=along(ways, arc_labels),
            node_labels=node_labels,
            returns=ways.returns,
            listing=listing,
            closes_nodes=bool(idle.any()),
            rows=ways.rows,
        )

    @classmethod
    def from_graph(
        cls, graph: Any, columns: Renamings | None = None, reads: Collection[str] = ()
    ) -> "Network":
        """Copy a networkx graph. `columns` maps our column names to its attribute names.

        Blanks raise a doubt in the quantities that the model `reads`.
        """
        arcs, nodes, unread = graph_tables(graph, columns or {}, reads)
        network = attrs.evolve(
            cls.from_tables(arcs, nodes, graph.is_directed()),
            unread=unread,
            edge_keys=tuple(graph.edges),
            node_keys=tuple(graph),
        )
        doubt_network(network)
        return network

    def _listing(self, ways: Ways, idle: Bools) -> Listing:
        """The names here of the rows that `ways` keeps, and of those that it or `idle` closes."""
        rows = self._rows
        names, chosen = np.full(len(rows.vulnerable), "", dtype=object), rows.vulnerable
        names[chosen] = row_names(
            self.nodes, self.tails, self.heads, self.two_way, rows.component, np.flatnonzero(chosen)
        )
        links = slice(len(ways.rows) - len(ways.returns))
        closed = np.append(np.ones(len(self.tails), dtype=bool), idle)
        closed[ways.rows] = False
        return Listing(
            names[ways.rows[links]].tolist(), ways.flipped[links], frozenset(names[closed & chosen])
        )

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

    def chance_column(self, header: str) -> Floats:
        """Each component's chance in one of the `unread` columns."""
        of_nodes = dict(zip(self.nodes, self.node_owners.tolist(), strict=True))
        owners = Owners(self.components.names, self.rows, self.arc_owners, of_nodes)
        return chances_in(header, self.unread, owners)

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
        return assign_components(self._rows)

    @property
    def _rows(self) -> ElementTable:
        def numbers(column: str, on_arcs: float = np.nan, on_nodes: float = np.nan) -> Floats:
            return np.append(self.arc_column(column, on_arcs), self.node_column(column, on_nodes))

        def labels(column: str) -> dict[int, Any]:
            on_nodes = self.node_labels.get(column, {}).items()
            shifted = {len(self.tails) + node: label for node, label in on_nodes}
            return {**self.arc_labels.get(column, {}), **shifted}

        return ElementTable(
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
            listing=self.listing,
        )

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


def _filled(data: Floats | None, size: int, default: float) -> Floats:
    return (
        np.full(size, float(default)) if data is None else np.where(np.isnan(data), default, data)
    )
