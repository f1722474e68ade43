"""The one flow problem that all network operators reduce to."""

import attrs
import numpy as np

from dadgame.frozen import Bools, Floats, Ints
from dadgame.recourse.linear_form import LinearForm

SOURCE, SINK = 0, 1


@attrs.frozen(eq=False)
class FlowGraph:
    """Directed arcs between node 0, the source, and node 1, the sink.

    If `priced`, every arc into the sink must be filled at least cost, which arcs for unmet demand
    always allow. Otherwise the flow is maximized.
    """

    size: int
    tail: Ints
    head: Ints
    capacity: Floats
    """Finite: where the user set no limit, one that some optimal flow always keeps."""
    unlimited: Bools
    """Where any positive state leaves the whole of `capacity`."""
    cost: Floats
    owner: Ints
    worth: Floats
    """The most that the payoff falls per unit of flow taken off the arc."""
    shortage: Bools
    """The arcs that stand for unmet demand that has no penalty, and so must stay empty."""
    priced: bool
    volume: float
    """No optimal flow needs more than this on any arc, or in all."""

    @classmethod
    def empty(cls) -> "FlowGraph":
        """A graph without arcs."""
        ints, floats, bools = np.zeros(0, np.int64), np.zeros(0), np.zeros(0, np.bool_)
        return cls(2, ints, ints, floats, bools, floats, ints, floats, bools, False, 0.0)

    def keep(self, arcs: Bools) -> "FlowGraph":
        """The same problem on some of the arcs, with the nodes that they touch."""
        ends = np.concatenate([[SOURCE, SINK], self.tail[arcs], self.head[arcs]])
        nodes, renumbered = np.unique(ends, return_inverse=True)
        tail, head = renumbered[2:].reshape(2, -1)
        columns = ("capacity", "unlimited", "cost", "owner", "worth", "shortage")
        kept = {column: getattr(self, column)[arcs] for column in columns}
        return attrs.evolve(self, size=len(nodes), tail=tail, head=head, **kept)

    def capacity_at(self, shares: Floats) -> Floats:
        """The capacities when each arc is at its share. The arcs run along the last axis."""
        scale = np.where(self.unlimited, shares > 0, shares)
        return np.asarray(np.minimum(self.capacity * scale, self.volume))

    def distances(self, lengths: Floats, end: int) -> Floats:
        """Each node's distance from the SOURCE, or to the SINK. An infinite length bars an arc."""
        return self._dijkstra(lengths, end)[0]

    def shortest_route(self, lengths: Floats) -> Ints:
        """The arcs of a shortest path from source to sink; none if there is no path."""
        distances, after = self._dijkstra(lengths, SINK)
        steps = np.flatnonzero(after[self.tail] == self.head)
        steps = steps[np.argsort(-lengths[steps], kind="stable")]  # of parallel arcs, the shortest
        exits, route, node = np.full(self.size, -1), [], SOURCE
        exits[self.tail[steps]] = steps
        while node != SINK and distances[SOURCE] < np.inf:
            route.append(exits[node])
            node = after[node]
        return np.array(route, dtype=np.int64)

    def _dijkstra(self, lengths: Floats, end: int) -> tuple[Floats, Ints]:
        """The matrix is given row by row, since scipy would otherwise add parallel arcs up."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        near, far = (self.tail, self.head) if end == SOURCE else (self.head, self.tail)
        arcs = np.flatnonzero(np.isfinite(lengths))
        arcs = arcs[np.argsort(near[arcs], kind="stable")]
        first = np.searchsorted(near[arcs], np.arange(self.size + 1)).astype(np.int32)
        matrix = csr_array((lengths[arcs], far[arcs].astype(np.int32), first), (self.size,) * 2)
        distances, before = dijkstra(matrix, indices=end, return_predecessors=True)
        return distances, before

    def linear_form(self, least_state: float) -> LinearForm:
        """One variable per arc, and flow conserved at every node but the two ends."""
        from scipy.sparse import csr_array

        arcs = np.arange(len(self.tail))
        signs = np.repeat([-1.0, 1.0], len(arcs))
        places = (np.append(self.tail, self.head), np.tile(arcs, 2))
        incidence = csr_array((signs, places), shape=(self.size, len(arcs)))
        first = SINK if self.priced else SINK + 1
        inflow = np.zeros(self.size)
        inflow[SINK] = self.volume
        # Scaled by the least state, an owned bound must still let the whole volume pass.
        ample = np.where(self.owner >= 0, self.volume / least_state, self.volume)
        return LinearForm(
            objective=-self.cost if self.priced else (self.head == SINK).astype(float),
            offset=0.0,
            matrix=incidence[first:],
            row_low=inflow[first:],
            row_high=inflow[first:],
            low=np.zeros(len(arcs)),
            high=np.where(self.unlimited, ample, np.minimum(self.capacity, ample)),
            owner=self.owner,
            worth=np.where(self.owner >= 0, self.worth, 0.0),
        )
