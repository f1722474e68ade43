"""The simplex method on many tiny linear programs at once, one per box.

A solver call per box would cost a hundred times the arithmetic. Only the multipliers enter a bound,
and any that are not negative give a valid one, so nothing here needs to be exact.
"""

from typing import NamedTuple, Protocol, Self

import numpy as np

from dadgame.algorithms.continuous import parameters
from dadgame.frozen import Floats, Ints


class ColumnOracle(Protocol):
    """Programs to maximize over variables from 0 up. Each row sums to 0, but the last one to 1."""

    def of(self, boxes: Ints) -> Self:
        """The programs of some boxes only."""

    def best(self, duals: Floats) -> Ints:
        """[box]: the variable with the highest reduced cost."""

    def column(self, variable: Ints) -> tuple[Floats, Floats]:
        """One variable of each box: its objective [box] and its entries [box, row]."""


def optimize(columns: ColumnOracle, basis: Ints) -> tuple[Ints, Floats, Floats]:
    """Improve a feasible basis [box, row] of each program. Return it, its values and duals."""
    basis, (objectives, entries) = basis.copy(), zip(*map(columns.column, basis.T), strict=True)
    objective, final = np.stack(objectives, axis=1), np.linalg.inv(np.stack(entries, axis=2))
    boxes, inverse = np.arange(len(basis)), final.copy()
    for _ in range(12 * basis.shape[1]):
        duals = (objective[boxes, None, :] @ inverse)[:, 0]
        value, entering = columns.column(variable := columns.best(duals))
        column = (inverse @ entering[:, :, None])[:, :, 0]
        blocking = column > 1e-9
        improves = value - (duals * entering).sum(axis=1) > 1e-8
        each = np.flatnonzero(improves & blocking.any(axis=1))
        if not len(each):
            break
        room = (np.maximum(inverse[:, :, -1], 0) + 1e-13) / np.where(blocking, column, 1)
        leaving = np.where(blocking, room, np.inf).argmin(axis=1)[each]
        row = np.zeros_like(column)
        row[each] = inverse[each, leaving] / column[each, leaving, None]
        inverse -= column[:, :, None] * row[:, None, :]
        inverse[each, leaving] = row[each]
        basis[boxes[each], leaving], objective[boxes[each], leaving] = variable[each], value[each]
        if 2 * len(each) < len(boxes):
            final[boxes] = inverse
            boxes, inverse, columns = boxes[each], inverse[each], columns.of(each)
    final[boxes] = inverse
    duals = (objective[:, None, :] @ final)[:, 0]
    return basis, np.maximum(final[:, :, -1], 0), np.maximum(duals, 0)


class ConvexCombination(NamedTuple):
    """Each array starts with an axis over the boxes."""

    corners: Ints
    shares: Floats
    """The weight on each of `corners`."""
    weights: Floats
    """The multiplier of each rival. They sum to 1."""
    prices: Floats
    """The multiplier of each limit."""


def best_mixture(gains: Floats, excess: Floats) -> ConvexCombination:
    """Maximize the least of gains @ mixture, with excess @ mixture ≤ 0, by the simplex method.

    `gains` is [box, rival, corner], and `excess` is [box, limit, corner].
    """
    rivals, corners = gains.shape[1:]
    least = gains.min(axis=(1, 2), keepdims=True)
    span = np.maximum(gains.max(axis=(1, 2), keepdims=True) - least, 1e-300)
    sizes = np.maximum(np.abs(excess).max(axis=2, keepdims=True), 1e-150)
    columns, objective, basis = _standard_form((gains - least) / span, excess / sizes)
    basis, amounts, duals = optimize(_Dense(columns, objective), basis)
    weights = duals[:, :rivals] + 1e-300
    total = weights.sum(axis=1, keepdims=True)
    shares = np.where(basis < corners, amounts, 0)
    prices = duals[:, rivals:-1] * (span / sizes)[:, :, 0]
    return ConvexCombination(np.minimum(basis, corners - 1), shares, weights / total, prices)


def _standard_form(gains: Floats, excess: Floats) -> tuple[Floats, Floats, Ints]:
    """Columns for the corners, the least gain, the slacks and the breaches, and a first basis.

    The right-hand side is 0, except for the last row, in which the corners' shares sum to 1.
    """
    (boxes, rivals, corners), limits = gains.shape, excess.shape[1]
    rows = rivals + limits + 1
    slack, breach = corners + 1, corners + rows
    columns = np.zeros((boxes, rows, breach + limits))
    columns[:, :rivals, :corners] = -gains
    columns[:, rivals:-1, :corners] = excess
    columns[:, -1, :corners] = columns[:, :rivals, corners] = 1
    columns[:, :-1, slack:breach] = np.eye(rows - 1)
    columns[:, rivals:-1, breach:] = -np.eye(limits)
    objective = np.zeros(breach + limits)
    objective[corners], objective[breach:] = 1, -parameters.BREACH_PRICE
    basis = np.tile(np.append(slack + np.arange(rows - 1), 0), (boxes, 1))
    basis[:, rivals:-1] += np.where(excess[:, :, 0] > 0, breach - slack - rivals, 0)
    return columns, objective, basis


class _Dense(NamedTuple):
    entries: Floats
    objective: Floats

    def of(self, boxes: Ints) -> "_Dense":
        return _Dense(self.entries[boxes], self.objective)

    def best(self, duals: Floats) -> Ints:
        return np.asarray((self.objective - (duals[:, None] @ self.entries)[:, 0]).argmax(axis=1))

    def column(self, variable: Ints) -> tuple[Floats, Floats]:
        return self.objective[variable], self.entries[np.arange(len(variable)), :, variable]
