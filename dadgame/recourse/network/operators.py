"""The operators that run a network."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

import attrs
import numpy as np

from dadgame.doubts import doubt, some
from dadgame.errors import DadgameError, number
from dadgame.frozen import Bools, Floats, Ints
from dadgame.recourse.base import Components, Metering, Operation, Recourse, node_name
from dadgame.recourse.flow_graph import FlowGraph
from dadgame.recourse.linear_form import LinearForm
from dadgame.recourse.network.attributes import Renamings
from dadgame.recourse.network.doubts import dead_ends, in_routes
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.reduction import Task, reduce_to_flow


class NetworkRecourse(Recourse):
    """An operator's problem on a network, which the pictures and the report can show."""

    reads: ClassVar[tuple[str, ...]]
    """Which of capacity, cost, delay, supply, demand and penalty the model uses."""
    part_words: ClassVar[tuple[str, str]] = ("node", "link")
    """What reports call a node and an arc that have only numbers for names."""
    end_words: ClassVar[tuple[str, str]] = ("source", "sink")
    """What this operator's users call a source and a sink."""

    network: Network
    source: tuple[str, ...]
    """The nodes that send flow, and `sink` those that receive it."""
    sink: tuple[str, ...]

    @cached_property
    def components(self) -> Components:  # type: ignore[override]
        return self.network.components


@attrs.frozen(eq=False, slots=False, init=False, repr=False)
class SingleCommodity(NetworkRecourse):
    """A problem that reduces to one flow, on a network that may be any networkx graph."""

    monotone = concave = True

    network: Network
    source: tuple[str, ...]
    sink: tuple[str, ...]
    _graph: FlowGraph
    _identity: tuple[object, ...]
    _meters: Ints
    task: Task

    @abstractmethod
    def __init__(self, network: Network, task: Task) -> None:
        names = np.array(network.nodes, dtype=object)
        ends = tuple(names[task.supply > 0]), tuple(names[task.demand > 0])
        terminals = task.supply > 0, task.demand > 0
        missing = [*in_routes(network, *terminals, "capacity" in self.reads)]
        for text in missing or dead_ends(network, *terminals):
            doubt(text)
        graph, identity, meters = reduce_to_flow(network, task)
        self.__attrs_init__(network, *ends, graph, identity, meters, task)

    def operation(self) -> Operation:
        from dadgame.recourse.network.operation import FlowOperation

        return FlowOperation(self._graph, len(self.components))

    def metering(self) -> Metering:
        from dadgame.recourse.network.metering import flow_metering

        return flow_metering(self.network, self.task, self._graph, self._meters)

    def linear_form(self, least_state: float = 1.0) -> LinearForm:
        return self._graph.linear_form(least_state)

    def flow_graph(self) -> FlowGraph:
        return self._graph

    def chance_column(self, header: str) -> Floats:
        return self.network.chance_column(header)

    def identity(self) -> Sequence[object]:
        return self._identity

    def __repr__(self) -> str:
        ends = (
            list(nodes) if len(nodes) < 6 else f"{len(nodes)} nodes"
            for nodes in (self.source, self.sink)
        )
        return "{}({!r}, source={}, sink={})".format(type(self).__name__, self.network, *ends)


class MaxFlow(SingleCommodity):
    """Maximizes the flow from `source` to `sink`, each a node or a list of nodes.

    A source's `supply` and a sink's `demand`, where given, limit what it sends or takes. Without
    `source` or `sink`, the nodes that have a supply or a demand serve.
    """

    maximize = True
    quantity = "flow"
    reads = ("capacity", "supply", "demand")

    def __init__(
        self, graph: Any, source: Any = None, sink: Any = None, *, columns: Renamings | None = None
    ) -> None:
        network = as_network(graph, columns, self.reads)
        sources, sinks = _ends_of_flow(network, source, sink)
        task = Task(
            arc_capacity=network.arc_column("capacity", np.inf),
            node_capacity=network.node_column("capacity", np.inf),
            supply=np.where(sources, network.node_column("supply", np.inf), 0),
            demand=np.where(sinks, network.node_column("demand", np.inf), 0),
        )
        for column, idle in (
            ("supply", sources & (task.supply == 0)),
            ("demand", sinks & (task.demand == 0)),
        ):
            if idle.any():
                doubt(
                    f"The {column} of {some(np.array(network.nodes, dtype=object)[idle])} is 0, so "
                    "no flow starts or ends there. Leave it blank for no limit."
                )
        super().__init__(network, task)


