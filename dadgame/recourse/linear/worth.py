"""Proven bounds on what one unit of a variable's upper bound adds to a maximized objective."""

import numpy as np
from scipy.sparse import coo_array

from dadgame.frozen import Bools, Floats
from dadgame.solvers import Program


def proven_worth(program: Program, owned: Bools) -> Floats:
    """A big-M for each `owned` variable, infinite where neither proof applies, and 0 elsewhere."""
    if program.integer is not None:  # only a continuous variable can mend by any amount
        return np.where(owned, _by_repair(program, ~owned & ~program.integer), 0.0)
    return np.where(owned, np.minimum(_by_repair(program, ~owned), _by_circuits(program)), 0.0)


def _by_repair(program: Program, menders: Bools) -> Floats:
    """What it costs to lower a variable by one unit, and mend each row that this could break.

    A row is mended by one of the `menders`, which have no owner, that can move without limit, and
    without harming any other row, as one for unmet demand can. A solution that passes some owned
    bounds thus turns into one that keeps them all, at no more than this price per unit of excess.
    Charging that price for the excess therefore never lets it pay.
    """
    entries = coo_array(program.matrix)
    rows, columns, weights = entries.row, entries.col, entries.data
    height, width = entries.shape

    def breaks(direction: float) -> Bools:
        limit = np.where(direction * weights > 0, program.row_high[rows], program.row_low[rows])
        return np.asarray(np.isfinite(limit))

    prices = np.full((2, height), np.inf)  # of lowering each row by 1, and of raising it
    for direction, bound in ((1.0, program.high), (-1.0, program.low)):
        harm = breaks(direction)
        harm_elsewhere = np.bincount(columns, harm, width)[columns] - harm
        mends = (menders & np.isinf(bound))[columns] & (harm_elsewhere == 0)
        price = np.maximum(-direction * program.objective[columns], 0) / np.abs(weights)
        raises = (direction * weights > 0).astype(int)
        np.minimum.at(prices, (raises[mends], rows[mends]), price[mends])
    repairs = np.abs(weights) * prices[(weights > 0).astype(int), rows]
    total = np.bincount(columns, np.where(breaks(-1.0), repairs, 0), width)
    return np.asarray(np.maximum(program.objective + total, 0))


def _by_circuits(program: Program) -> float:
    """A bound for flow and assignment problems: each column has at most two entries, of ±1.

    Wherever the program is feasible it has an optimal basis, whose reduced costs are duals of the
    bounds. A reduced cost is the objective summed over a circuit of at most rows + 1 columns. In
    such a matrix a circuit is a cycle, or a path that joins two odd cycles or single-entry
    columns, so no column moves more than twice as fast as another.
    """
    entries = coo_array(program.matrix)
    if (np.abs(entries.data) != 1).any() or np.bincount(entries.col).max(initial=0) > 2:
        return np.inf
    return 2 * float(np.sort(np.abs(program.objective))[-entries.shape[0] - 1 :].sum())
