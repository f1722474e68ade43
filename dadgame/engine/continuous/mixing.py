"""Many tiny linear programs at once: the best mixture of a box's corners.

A solver call per box would cost a hundred times the arithmetic. Only the multipliers enter a bound,
and any that are not negative give a valid one, so nothing here needs to be exact.
"""

from typing import NamedTuple

import numpy as np

from dadgame.frozen import Floats, Ints

_FINE = 1e5
"""The price of breaking a limit, with gains and limits scaled to about 1."""


class Mixture(NamedTuple):
    """Each array starts with an axis over the boxes."""

    corners: Ints
    shares: Floats
    """The weight on each of `corners`."""
    weights: Floats
    """The multiplier of each rival. They sum to 1."""
    prices: Floats
    """The multiplier of each limit."""


def best_mixture(gains: Floats, excess: Floats) -> Mixture:
    """Maximize the least of gains @ mixture, with excess @ mixture ≤ 0, by the simplex method.

    `gains` is [box, rival, corner], and `excess` is [box, limit, corner].
    """
    rivals, corners = gains.shape[1:]
    least = gains.min(axis=(1, 2), keepdims=True)
    span = np.maximum(gains.max(axis=(1, 2), keepdims=True) - least, 1e-300)
    sizes = np.maximum(np.abs(excess).max(axis=2, keepdims=True), 1e-150)
    columns, objective, basis = _standard_form((gains - least) / span, excess / sizes)
    inverse = _pivot_to_optimum(columns, objective, basis)
    duals = np.maximum(np.einsum("br,brs->bs", objective[basis], inverse), 0)
    weights = duals[:, :rivals] + 1e-300
    total = weights.sum(axis=1, keepdims=True)
    shares = np.where(basis < corners, np.maximum(inverse[:, :, -1], 0), 0)
    prices = duals[:, rivals:-1] * (span / sizes)[:, :, 0]
    return Mixture(np.minimum(basis, corners - 1), shares, weights / total, prices)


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
    objective[corners], objective[breach:] = 1, -_FINE
    basis = np.tile(np.append(slack + np.arange(rows - 1), 0), (boxes, 1))
    basis[:, rivals:-1] += np.where(excess[:, :, 0] > 0, breach - slack - rivals, 0)
    return columns, objective, basis


def _pivot_to_optimum(columns: Floats, objective: Floats, basis: Ints) -> Floats:
    """Improve `basis` in place, and return its inverse."""
    final = np.linalg.inv(np.take_along_axis(columns, basis[:, None, :], axis=2))
    boxes, inverse = np.arange(len(basis)), final.copy()
    for _ in range(12 * basis.shape[1]):
        duals = objective[basis[boxes]][:, None, :] @ inverse
        profit = objective - (duals @ columns)[:, 0]
        each, entering = np.arange(len(boxes)), profit.argmax(axis=1)
        column = (inverse @ columns[each, :, entering][:, :, None])[:, :, 0]
        blocking = column > 1e-9
        going = (profit[each, entering] > 1e-8) & blocking.any(axis=1)
        if not going.any():
            break
        room = (np.maximum(inverse[:, :, -1], 0) + 1e-13) / np.where(blocking, column, 1)
        leaving = np.where(blocking, room, np.inf).argmin(axis=1)
        each, leaving, column = each[going], leaving[going], column[going]
        row = inverse[each, leaving] / column[np.arange(len(each)), leaving, None]
        inverse[each] -= column[:, :, None] * row[:, None, :]
        inverse[each, leaving] = row
        basis[boxes[each], leaving] = entering[each]
        if 2 * len(each) < len(boxes):
            final[boxes] = inverse
            boxes, inverse, columns = boxes[each], inverse[each], columns[each]
    final[boxes] = inverse
    return np.asarray(final)