class ShortestPath(SingleCommodity):
    """Sends one unit from `source` to `sink` at least cost, each arc carrying at most its state.

    What is not sent costs `penalty`. Lost capacity of an arc with a `delay` stays usable at
    cost + delay. With several sources or sinks, any one of each will do.
    """

    maximize = False
    quantity = "cost"
    reads = ("cost", "delay")

    def __init__(
        self,
        graph: Any,
        source: Any,
        sink: Any,
        penalty: float | None = None,
        *,
        columns: Renamings | None = None,
    ) -> None:
        network = as_network(graph, columns, self.reads)
        sources, sinks = _terminals(network, source, sink)
        _require_costs(network)
        task = Task(
            arc_capacity=np.ones(len(network.tails)),
            node_capacity=np.where(network.node_owners >= 0, 1.0, np.inf),
            supply=np.where(sources, np.inf, 0),
            demand=sinks.astype(float),
            penalty=np.full(len(network.nodes), as_penalty(penalty)),
            pooled=True,
            usual_penalty=as_penalty(penalty),
        )
        super().__init__(network, task)


class MinCostFlow(SingleCommodity):
    """Ships from the nodes' `supply` to their `demand` at least cost.

    Each unit of unmet demand costs the node's own `penalty`, or else the one given here.
    """

    maximize = False
    quantity = "cost"
    reads = ("capacity", "cost", "delay", "supply", "demand", "penalty")

    def __init__(
        self, graph: Any, penalty: float | None = None, *, columns: Renamings | None = None
    ) -> None:
        network = as_network(graph, columns, self.reads)
        task = Task(
            arc_capacity=network.arc_column("capacity", np.inf),
            node_capacity=network.node_column("capacity", np.inf),
            supply=network.node_column("supply", 0),
            demand=network.node_column("demand", 0),
            penalty=network.node_column("penalty", as_penalty(penalty)),
            usual_penalty=as_penalty(penalty),
        )
        for column, amounts in (("supply", task.supply), ("demand", task.demand)):
            if not (amounts.any() or (network.closes_nodes and column in network.node_data)):
                raise DadgameError(f"No node has a `{column}`. Set it on at least one node.")
        for node in np.flatnonzero(np.isinf(task.demand)):
            raise DadgameError(
                f"The demand of node {network.nodes[node]!r} is unlimited, so no cost would be "
                "finite. Give it a finite number."
            )
        if (supply := task.supply.sum()) < task.total_demand * (1 - 1e-9):
            doubt(
                f"The supply of {supply:g} in all is below the demand of {task.total_demand:g}, so "
                "some goes unmet even without an attack. Check both columns."
            )
        super().__init__(network, task)


class Transportation(MinCostFlow):
    """Ships from facilities to customers: a `MinCostFlow`, which `from_matrix` can also build."""

    @classmethod
    def from_matrix(
        cls, supply: Any, demand: Any, cost: Any, penalty: Any = None
    ) -> "Transportation":
        """The facilities are the components, and the routes cannot be attacked.

        `supply` and `demand` are sequences, or mappings by name. `cost[facility][customer]`
        follows their order, or their names if it is a frame or a mapping, and is infinite where
        there is no route. `penalty` is one number, or one per customer.
        """
        plants, customers = _by_name(supply, "facility"), _by_name(demand, "customer")
        matrix, penalties = _prices(cost, penalty, list(plants), list(customers))
        names = [node_name(plant) for plant in plants]
        # A town may hold both, and its demand must not share its facility's fate.
        shared = set(names)
        names += [
            f"{name} (customer)" if name in shared else name for name in map(node_name, customers)
        ]
        rows, places = np.nonzero(matrix != np.inf)
        arcs = {
            "tail": [names[row] for row in rows],
            "head": [names[len(plants) + place] for place in places],
            "cost": matrix[rows, places],
            "vulnerable": np.zeros(len(rows)),
        }
        nodes = {
            "node": names,
            "supply": [*plants.values(), *[None] * len(customers)],
            "demand": [*[None] * len(plants), *customers.values()],
            "penalty": [*[None] * len(plants), *penalties],
            "vulnerable": [True] * len(plants) + [False] * len(customers),
        }
        return cls(Network.from_tables(arcs, nodes))


