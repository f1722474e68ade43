"""The search for the Lagrange multiplier of the budget that gives a node its highest floor.

Multipliers lie on the grid 2 ** (place / PLACES_PER_DOUBLING), so that they recur and their flows
can be kept. The floor is about concave in the multiplier, and each trial gives a tangent to it.
"""

import numpy as np

from dadgame.runtime.jit import Array, part, wide

PLACES_PER_DOUBLING = 8
LAST_PLACE = 900 * PLACES_PER_DOUBLING
RISING, FALLING = range(2)


class Trial:
    """The line `base` + `slope` × multiplier, found at a place on the grid."""

    place: float
    base: float
    slope: float


@part
def forget_trials(trials: Array) -> None:
    """Begin on a node."""
    trials[RISING].place, trials[FALLING].place = -np.inf, np.inf


@part
def next_place(
    trials: Array, place: int, base: float, slope: float, stride: int
) -> tuple[int, float]:
    """Add a trial. Return the place to try next, and the most that any multiplier still promises.

    `trials` holds the latest RISING one and the latest FALLING one. The peak lies between them,
    below their crossing.
    """
    rising, falling = trials[RISING], trials[FALLING]
    latest = trials[RISING if slope > 0 else FALLING]
    latest.place, latest.base, latest.slope = place, base, slope
    if slope == 0 or falling.place - rising.place <= 1 or abs(place) + stride > LAST_PLACE:
        return place, -np.inf
    if falling.place == np.inf:
        return place + stride, np.inf
    if rising.place == -np.inf:
        return place - stride, base
    crossing = max((falling.base - rising.base) / (rising.slope - falling.slope), 1e-300)
    between = np.log2(crossing) * PLACES_PER_DOUBLING
    between = min(max(between, rising.place + 1), falling.place - 1)
    return wide(np.floor(between + 0.5)), rising.base + rising.slope * crossing
