"""Where to split: the cells' errors, and the choice of a component."""

from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

import numpy as np

from dadgame.algorithms.refinement import parameters
from dadgame.algorithms.refinement.cell_bounds import Plane
from dadgame.algorithms.refinement.context import RefinementContext
from dadgame.frozen import Units
from dadgame.recourse.base import Outcome
from dadgame.uncertainty.partition import Cell, Partition
from dadgame.uncertainty.sampling import sampled_payoffs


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


def bracket(
    context: RefinementContext, partition: Partition, cell: Cell, plan: Units
) -> BoundedCell:
    """Bound the cell by the penalty problem and by Jensen's inequality."""
    prospects, bounds = partition.prospects(cell, plan), context.bounds
    below, above = bounds.lower(prospects), bounds.upper(prospects)
    lower, upper = below.mean(prospects.chances), above.mean(prospects.chances)
    estimate = lower
    if context.samples is not None:
        draws = sampled_payoffs(lambda at: Outcome(bounds.payoff_at(at)), prospects, context.seed)
        estimate = float(np.mean(list(islice(draws, context.samples))))
    probability = partition.probability(cell, plan)
    return BoundedCell(cell, probability, lower, upper, below, above, estimate)


def refine(
    context: RefinementContext,
    partition: Partition,
    plan: Units,
    enough: Callable[[float, float], bool],
) -> list[BoundedCell]:
    """Split the leaf with the largest error until `enough(lower, upper)` holds for the sum.

    Returns the leaves that the plan can reach. It also stops when they have no error left.
    """
    reached = (leaf for leaf in partition.root.leaves() if partition.probability(leaf, plan))
    leaves = {leaf: bracket(context, partition, leaf, plan) for leaf in reached}
    certain: set[Cell] = set()
    while not enough(*totals(list(leaves.values()))):
        loose = [
            leaf
            for leaf in leaves.values()
            if leaf.upper - leaf.lower > context.bounds.margin / 4 and leaf.cell not in certain
        ]
        if not loose:
            break
        worst = max(loose, key=lambda at: (at.error, at.probability * (at.upper - at.lower)))
        if (choice := _best_split(context, partition, worst, plan)) is None:
            certain.add(worst.cell)
            continue
        worst.cell.component, halves = choice
        worst.cell.children = tuple(half.cell for half in halves)
        context.splits += 1
        del leaves[worst.cell]
        leaves |= {half.cell: half for half in halves}
    return list(leaves.values())


def _best_split(
    context: RefinementContext, partition: Partition, leaf: BoundedCell, plan: Units
) -> tuple[int, list[BoundedCell]] | None:
    """The component and the halves that leave the least error, even if they gain nothing."""
    states, chances = partition.prospects(leaf.cell, plan)
    means = (states * chances).sum(axis=1)
    swings = np.ptp(leaf.below.gains, axis=1) + np.ptp(leaf.above.gains, axis=1)
    spread = (chances * np.abs(states - means[:, None])).sum(axis=1)
    uncertain = np.flatnonzero((chances > 0).sum(axis=1) > 1)
    options, ranked = [], sorted(uncertain.tolist(), key=lambda at: -swings[at] * spread[at])
    for component in ranked[: parameters.SPLIT_CANDIDATES]:
        possible = states[component, chances[component] > 0]
        middle = np.clip(means[component], possible[0], possible[-2])
        halves = partition.halves(leaf.cell, component, middle)
        options.append((component, [bracket(context, partition, half, plan) for half in halves]))
    return min(options, key=lambda by: sum(half.error for half in by[1]), default=None)


def totals(leaves: list[BoundedCell]) -> tuple[float, float]:
    """The bounds on the expected payoff over all the leaves."""
    lower = sum(leaf.probability * leaf.lower for leaf in leaves)
    return lower, sum(leaf.probability * leaf.upper for leaf in leaves)
