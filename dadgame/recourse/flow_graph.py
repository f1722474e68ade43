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

    def toward_sink(self, lengths: Floats) -> tuple[Floats, Ints]:
        """Each node's distance to the sink, and the arc that its shortest route starts with, or −1.

        An arc of infinite length is absent. Each arc is searched as a node, to keep parallel ones.
        """
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        arcs = np.flatnonzero(np.isfinite(lengths))
        middles, size = self.size + arcs, self.size + len(lengths)
        ends = np.block([[self.head[arcs], middles], [middles, self.tail[arcs]]]).astype(np.int32)
        matrix = csr_array((np.tile(lengths[arcs] / 2, 2), tuple(ends)), shape=(size, size))
        distances, after = dijkstra(matrix, indices=SINK, return_predecessors=True)
        return distances[: self.size], np.maximum(after[: self.size] - self.size, -1)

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
