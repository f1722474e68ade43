"""Reads a network from files, pandas frames or inline rows."""

import gc
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any

import attrs
import numpy as np

from dadgame.doubts import doubt
from dadgame.errors import DadgameError, unknown
from dadgame.io.formats import read_contents
from dadgame.io.formats.base import Contents
from dadgame.io.keys import several, yes_or_no
from dadgame.io.networks.directions import settle_directions
from dadgame.io.networks.labels import with_node_names
from dadgame.io.tabular.cleaning import Account, Clean, clean, fill_defaults
from dadgame.io.tabular.columns import Columns, find_header
from dadgame.io.tabular.reading import Reading
from dadgame.recourse.network.chances import Unread
from dadgame.recourse.network.columns import DIRECTIONS, LABELS, QUANTITIES, REVERSE
from dadgame.recourse.network.doubts import doubt_network
from dadgame.recourse.network.graph import Network


def read_network(
    arcs: Any,
    nodes: Any = None,
    *,
    columns: Mapping[str, str | int] | None = None,
    directed: bool | None = None,
    defaults: Mapping[str, Any] | None = None,
    ignore: Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
) -> Network:
    """A network for any of the flow operators.

    `arcs` and `nodes` are each a file, a pandas frame or a list of dicts. The other arguments are
    a scenario's keys of the same names. What may have been misread raises a `DadgameWarning`.
    """
    return read_described_network(
        Reading(encoding, decimal), QUANTITIES, arcs, nodes, columns, directed, defaults, ignore
    ).network


@attrs.frozen(eq=False)
class DescribedNetwork:
    """A network with what else its file said, and with an account of each table."""

    network: Network
    contents: Contents
    accounts: tuple[Account, ...]


