"""Spending a budget on gains that add up over the components: greedily, and a bound on the best."""

import numpy as np

from dadgame.frozen import Floats, Ints, Units
from dadgame.players.space import AllocationSpace
from dadgame.runtime.tolerances import FEASIBILITY


def greedy_plans(space: AllocationSpace, weights: Floats, gains: Floats) -> Units:
    """[plan, component]: keep buying the units that gain most for their price.

    There is one plan per row of `weights`, which values it at Σ weight × gains[component, units].
    """
    plans, (row, component) = np.tile(space.least, (len(weights), 1)), np.nonzero(weights)
    prices = np.maximum(space.prices, FEASIBILITY * space.prices.max() or 1)
    while len(row):
        now = plans[row, component]
        more = np.arange(gains.shape[1]) - now[:, None]
        fits = (more > 0) & (more <= space.affordable(plans)[row, component, None])
        gain = weights[row, component, None] * (gains[component] - gains[component, now, None])
        rates = np.where(fits, gain / (np.maximum(more, 1) * prices[component, None]), 0)
        rate, units = rates.max(axis=1), rates.argmax(axis=1)
        order = np.lexsort((-rate, row))
        chosen = order[np.unique(row[order], return_index=True)[1]]
        chosen = chosen[rate[chosen] > 0]
        plans[row[chosen], component[chosen]] = units[chosen]
        row, component = row[rate > 0], component[rate > 0]
    return plans


def fractional_knapsack(space: AllocationSpace, gains: Floats) -> float:
    """A bound on Σ gains[component, its units] over all plans.

    Each component offers its largest gain at the price of its first, and may be bought in part.
    """
    base = gains[np.arange(len(gains)), space.least]
    more = np.arange(gains.shape[1]) - space.least[:, None]
    gains = (gains - base[:, None]) * ((more > 0) & (more <= (space.most - space.least)[:, None]))
    gain = gains.max(axis=1, initial=0)
    rising = np.flatnonzero(gain > 0)
    price = space.prices[rising] * more[rising, (gains[rising] > 0).argmax(axis=1)]
    order = np.argsort(price / gain[rising], kind="stable")
    price, gain = price[order], gain[rising][order]
    paid = np.clip(space.budget - space.prices @ space.least - (price.cumsum() - price), 0, price)
    return float(base.sum() + gain @ np.divide(paid, price, np.ones(len(gain)), where=price > 0))


def filled(space: AllocationSpace, plan: Units, order: Ints) -> Units:
    """The plan with units added for as long as one fits, each to the first component in `order`."""
    plan = plan.copy()
    while (room := space.room(plan)[order]).any():
        plan[order[room.argmax()]] += 1
    return plan
