"""The best plan near a given one, if the effects of changing single components add up."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dadgame import solvers
from dadgame.algorithms.sample_average import parameters
from dadgame.frozen import Bools, Floats, Units
from dadgame.players import AllocationSpace


class Neighbors(NamedTuple):
    """The other units that each component of `plan` may get: `units[row]` where `offered`."""

    plan: Units
    units: Units
    offered: Bools

    @classmethod
    def of(cls, space: AllocationSpace, plan: Units) -> "Neighbors":
        """Each component's nearby levels, and its least and most."""
        reach = int(min(parameters.STEP, (space.most - space.least).max(initial=0)))
        rows = [plan + step for step in range(-reach, reach + 1) if step]
        far = [np.where(abs(end - plan) > reach, end, -1) for end in (space.least, space.most)]
        units = np.array([*rows, *far])
        offered = (units >= space.least) & (units <= space.most)
        kept = offered.any(axis=1)
        return cls(plan, np.where(offered, units, plan)[kept], offered[kept])

    def promising(self, space: AllocationSpace, gains: Floats) -> Bools:
        """The components in the plan, and those where more units gain most for their price."""
        more = np.maximum(self.units - self.plan, 0)
        rates = (gains * (more > 0) / np.maximum(more * space.prices, 1e-12)).max(axis=0, initial=0)
        typical = np.median(space.prices[space.most > 0]) if space.most.any() else 0
        count = parameters.CANDIDATES + 2 * space.budget / typical if typical else len(rates)
        chosen = (self.plan > space.least) | (not space.packing)
        chosen[np.argsort(-rates, kind="stable")[: int(min(count, len(rates)))]] = True
        return np.asarray(chosen)


class TermCut(NamedTuple):
    """One term of the objective is at most `base` plus the gains[row, component] that are taken."""

    term: int
    base: float
    gains: Floats

    def at(self, neighbors: Neighbors, plan: Units) -> float:
        """The cut's value for a plan among the neighbors."""
        return self.base + float(self.gains[neighbors.offered & (neighbors.units == plan)].sum())


class Proposer:
    """Maximizes a weighted sum of terms, each the least of its `cuts`, in a trust region."""

    def __init__(self, space: AllocationSpace, neighbors: Neighbors, weights: Floats) -> None:
        self._space, self._neighbors, self._weights = space, neighbors, weights
        self.cuts: list[TermCut] = []
        self._radius = len(neighbors.plan)
        self._tried = [neighbors.plan]

    def reject(self, plan: Units) -> None:
        """Halve the number of components that may change, down to the two of a swap."""
        self._radius = max(int((plan != self._neighbors.plan).sum()) // 2, 2)

    def propose(self) -> Units | None:
        """The best feasible plan that has not been proposed; None if there is none."""
        space, (plan, units, offered) = self._space, self._neighbors
        gains = np.array([cut.gains for cut in self.cuts])
        useful = offered & ((gains > 0).any(axis=0) | (units < plan) | (not space.packing))
        row, component = np.nonzero(useful)
        if not len(row):
            return None
        target, gains = units[row, component], gains[:, row, component]
        if (taken := self._choose(component, target, gains)) is None:
            return None
        proposal = plan.copy()
        proposal[component[taken]] = target[taken]
        self._tried.append(proposal)
        return proposal if space.allows(proposal) else None

    def _choose(self, component: Units, target: Units, gains: Floats) -> Bools | None:
        """One binary variable for each change, and one free variable for each term."""
        space, plan, terms = self._space, self._neighbors.plan, len(self._weights)
        count, scale = len(component), np.abs(gains).max() or 1.0
        term = np.array([cut.term for cut in self.cuts])
        base = np.array([cut.base for cut in self.cuts])
        base -= np.array([base[term == one].min() for one in range(terms)])[term]
        spending = space.rows[:, component] * (target - plan[component])
        sizes = np.abs(spending).max(axis=1).clip(min=1e-12)
        low, high = ((end - space.rows @ plan) / sizes for end in space.tolerated)
        tried = np.array(self._tried)
        same = np.where(tried[:, component] == target, 1.0, -1.0)
        blocks = [
            (spending / sizes[:, None], low, high),
            (component == np.unique(component)[:, None], -np.inf, 1),
            (np.ones((1, count)), -np.inf, self._radius),
            (same, -np.inf, (tried != plan).sum(axis=1) - 1),
            (-gains / scale, -np.inf, base / scale),
        ]
        matrix = np.vstack([block for block, *_ in blocks])
        bounded = np.zeros((len(matrix), terms))
        bounded[np.arange(-len(term), 0), term] = 1
        sides = [
            np.concatenate([np.broadcast_to(one[side], len(one[0])) for one in blocks])
            for side in (1, 2)
        ]
        # Among equals, prefer what helps against the other cuts, and then the fewest changes.
        objective = np.append(1e-3 * gains.mean(axis=0) / scale - 1e-6, self._weights)
        program = solvers.Program(
            objective,
            sparse.csr_array(np.hstack([matrix, bounded])),
            sides[0],
            sides[1],
            np.append(np.zeros(count), np.full(terms, -np.inf)),
            np.append(np.ones(count), np.full(terms, np.inf)),
            np.arange(count + terms) < count,
        )
        answer = solvers.load(program).solve(gap=1e-3)
        return answer.primal[:count] > 0.5 if answer.status == "optimal" else None