@contextmanager
def _without_collection() -> Iterator[None]:
    """Rows hold no cycles, and searching millions of them for some would double the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_without_collection()
def read_described_network(
    reading: Reading,
    reads: Collection[str],
    arcs: Any,
    nodes: Any = None,
    columns: Any = None,
    directed: Any = None,
    defaults: Any = None,
    ignore: Any = (),
) -> DescribedNetwork:
    """Read a network for a model that `reads` these quantities."""
    of_arcs, of_nodes = Columns.pair(
        {} if columns is None else columns, {} if defaults is None else defaults,
        several(ignore), reads,
    )  # fmt: skip
    main = read_contents(arcs, of_arcs, reading)
    extra = None if nodes is None else _node_contents(nodes, of_nodes, reading)
    main = with_node_names(main, of_nodes, reading.mentioned | _texts(extra))
    if not main.arcs:
        name = next(table.name for table in (main.arcs, main.nodes) if table is not None)
        raise DadgameError(f"{name} has no arcs. Add some, or name another file.")
    links = clean(main.arcs, of_arcs, reading)
    ends = {*links.columns["tail"], *links.columns["head"]} if main.nodes or extra else set()
    points = [
        (contents.format, clean(contents.nodes, of_nodes, reading, ends))
        for contents in (main, extra)
        if contents is not None and contents.nodes
    ]
    _check_renamings(links, [table for _, table in points], of_arcs, of_nodes)
    for place, (_, table) in enumerate(points, 1):
        _check_node_table(table, ends, apart=bool(extra and extra.nodes) and place == len(points))
    if extra is None and reading.node_sheets:
        doubt(f'A sheet of nodes is not read. To use it, set nodes = "{reading.node_sheets[0]}".')
    listed = [table.columns for _, table in points]
    node_columns = _merged(listed, links.columns) if listed or of_nodes.defaults else None
    fill_defaults(links.columns, of_arcs)
    if node_columns is not None:
        fill_defaults(node_columns, of_nodes)
    told = None if directed is None else yes_or_no(directed, "directed")
    usual = settle_directions(links, main, told)
    network = Network.from_tables(links.columns, node_columns, usual)
    unread = (*_unread(links), *(column for _, table in points for column in _unread(table)))
    stated = {told, main.directed} != {None} or links.columns.keys() & {*DIRECTIONS, *REVERSE}
    network = attrs.evolve(network, unread=unread, assumed_one_way=not (stated or main.arcs.inline))
    doubt_network(network)
    accounts = (links.account(main.format), *(table.account(kind) for kind, table in points))
    return DescribedNetwork(network, main, accounts)


def _unread(read: Clean) -> Iterator[Unread]:
    for place, header in enumerate(read.table.headers):
        if header and place not in read.matched.values():
            yield Unread(header, read.table.columns[place], read.columns.get("node"))


def _node_contents(nodes: Any, columns: Columns, reading: Reading) -> Contents:
    contents = with_node_names(read_contents(nodes, columns, reading), columns, reading.mentioned)
    if contents.nodes is None:
        assert contents.arcs is not None
        raise DadgameError(f"{contents.arcs.name} holds arcs and no nodes. Name it under `arcs`.")
    if not contents.nodes and contents.nodes.headers:
        doubt(f"{contents.nodes.name} has a header and no rows.")
    return contents


def _texts(contents: Contents | None) -> set[str]:
    """The first cells of a table of nodes, some of which are names."""
    columns = contents.nodes.columns if contents and contents.nodes else ()
    return {cell for column in columns for cell in column[:100] if isinstance(cell, str)}


def _check_renamings(arcs: Clean, nodes: list[Clean], of_arcs: Columns, of_nodes: Columns) -> None:
    """Every header in `columns` must be in one of the tables that it could be meant for."""
    places: dict[tuple[str, str | int], list[Clean]] = {}
    for columns, tables in ((of_arcs, [arcs]), (of_nodes, nodes)):
        for renaming in columns.renamed.items():
            places.setdefault(renaming, []).extend(tables)
    for (ours, theirs), tables in places.items():
        if not tables:
            raise DadgameError(
                f"columns.{ours} names a column of the nodes, but there is no table of nodes. "
                "Set `nodes`, which may name the same file, or drop this entry."
            )
        if not any(find_header(one.table.headers, theirs) for one in tables):
            headers = [header for one in tables for header in one.table.headers]
            names = " and ".join(dict.fromkeys(one.table.name for one in tables))
            raise DadgameError(f"{names}, for columns.{ours}: {unknown('column', theirs, headers)}")


def _check_node_table(nodes: Clean, ends: Collection[str], apart: bool) -> None:
    """A listed node that no arc touches is most often a name spelt in two ways."""
    names = nodes.columns["node"]
    if strays := [row for row, name in enumerate(names) if name not in ends]:
        place = nodes.table.where(strays[0], nodes.matched["node"])
        if len(strays) == len(names) > 1 and apart and not nodes.table.inline:
            advice = unknown("node", names[strays[0]], sorted(ends))
            raise DadgameError(
                f"{place}: no arc touches any node in this table. {advice} If another column "
                "holds the names, set columns.node."
            )
        others = f", nor {len(strays) - 1:,} more" if len(strays) > 1 else ""
        doubt(f"{place}: no arc touches {names[strays[0]]!r}{others}. Check the spelling.")


def _merged(tables: Iterable[Mapping[str, Any]], arcs: Mapping[str, Any]) -> dict[str, Any]:
    """One row for every node. Where two tables fill a cell, the later one counts."""
    tables = list(tables)
    listed = [name for table in tables for name in table["node"]]
    ends = chain.from_iterable(zip(arcs["tail"], arcs["head"], strict=True))
    places = {name: place for place, name in enumerate(dict.fromkeys([*listed, *ends]))}
    merged: dict[str, Any] = {"node": list(places)}
    for table in tables:
        rows = np.array([places[name] for name in table["node"]], dtype=np.int64)
        for ours in table.keys() - {"node"}:
            blank = "" if ours in LABELS else np.nan
            cells = np.array(table[ours], dtype=object if ours in LABELS else float)
            filled = cells != "" if ours in LABELS else ~np.isnan(cells)
            column = merged.setdefault(ours, np.full(len(places), blank, dtype=cells.dtype))
            column[rows[filled]] = cells[filled]
    return dict(sorted(merged.items()))
