"""The operator that routes many trips."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from scipy.sparse import csgraph, csr_array

from dadgame.doubts import counted, doubt
from dadgame.errors import DadgameError
from dadgame.frozen import Floats
from dadgame.recourse.base import Metering, Operation, Outcome, Usage
from dadgame.recourse.linear.operation import MAX_THREADED_ENTRIES, ProgramModel, ProgramOperation
from dadgame.recourse.linear.scaling import rescale
from dadgame.recourse.linear_form import LinearForm
from dadgame.recourse.network.attributes import Renamings
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.metering import by_node
from dadgame.recourse.network.operators import NetworkRecourse, as_network, as_penalty
from dadgame.recourse.trips.program import linear_form, unserved_and_loads
from dadgame.recourse.trips.routing import SET_A_PENALTY, Routing, Trips, routing_of

if TYPE_CHECKING:
    from dadgame.recourse.trips.kernels.paths import Forest

MAX_FLOW_VARIABLES = 2_000_000
"""Origins × arcs, for the linear program."""
MAX_TREE_NODES = 100_000_000
"""Origins × nodes, for the shortest paths."""


@attrs.frozen(eq=False, slots=False, init=False, repr=False)
class MultiCommodity(NetworkRecourse):
    """Routes `trips` over a network at least total cost. All trips share the arcs' capacities.

    `trips` is a TNTP file, a table of `origin`, `destination` and `demand`, or a mapping from
    (origin, destination) to demand. A trip may go unserved at `penalty` per unit.
    """

    maximize = False
    monotone = concave = True
    quantity = "cost"
    reads = ("capacity", "cost", "delay")
    end_words = ("origin", "destination")

    network: Network
    source: tuple[str, ...]
    sink: tuple[str, ...]
    trips: Trips
    _routing: Routing

    def __init__(
        self,
        graph: Any,
        trips: Any,
        penalty: float | None = None,
        *,
        columns: Renamings | None = None,
    ) -> None:
        from dadgame.io.trips import read_trips

        network = as_network(graph, columns, self.reads)
        _check_costs(network)
        trips = trips if isinstance(trips, Trips) else read_trips(trips, network)[0]
        trips = _travelling(trips, as_penalty(penalty))
        names = np.array(network.nodes, dtype=object)
        source, sink = (tuple(names[np.unique(end)]) for end in (trips.origin, trips.destination))
        self.__attrs_init__(network, source, sink, trips, routing_of(network, trips))
        self._check_size()
        _doubt_stranded(network, trips)

    @cached_property
    def capacitated(self) -> bool:
        """Does any arc or node have a capacity? If not, each trip takes its shortest path."""
        return bool(np.isfinite(self._routing.capacity).any())

    @property
    def can_fail(self) -> bool:  # type: ignore[override]
        return bool(np.isinf(self.trips.penalty).any())

    @property
    def concurrency(self) -> str:  # type: ignore[override]
        large = self.capacitated and 3 * self._flow_variables > MAX_THREADED_ENTRIES
        return "none" if large else "threads"

    def operation(self) -> Operation:
        if self.capacitated:
            return ProgramOperation(self._model)
        from dadgame.recourse.trips.operation import PathOperation

        return PathOperation(self._routing, self._forest, self.components)

    def metering(self) -> Metering:
        """An unserved trip counts at its destination."""
        routing, size, route = self._routing, len(self.network.nodes), self._router()
        destination = self.trips.destination[np.argsort(self.trips.origin, kind="stable")]
        demand = np.bincount(destination, routing.demand, size).astype(float)

        def solve(states: Floats) -> Usage:
            outcome, unserved, loads = route(states)
            by_destination = np.bincount(destination, unserved, size)[demand > 0]
            flows = np.bincount(routing.owner + 1, loads, len(states) + 1)[1:]
            return Usage(outcome, by_destination.astype(float), flows.astype(float))

        return Metering(by_node(self.network, demand), solve)

    def _router(self) -> Callable[[Floats], tuple[Outcome, Floats, Floats]]:
        if not self.capacitated:
            from dadgame.recourse.trips.operation import PathOperation

            return PathOperation(self._routing, self._forest, self.components).solution
        operate, units = ProgramOperation(self._model), self._model.scaled[1]

        def route(states: Floats) -> tuple[Outcome, Floats, Floats]:
            outcome, primal = operate.solution(states)
            return outcome, *unserved_and_loads(self._routing, primal * units)

        return route

    def linear_form(self, least_state: float = 1.0) -> LinearForm | None:
        if self.can_fail or self._flow_variables > MAX_FLOW_VARIABLES:
            return None
        return linear_form(self._routing, least_state)[0]

    def identity(self) -> Sequence[object]:
        return self._routing

    @cached_property
    def _forest(self) -> "Forest":
        from dadgame.recourse.trips.operation import intact_forest

        return intact_forest(self._routing, len(self.components))

    @cached_property
    def _model(self) -> ProgramModel:
        form, unlimited = linear_form(self._routing, 1.0)
        scaled = rescale(form.program)
        return ProgramModel(
            scaled, 0.0, self.components, form.owner, form.worth, SET_A_PENALTY, unlimited
        )

    @property
    def _flow_variables(self) -> int:
        return len(self._routing.origins) * len(self._routing.tail)

    def _check_size(self) -> None:
        origins = len(self._routing.origins)
        if self.capacitated and self._flow_variables > MAX_FLOW_VARIABLES:
            raise DadgameError(
                f"With capacities, {origins:,} origins on {len(self._routing.tail):,} arcs are "
                f"over the limit of {MAX_FLOW_VARIABLES:,} flows. Merge zones, or let each trip "
                'take its shortest path: ignore = ["capacity"].'
            )
        if origins * self._routing.size > MAX_TREE_NODES:
            raise DadgameError(
                f"{origins:,} origins on {self._routing.size:,} nodes are over the limit of "
                f"{MAX_TREE_NODES:,} paths. Merge zones, or keep only the larger trips."
            )

    def __repr__(self) -> str:
        return f"MultiCommodity({self.network!r}, {counted(len(self.trips.demand), 'trip')})"


def _check_costs(network: Network) -> None:
    for arc in np.flatnonzero(network.arc_column("cost", 0) < 0)[:1].tolist():
        raise DadgameError(
            f"The cost of arc {network.arc_name(arc)} is negative, and trips need costs of 0 or "
            "more. Raise it, or model the system as a linear-program."
        )
    if "cost" not in network.arc_data:
        doubt(
            "No arc has a cost, so travel is free and only unserved trips count. Set columns.cost."
        )


def _travelling(trips: Trips, penalty: float) -> Trips:
    """The trips that need a route, each with its penalty."""
    kept = (trips.demand > 0) & (trips.origin != trips.destination)
    if not kept.any():
        raise DadgameError("No trip has a demand above 0 between two different nodes. Add one.")
    trips = trips._replace(penalty=np.where(np.isnan(trips.penalty), penalty, trips.penalty))
    return Trips._make(column[kept] for column in trips)


def _doubt_stranded(network: Network, trips: Trips) -> None:
    """Tell of trips that the arcs' directions leave without a route."""
    size = len(network.nodes)
    ends = network.tails.astype(np.int32), network.heads.astype(np.int32)
    links = csr_array((np.ones(len(network.tails)), ends), shape=(size, size))
    parts = csgraph.connected_components(links, network.directed, "strong")[1]
    apart = np.flatnonzero(parts[trips.origin] != parts[trips.destination])
    for origin in np.unique(trips.origin[apart])[:1_000].tolist():
        reached = csgraph.breadth_first_order(links, origin, network.directed, False)
        for node in np.setdiff1d(trips.destination[trips.origin == origin], reached)[:1]:
            doubt(
                f"The trip from {network.nodes[origin]!r} to {network.nodes[node]!r} has no route "
                "even without an attack. Check the arcs' directions, or set directed = false if "
                "links work both ways."
            )
            return
