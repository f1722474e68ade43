"""The simplex method on many tiny linear programs at once, one per box.

A solver call per box would cost a hundred times the arithmetic. Only the multipliers enter a bound,
and any that are not negative give a valid one, so nothing here needs to be exact.
"""

from typing import NamedTuple, Protocol, Self

import numpy as np

from dadgame.frozen import Floats, Ints

FINE = 1e5
"""The price of breaking a limit, with gains and limits scaled to about 1."""


class Columns(Protocol):
    """Programs to maximize over variables from 0 up. Each row sums to 0, but the last one to 1."""

    def of(self, boxes: Ints) -> Self:
        """The programs of some boxes only."""
        ...

    def best(self, duals: Floats) -> Ints:
        """[box]: the variable with the highest reduced cost."""
        ...

    def column(self, variable: Ints) -> tuple[Floats, Floats]:
        """One variable of each box: its objective [box] and its entries [box, row]."""
        ...


class Vertex(NamedTuple):
    """Each array is [box, row]."""

    basis: Ints
    amounts: Floats
    duals: Floats


def optimize(columns: Columns, basis: Ints) -> Vertex:
    """Improve a feasible basis [box, row] of each program."""
    basis, (objectives, entries) = basis.copy(), zip(*map(columns.column, basis.T), strict=True)
    objective, final = np.stack(objectives, axis=1), np.linalg.inv(np.stack(entries, axis=2))
    boxes, inverse = np.arange(len(basis)), final.copy()
    for _ in range(12 * basis.shape[1]):
        duals = (objective[boxes, None, :] @ inverse)[:, 0]
        value, entering = columns.column(variable := columns.best(duals))
        column = (inverse @ entering[:, :, None])[:, :, 0]
        blocking = column > 1e-9
        each = np.flatnonzero(
            (value - (duals * entering).sum(axis=1) > 1e-8) & blocking.any(axis=1)
        )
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
    return Vertex(basis, np.maximum(final[:, :, -1], 0), np.maximum(duals, 0))
