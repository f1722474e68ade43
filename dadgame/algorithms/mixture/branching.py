"""The tree of plans that both players search: each step adds one unit."""

from typing import NamedTuple

import attrs
import numpy as np

from dadgame.frozen import Floats, Ints, Units
from dadgame.players import AllocationSpace


class Subtree(NamedTuple):
    """All plans from `plan` up to `most`."""

    plan: Units
    most: Units

    def room(self, space: AllocationSpace) -> Ints:
        """How many more units each component alone can take."""
        return np.asarray(np.minimum(self.most - self.plan, space.affordable(self.plan)), np.int64)

    def plans(self, order: Ints) -> Units:
        """[child, component]: the plan with one more unit on each of `order` in turn."""
        plans = np.tile(self.plan, (len(order), 1))
        plans[np.arange(len(order)), order] += 1
        return plans

    def child(self, order: Ints, place: int) -> "Subtree":
        """The plans that add to `order[place]` and to nothing before it, so none comes twice."""
        plan, most = self.plan.copy(), self.most.copy()
        plan[order[place]] += 1
        most[order[:place]] = plan[order[:place]]
        return Subtree(plan, most)

    def harm_bounds(self, space: AllocationSpace, harm: Floats) -> tuple[Ints, Floats]:
        """The components that can do harm[component, units], in order, and a bound for each child.

        They come by falling harm for the price, so no plan in a child does more than all the
        budget left would do at that child's rate.
        """
        more = np.arange(harm.shape[1]) - self.plan[:, None]
        allowed = (more > 0) & (more <= self.room(space)[:, None])
        each = np.where(allowed, harm / np.maximum(more, 1), 0).max(axis=1, initial=0)
        harmful = np.flatnonzero(each > 0)
        prices = space.prices[harmful]
        rates = np.divide(each[harmful], prices, np.full(len(prices), np.inf), where=prices > 0)
        order = np.argsort(-rates, kind="stable")
        left = max(space.tolerated[1][0] - space.prices @ self.plan, 1e-300)
        return harmful[order], left * rates[order]


def capped(space: AllocationSpace, most: Units | None) -> AllocationSpace:
    """A player's plans under lower caps, if any are given."""
    return space if most is None else attrs.evolve(space, most=np.minimum(most, space.most))
