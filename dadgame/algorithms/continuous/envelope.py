"""A closer bound on a box of continuous plans that all face one rival.

One line above each contest gives away much where it is steep. Here each gets a piecewise-linear
overestimate, at the price of a larger linear program per box.
"""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.continuous import parameters
from dadgame.algorithms.continuous.boxes import BoxBounds, apportion, slice_lines
from dadgame.algorithms.continuous.polynomial import Polynomial
from dadgame.algorithms.continuous.simplex import optimize
from dadgame.algorithms.continuous.view import PlayerView
from dadgame.frozen import Floats, Ints


def bound_by_envelopes(
    view: PlayerView, low: Floats, high: Floats, rivals: Floats, cutoff: float
) -> BoxBounds:
    """Bound the boxes [box, component] against their rivals [box, 1, component].

    The overestimate of each signed survival can only raise the gain, and makes it a weighted
    mean of the net whose mean position is the overestimate's. With any prices on positions, and any
    on limits that are not negative, the net and each component can pick their best on their own.
    """
    region, polynomial, rival = view.region, view.polynomial, rivals[:, 0]
    corners = view.overestimate(low, high, rival, parameters.ENVELOPE_SEGMENTS)
    units, heights = (np.moveaxis(part, 0, -1) for part in corners)
    start, end = heights[..., 0], heights[..., -1]
    rises = (heights - start[..., None]) / np.where(end > start, end - start, 1)[..., None]
    extra, room = units - low[..., None], region.reach - low @ region.rows.T
    gains = view.sign * polynomial.net(view.sign * start, view.sign * end)
    rows = np.broadcast_to(region.rows, (len(low), *region.rows.shape))
    worth, prices, mixed, samples = _EnvelopeProgram(
        polynomial, gains, rises, extra, rows, room
    ).solve()

    net = gains - polynomial.priced_positions(worth)
    charges = (prices @ region.rows)[..., None] * extra
    profits = worth[..., None] * rises - charges
    allowed = (prices * room).sum(axis=1)
    spent = profits.max(axis=2).sum(axis=1) + allowed
    bound = np.minimum(net.max(axis=1) + spent, gains[:, -1])

    point = np.minimum(low + (samples * extra).sum(axis=2), high)
    signed = view.signed_survival(region.lift(point), rival)
    payoffs, slopes = polynomial.gradient(view.sign * signed)
    real, shares = view.sign * payoffs, (samples * rises).sum(axis=2).clip(0, 1)
    parts = mixed - real, slopes, start - signed, end - signed, shares
    error = apportion(*(part[:, None] for part in parts))[:, 0]

    first, last = slice_lines(net, polynomial.table.shape)
    others = spent[:, None] - profits.max(axis=2)
    best = (others + first)[..., None] + (last - first)[..., None] * rises + profits
    narrower = _narrowed(units, high, best > cutoff)
    return BoxBounds(bound, point, real, np.ones((len(low), 1)), error, *narrower)


