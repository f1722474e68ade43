"""What a player can gain at most within a box of plans, and where to cut the box."""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.continuous import parameters
from dadgame.algorithms.continuous.simplex import best_mixture
from dadgame.algorithms.continuous.view import PlayerView
from dadgame.frozen import Floats


class BoxBounds(NamedTuple):
    """Each array starts with an axis over the boxes."""

    bound: Floats
    """No plan in the box gains more against the worst of the box's rivals."""
    point: Floats
    """Where the relaxation takes its bound."""
    gain: Floats
    """What `point` really gains against the worst of the box's rivals."""
    weights: Floats
    """How much the bound leans on each rival."""
    error: Floats
    """How much of the bound's excess is due to each component's range."""
    low: Floats
    high: Floats
    """Outside these narrower ranges no plan gains more than the cutoff."""


def bound_by_lines(
    view: PlayerView, low: Floats, high: Floats, rivals: Floats, cutoff: float
) -> BoxBounds:
    """Bound the boxes [box, component], each against its own rivals [box, rival, component].

    A line above each signed survival can only raise the gain, and makes it a weighted mean of the
    control net. The worst rival is no better for the player than any mixture of rivals, and paying
    a price for room left under a limit takes nothing from a plan. So the largest entry of the mixed
    and priced net is a bound. Its excess shrinks with the square of the box's width.
    """
    region, polynomial, width = view.region, view.polynomial, high - low
    start, end = view.line(low[:, None], high[:, None], rivals)
    gains = view.sign * polynomial.net(view.sign * start, view.sign * end)
    excess = (region.rows * width[:, None]) @ polynomial.positions
    excess += (low @ region.rows.T - region.reach)[:, :, None]
    mixture = best_mixture(gains, excess)
    charges = (mixture.prices[:, None] @ excess)[:, 0]
    priced = (mixture.weights[:, None] @ gains)[:, 0] - charges
    bound = np.minimum(priced.max(axis=1), gains[:, :, -1].min(axis=1))
    bound[charges.min(axis=1) > 1e-9 * np.abs(charges).max(axis=1)] = -np.inf  # no plan fits

    shares = np.einsum("cbr,br->bc", polynomial.positions[:, mixture.corners], mixture.shares)
    shares = shares.clip(0, 1)
    point = low + shares * width
    signed = view.signed_survival(region.lift(point)[:, None], rivals)
    payoffs, slopes = polynomial.gradient(view.sign * signed)
    real = view.sign * payoffs
    chosen = np.take_along_axis(gains, mixture.corners[:, None], axis=2)
    overstated = np.einsum("brc,bc->br", chosen, mixture.shares) - real
    errors = apportion(overstated, slopes, start - signed, end - signed, shares[:, None])
    # The rival that is really worst may have no weight, just because its own error is large.
    worst = np.arange(real.shape[1]) == real.argmin(axis=1)[:, None]
    error = np.einsum("br,brc->bc", mixture.weights + worst, errors)

    first, last = _above_cutoff(priced, polynomial.table.shape, cutoff)
    narrower = low + first * width, high - (1 - last) * width
    if region.whole:
        narrower = np.ceil(narrower[0] - 1e-9), np.floor(narrower[1] + 1e-9)
    return BoxBounds(bound, point, real.min(axis=1), mixture.weights, error, *narrower)


def apportion(error: Floats, slopes: Floats, start: Floats, end: Floats, shares: Floats) -> Floats:
    """[box, rival, component]: each line's height above its curve, and a part of the other error.

    The other error comes from mixing corners, which happens in ranges that the point lies inside.
    """
    lifting = (slopes * (start + shares * (end - start))).clip(0)
    mixing = (slopes * (end - start)).clip(0) * shares * (1 - shares)
    other = (error - lifting.sum(axis=2)).clip(0)[..., None]
    return np.asarray(lifting + other * (mixing / mixing.sum(axis=2, keepdims=True).clip(1e-300)))


def _above_cutoff(priced: Floats, shape: tuple[int, ...], cutoff: float) -> tuple[Floats, Floats]:
    """[box, component]: the first and last share of each range that can pass the cutoff."""
    start, end = slice_lines(priced, shape)
    crossing = ((cutoff - start) / np.where(start == end, 1, end - start)).clip(0, 1)
    return np.where(start < cutoff, crossing, 0), np.where(end < cutoff, crossing, 1)


def slice_lines(priced: Floats, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
    """[box, component]: the ends of a line above the net's slices, and so above its means."""
    start, end = np.empty((2, len(priced), len(shape)))
    for place, size in enumerate(shape):
        priced = priced.reshape(len(priced), size, -1)
        slices, priced = priced.max(axis=2), priced.max(axis=1)
        ends, shares = slices[:, [0, -1]], np.linspace(0, 1, size)
        bulge = (slices - ends @ np.array([1 - shares, shares])).max(axis=1)
        start[:, place], end[:, place] = ends.T + bulge
    return start, end


def halves(view: PlayerView, found: BoxBounds) -> tuple[Floats, Floats]:
    """The boxes cut across the range with the largest error: all lower parts, then all upper."""
    region, low, high = view.region, found.low, found.high
    share = (high - low) / np.where(region.high > region.low, region.high - region.low, 1)
    # Errors are measured at one point only, so no range may stay wide for ever.
    error = found.error + 1e-3 * found.error.sum(axis=1, keepdims=True) * share + 1e-300 * share
    cut = np.arange(len(low)), np.where(share > 0, error, -1).argmax(axis=1)
    middle = low[cut] + parameters.BRANCH_POINT * (high[cut] - low[cut])
    below, above = high.copy(), low.copy()
    below[cut] = np.floor(middle) if region.whole else middle
    above[cut] = below[cut] + region.whole
    return np.concatenate([low, above]), np.concatenate([below, high])
