"""Where to split: the cells' errors, and the choice of a component."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dadgame.algorithms.refinement import parameters
from dadgame.algorithms.refinement.cell_bounds import CellBounds, Plane
from dadgame.frozen import Units
from dadgame.game import Prospects
from dadgame.uncertainty.partition import Cell, Partition, Split


class BoundedCell(NamedTuple):
    """A cell under one plan: its chance, and proven bounds on its expected payoff."""

    cell: Cell
    probability: float
    lower: float
    upper: float
    below: Plane
    above: Plane
    estimate: float
    """What stands for the lower bound when errors are ranked."""

    @property
    def error(self) -> float:
        """The probability-weighted distance between the estimate and the upper bound."""
        return self.probability * max(self.upper - self.estimate, 0)


class Refiner:
    """Splits cells. With `sampler`, a sampled mean payoff guides the choice, and only that."""

    def __init__(
        self, bounds: CellBounds, sampler: Callable[[Prospects], float] | None = None
    ) -> None:
        self._bounds, self._sampler = bounds, sampler
        self.splits = 0

    def bracket(self, partition: Partition, cell: Cell, plan: Units) -> BoundedCell:
        """Bound the cell by the penalty problem and by Jensen's inequality."""
        prospects = partition.prospects(cell, plan)
        below, above = self._bounds.lower(prospects), self._bounds.upper(prospects)
        lower, upper = below.mean(prospects.chances), above.mean(prospects.chances)
        estimate = lower if self._sampler is None else self._sampler(prospects)
        probability = partition.probability(cell, plan)
        return BoundedCell(cell, probability, lower, upper, below, above, estimate)

    def refine(
        self, partition: Partition, plan: Units, enough: Callable[[float, float], bool]
    ) -> list[BoundedCell]:
        """Split the leaf with the largest error until `enough(lower, upper)` holds for the sum.

        Returns the leaves that the plan can reach. It also stops when they have no error left.
        """
        reached = (leaf for leaf in partition.root.leaves() if partition.probability(leaf, plan))
        leaves = {leaf: self.bracket(partition, leaf, plan) for leaf in reached}
        certain: set[Cell] = set()
        while not enough(*totals(list(leaves.values()))):
            loose = [
                leaf
                for leaf in leaves.values()
                if leaf.upper - leaf.lower > self._bounds.margin / 4 and leaf.cell not in certain
            ]
            if not loose:
                break
            worst = max(loose, key=lambda at: (at.error, at.probability * (at.upper - at.lower)))
            if (choice := self._best_split(partition, worst, plan)) is None:
                certain.add(worst.cell)
                continue
            worst.cell.split(choice[0])
            self.splits += 1
            del leaves[worst.cell]
            leaves |= {half.cell: half for half in choice[1]}
        return list(leaves.values())

    def _best_split(
        self, partition: Partition, leaf: BoundedCell, plan: Units
    ) -> tuple[Split, list[BoundedCell]] | None:
        """The split that leaves the least error. It may gain nothing, and is made even so."""
        states, chances = partition.prospects(leaf.cell, plan)
        means = (states * chances).sum(axis=1)
        stakes = np.ptp(leaf.below.gains, axis=1) + np.ptp(leaf.above.gains, axis=1)
        spread = (chances * np.abs(states - means[:, None])).sum(axis=1)
        uncertain = np.flatnonzero((chances > 0).sum(axis=1) > 1)
        options, ranked = [], sorted(uncertain.tolist(), key=lambda at: -stakes[at] * spread[at])
        for component in ranked[: parameters.SPLIT_CANDIDATES]:
            possible = states[component, chances[component] > 0]
            middle = np.clip(means[component], possible[0], possible[-2])
            split = partition.halves(leaf.cell, component, middle)
            options.append((split, [self.bracket(partition, half, plan) for half in split[1:]]))
        return min(options, key=lambda by: sum(h.error for h in by[1]), default=None)


def totals(leaves: list[BoundedCell]) -> tuple[float, float]:
    """The bounds on the expected payoff over all the leaves."""
    lower = sum(leaf.probability * leaf.lower for leaf in leaves)
    return lower, sum(leaf.probability * leaf.upper for leaf in leaves)