class _EnvelopeProgram(NamedTuple):
    """Mix the net's entries, and each component's samples, so that the samples reach the entries.

    The variables are the entries, the samples, and a slack and a breach for each row but the last.
    The rows are each component's position, the sum of its samples, the limits, and the sum of the
    entries. Only the columns that enter a basis are ever written out.
    """

    polynomial: Polynomial
    gains: Floats
    """[box, entry]"""
    rises: Floats
    """[box, component, sample]: the position that it reaches."""
    extra: Floats
    """[box, component, sample]: its units above the box's least."""
    rows: Floats
    """[box, limit, component]"""
    room: Floats
    """[box, limit]"""

    def of(self, boxes: Ints) -> "_EnvelopeProgram":
        return _EnvelopeProgram(self.polynomial, *(part[boxes] for part in self[1:]))

    def best(self, duals: Floats) -> Ints:
        count = self.rises.shape[1]
        worth, sums, prices = np.split(duals[:, :-1], [count, 2 * count], axis=1)
        net = self.gains - self.polynomial.priced_positions(worth)
        entry = net.argmax(axis=1)
        rest = sums.sum(axis=1) + (prices * self.room).sum(axis=1) - duals[:, -1]
        charges = (prices[:, None] @ self.rows)[:, 0, :, None] * self.extra
        samples = worth[..., None] * self.rises - charges - sums[..., None]
        profits = [
            (net[np.arange(len(net)), entry] + rest)[:, None],
            samples.reshape(len(net), -1),
            -duals[:, :-1],
            duals[:, :-1] - parameters.BREACH_PRICE,
        ]
        choice = np.concatenate(profits, axis=1).argmax(axis=1)
        return np.asarray(np.where(choice > 0, net.shape[1] + choice - 1, entry))

    def column(self, variable: Ints) -> tuple[Floats, Floats]:
        (boxes, count, each), limits = self.rises.shape, self.room.shape[1]
        sample = variable - self.gains.shape[1]
        slack, height = sample - count * each, 2 * count + limits
        objective = np.where(slack < height, 0, -parameters.BREACH_PRICE)
        column = np.zeros((boxes, height + 1))
        if len(box := np.flatnonzero(sample < 0)):
            objective[box] = self.gains[box, variable[box]]
            column[box, :count] = self.polynomial.positions.T[variable[box]]
            column[box, count : 2 * count], column[box, -1] = -1, 1
            column[box, 2 * count : -1] = -self.room[box]
        if len(box := np.flatnonzero((sample >= 0) & (slack < 0))):
            place, step = np.divmod(sample[box], each)
            column[box, place], column[box, count + place] = -self.rises[box, place, step], 1
            column[box, 2 * count : -1] = (
                self.rows[box, :, place] * self.extra[box, place, step, None]
            )
        if len(box := np.flatnonzero(slack >= 0)):
            column[box, slack[box] % height] = np.where(slack[box] < height, 1, -1)
        return objective, column

    def solve(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The prices of positions and of limits, the mixed gain, and the weight on each sample."""
        (boxes, count, each), entries = self.rises.shape, self.gains.shape[1]
        least = self.gains.min(axis=1, keepdims=True)
        span = np.maximum(self.gains.max(axis=1, keepdims=True) - least, 1e-300)
        sizes = np.abs(self.rows * self.extra[:, None, :, -1]).max(axis=2).clip(1e-150)
        sizes = np.maximum(sizes, np.abs(self.room))
        rows, room = self.rows / sizes[..., None], self.room / sizes
        scaled = self._replace(gains=(self.gains - least) / span, rows=rows, room=room)
        height = 2 * count + self.room.shape[1]
        basis = np.tile(np.append(entries + count * each + np.arange(height), 0), (boxes, 1))
        basis[:, 2 * count : -1] += height * (self.room < 0)
        basis, amounts, duals = optimize(scaled, basis)
        gains = np.take_along_axis(self.gains, basis.clip(max=entries - 1), axis=1)
        samples = np.zeros((boxes, count * each))
        box, row = np.nonzero((basis >= entries) & (basis < entries + count * each))
        samples[box, basis[box, row] - entries] = amounts[box, row]
        return (
            duals[:, :count] * span,
            duals[:, 2 * count : -1] * span / sizes,
            least[:, 0] + ((gains - least) * amounts).sum(axis=1, where=basis < entries),
            samples.reshape(self.rises.shape),
        )


def _narrowed(units: Floats, high: Floats, passes: Floats) -> tuple[Floats, Floats]:
    """The ranges from the sample before the first that passes to the one after the last."""
    steps = units.shape[2] - 1
    first, last = passes.argmax(axis=2) - 1, steps + 1 - passes[..., ::-1].argmax(axis=2)
    ends = np.take_along_axis(units, np.stack([first, last], axis=2).clip(0, steps), axis=2)
    return ends[..., 0], np.where(last < steps, ends[..., 1], high)
