"""The keys of an [operator] table that suit a network, as far as its columns show."""

import math
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from dadgame.frozen import Floats, Ints
from dadgame.io.drafting.sources import Source
from dadgame.io.networks import DescribedNetwork
from dadgame.io.tabular.cells import is_number
from dadgame.recourse.network.columns import DIRECTIONS, REVERSE
from dadgame.recourse.network.graph import Network

_COST_LIKE = re.compile(r"(?i)time|length|dist|km|miles")
_END_NAMES = {"source": ("s", "source", "start"), "sink": ("t", "sink", "target", "end")}


class Key(NamedTuple):
    """A line of a scenario. `guess` says why its value was chosen, unless the file decided it."""

    name: str
    value: Any
    guess: str = ""


def operator_keys(arcs: Path, source: Source, trips: Path | None) -> list[Key]:
    """The model first, then how to read the files, then what the model needs."""
    read, network = source.read, source.read.network
    senders, receivers = (
        np.flatnonzero(network.node_column(column, 0) > 0) for column in ("supply", "demand")
    )
    balanced = bool(len(senders) and len(receivers))
    named = bool(read.contents.source and read.contents.sink)
    if named:
        ends = (network.select(end, "end") for end in (read.contents.source, read.contents.sink))
        senders, receivers = map(np.flatnonzero, ends)
    direction = _direction(read, senders, receivers)
    directed = direction[0].value if direction else network.directed
    limited, columns = "capacity" in network.arc_data, dict(source.columns)
    if not (limited or balanced or "cost" in network.arc_data) and (header := _cost_like(read)):
        columns["cost"] = header
    priced = "cost" in columns or bool(network.arc_column("cost", 0).any())
    penalty = _penalty(read, columns, directed)
    needs = [] if balanced or named else _ends(network, directed, senders, receivers)
    ignore = Key("ignore", source.ignore, "the model has no place for these columns")
    if trips is not None:
        model = Key("model", "multi-commodity", "a table of trips lies beside the network")
        needs = [Key("trips", trips), penalty]
        why = "without capacities each trip takes its shortest path, which is much faster"
        ignore = Key("ignore", [*source.ignore, *["capacity"] * limited], why)
    elif priced and balanced:
        model = Key("model", "min-cost-flow", "there are supplies, demands and costs")
        needs.append(penalty)
    elif priced and (not limited or "delay" in network.arc_data):
        model = Key("model", "shortest-path", "the links have costs")
        needs.append(penalty)
    else:
        ends_in_words = "from supplies to demands" if balanced else "from source to sink"
        model = Key("model", "max-flow", f"the operator sends as much as it can {ends_in_words}")
        bounded = balanced and np.isfinite(network.node_column("demand", 0)).all()
        capacity = {"capacity": math.inf if bounded else 1}
        needs += [] if limited else [Key("defaults", capacity, "no link has a capacity")]
    optional = [
        Key("nodes", source.nodes, "this looks like the network's table of nodes"),
        Key("columns", columns, "no header has our name for these"),
        ignore,
    ]
    return [model, Key("arcs", arcs), *(key for key in optional if key.value), *direction, *needs]


def _direction(read: DescribedNetwork, senders: Ints, receivers: Ints) -> list[Key]:
    """The key `directed`, unless the file or its rows say which way links run."""
    if read.contents.directed is None and not {*DIRECTIONS, *REVERSE} & {*read.accounts[0].used}:
        return [Key("directed", *_is_directed(read.network, senders, receivers))]
    return []


def chance_columns(read: DescribedNetwork) -> list[str]:
    """The unread columns of the links that could hold chances of failing."""
    if read.contents.format == "TNTP":
        return []  # the format fixes its columns, and `b` is a coefficient of congestion
    return [
        header
        for header in read.accounts[0].ignored
        if len(cells := _numbers(read, header))
        and 0 <= cells.min() <= cells.max() <= 1
        and (cells % 1).any()
    ]


