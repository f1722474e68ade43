"""The best mixture of a box's corners against several rivals."""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.continuous.simplex import FINE, optimize
from dadgame.frozen import Floats, Ints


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
    basis, amounts, duals = optimize(_Dense(columns, objective), basis)
    weights = duals[:, :rivals] + 1e-300
    total = weights.sum(axis=1, keepdims=True)
    shares = np.where(basis < corners, amounts, 0)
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
    objective[corners], objective[breach:] = 1, -FINE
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
