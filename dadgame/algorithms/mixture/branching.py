"""The tree of plans that both players search: each step adds one unit."""

from typing import NamedTuple

import numpy as np

from dadgame.frozen import Bools, Floats, Ints, Units
from dadgame.players import AllocationSpace


class Subtree(NamedTuple):
    """All plans from `plan` up to `most`. With a row for each, the two hold many subtrees."""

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

    def children(self, priority: Floats, kept: Bools) -> "Subtree":
        """Of many subtrees, the children[subtree, component] that are `kept`.

        They come by falling `priority`, which makes them disjoint as in `child`.
        """
        ranks = np.argsort(np.argsort(-priority, axis=1, kind="stable"), axis=1)
        parent, component = np.nonzero(kept)
        plans = self.plan[parent]
        most = np.where(ranks[parent] < ranks[parent, component, None], plans, self.most[parent])
        plans[np.arange(len(plans)), component] += 1
        return Subtree(plans, most)

    def harm_bounds(self, space: AllocationSpace, harm: Floats) -> Floats:
        """For each child, a bound on the harm in it, if a unit does at most harm[component].

        It holds if the children come by falling bound: no plan in a child then does more than all
        the budget left would do at that child's rate.
        """
        harm = np.where(self.room(space) > 0, harm, 0)
        free = np.where(harm > 0, np.inf, 0)
        rates = np.divide(harm, space.prices, free, where=space.prices > 0)
        left = np.maximum(space.tolerated[1][0] - self.plan @ space.prices, 1e-300)
        return np.asarray(left[..., None] * rates)