def _numbers(read: DescribedNetwork, header: str) -> Floats:
    """An unread column of the links, or nothing unless every cell is a plain number."""
    table = read.contents.arcs
    assert table is not None
    cells = table.columns[table.headers.index(header)] if header in table.headers else []
    try:
        return np.array(cells if all(map(is_number, cells[:100])) else [], dtype=float)
    except (TypeError, ValueError):
        return np.zeros(0)


def _cost_like(read: DescribedNetwork) -> str | None:
    named = filter(_COST_LIKE.search, read.accounts[0].ignored)
    return next(
        (one for one in named if len(cells := _numbers(read, one)) and cells.min() >= 0), None
    )


def _distances(
    network: Network, directed: bool, starts: Any, lengths: Floats | None = None
) -> Floats:
    """From the nearest of `starts`, in links unless they have `lengths`."""
    size, ends = (
        len(network.nodes),
        (network.tails.astype(np.int32), network.heads.astype(np.int32)),
    )
    weights = np.ones(len(ends[0])) if lengths is None else lengths
    links = csr_array((weights, ends), shape=(size, size))
    return np.asarray(
        csgraph.dijkstra(links, directed, starts, unweighted=lengths is None, min_only=True)
    )


def _is_directed(network: Network, senders: Ints, receivers: Ints) -> tuple[bool, str]:
    """Rows are one-way, unless that would cut off much of the network."""
    pairs = set(zip(network.tails.tolist(), network.heads.tolist(), strict=True))
    if any((head, tail) in pairs for tail, head in pairs if tail != head):
        return True, "some links are listed in both directions"
    if not len(senders):
        senders = np.setdiff1d(network.tails, network.heads)[:1]
        senders = senders if len(senders) else network.tails[:1]
    wanted = receivers if len(receivers) else np.arange(len(network.nodes))
    one_way, two_way = (
        np.isfinite(_distances(network, way, senders)[wanted]).sum() for way in (True, False)
    )
    if one_way < two_way:
        return False, f"as one-way arcs, the rows would cut off {two_way - one_way:,} of the nodes"
    return True, "each row runs from its first node to its second; false makes links two-way"


def _ends(network: Network, directed: bool, senders: Ints, receivers: Ints) -> list[Key]:
    """Nodes that are named like ends, or else two that lie far apart."""

    def named(key: str) -> list[int]:
        return [at for at, name in enumerate(network.nodes) if name.lower() in _END_NAMES[key]][:1]

    def farthest(starts: list[int], one_way: bool) -> list[int]:
        hops = _distances(network, one_way, starts)
        return [int(np.where(np.isfinite(hops), hops, -1).argmax())]

    hub = [int(np.bincount(network.tails).argmax())]
    unfed = np.setdiff1d(network.tails, network.heads)[:1].tolist()
    starts = senders.tolist() or named("source")
    starts = starts or ((unfed or hub) if directed else farthest(hub, False))
    if directed and not (len(senders) or named("source") or unfed):
        far = farthest(hub, True)
        reach = [np.isfinite(_distances(network, True, one)).sum() for one in (far, hub)]
        starts = far if reach[0] >= reach[1] else hub
    ends = receivers.tolist() or named("sink") or farthest(starts, directed)
    why = "the file does not say where flow {}"
    return [
        Key(
            key,
            names if len(names := [network.nodes[at] for at in nodes]) > 1 else names[0],
            why.format(verb),
        )
        for key, nodes, verb in (("source", starts, "starts"), ("sink", ends, "ends"))
    ]


def _penalty(read: DescribedNetwork, columns: dict[str, Any], directed: bool) -> Key:
    """A round number that is several times the cost of a long route."""
    network = read.network
    lengths = np.abs(network.arc_column("cost", 0)) + network.arc_column("delay", 0)
    if "cost" in columns:
        lengths = np.full(len(lengths), _numbers(read, columns["cost"]).max())
    routes = _distances(network, directed, np.bincount(network.tails).argmax(), lengths)
    ample = 5 * max(routes[np.isfinite(routes)].max(), lengths.max()) or 1
    step = 10.0 ** math.floor(math.log10(ample))
    price = float(f"{math.ceil(ample / step) * step:.2g}")
    return Key("penalty", price, "the cost of each unit that goes unserved")