def _by_name(amounts: Any, kind: str) -> dict[Any, Any]:
    if hasattr(amounts, "items"):
        return dict(amounts.items())
    return {f"{kind}{place}": amount for place, amount in enumerate(np.ravel(amounts), 1)}


def _prices(
    cost: Any, penalty: Any, plants: list[Any], customers: list[Any]
) -> tuple[Floats, Floats]:
    """The cost of each route and each customer's penalty, in the order of the two lists."""

    def per_customer(row: Any) -> Any:
        return [row[customer] for customer in customers] if _has(row, customers) else row

    try:
        if hasattr(cost, "loc"):
            cost = _facing(cost, plants, customers)
            cost = cost.loc[plants] if _has(cost.T, plants) else cost
            cost = cost[customers] if _has(cost, customers) else cost
        elif isinstance(cost, Mapping) and _has(cost, plants):
            cost = [per_customer(cost[plant]) for plant in plants]
        elif isinstance(cost, Mapping):
            cost = [[cost[plant, customer] for customer in customers] for plant in plants]
        matrix = np.array(cost, dtype=float)
        penalties = np.broadcast_to(np.array(per_customer(penalty), dtype=float), len(customers))
    except (KeyError, OverflowError, TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.shape != (len(plants), len(customers)) or np.isnan(matrix).any():
        raise DadgameError(
            f"`cost` needs a number for each of {len(plants)} facilities (rows) and "
            f"{len(customers)} customers (columns), with inf for no route. `penalty` needs one "
            "number, or one per customer."
        )
    return matrix, penalties


def _facing(frame: Any, plants: list[Any], customers: list[Any]) -> Any:
    """A frame of costs with the facilities in its rows, as far as its labels show."""
    if _has(frame, plants) and _has(frame.T, customers) and not _has(frame.T, plants):
        return frame.T
    for labelled, names, kind in ((frame.T, plants, "facility"), (frame, customers, "customer")):
        numbered = list(labelled.columns) == list(range(labelled.shape[1]))
        if not (numbered or _has(labelled, names) or names[:1] == [f"{kind}1"]):
            doubt(
                f"The frame of costs labels no {kind} by its name, such as {names[0]!r}, so it was "
                "read in order. Spell the names alike."
            )
    return frame


def _has(labelled: Any, names: list[Any]) -> bool:
    """Is this a mapping, series or frame that uses any of these names?"""
    return hasattr(labelled, "keys") and any(name in labelled for name in names)


def as_network(graph: Any, columns: Renamings | None, reads: Sequence[str]) -> Network:
    """A network as it is, or a copy of a networkx graph."""
    if not isinstance(graph, Network):
        return Network.from_graph(graph, columns, reads)
    if columns:
        raise DadgameError("This network is already read. Pass `columns` to read_network.")
    return graph


def _terminals(network: Network, source: Any, sink: Any) -> tuple[Bools, Bools]:
    sources, sinks = network.select(source, "source"), network.select(sink, "sink")
    for node in np.flatnonzero(sources & sinks):
        raise DadgameError(
            f"Node {network.nodes[node]!r} is both a source and a sink. Make it one or the other."
        )
    return sources, sinks


def _ends_of_flow(network: Network, source: Any, sink: Any) -> tuple[Bools, Bools]:
    """A node may have both a supply and a demand, since both are then limited."""
    if source is not None and sink is not None:
        return _terminals(network, source, sink)
    ends = []
    for key, given, column in (("source", source, "supply"), ("sink", sink, "demand")):
        chosen = network.node_column(column, 0) > 0 if given is None else network.select(given, key)
        if not (chosen.any() or (network.closes_nodes and column in network.node_data)):
            raise DadgameError(
                f"A maximum flow needs the key {key!r}. Set it, or give some nodes a `{column}`."
            )
        ends.append(chosen)
    return ends[0], ends[1]


def _require_costs(network: Network) -> None:
    if "cost" not in network.arc_data:
        raise DadgameError(
            "A shortest path needs a `cost` on the arcs. Add it, or name the column that holds "
            "it: columns = {cost = ...}."
        )


def as_penalty(penalty: float | None) -> float:
    """The operator's penalty, infinite if it has none."""
    return np.inf if penalty in (None, np.inf) else number(penalty, "operator.penalty")
