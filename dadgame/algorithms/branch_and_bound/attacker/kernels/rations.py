"""The search for the ration that gives a node its highest floor.

Rations are 2 ** (notch / NOTCHES), so that they recur and their flows can be kept. The floor is
about concave in the ration, and each survey gives a tangent to it.
"""

import numpy as np

from dadgame.runtime.jit import Array, part, wide

NOTCHES = 8
LAST_NOTCH = 900 * NOTCHES
RISING, FALLING = range(2)
AT, BASE, SLOPE = range(3)


@part
def forget_tangents(tangents: Array) -> None:
    """Begin on a node."""
    tangents[RISING, AT], tangents[FALLING, AT] = -np.inf, np.inf


@part
def next_notch(
    tangents: Array, notch: int, base: float, slope: float, stride: int
) -> tuple[int, float]:
    """Add a tangent. Return the notch to try next, and the most that any ration still promises.

    `tangents` holds the latest RISING one and the latest FALLING one. The peak lies between them,
    below their crossing.
    """
    rising, falling = tangents[RISING], tangents[FALLING]
    latest = rising if slope > 0 else falling
    latest[AT], latest[BASE], latest[SLOPE] = notch, base, slope
    if slope == 0 or falling[AT] - rising[AT] <= 1 or abs(notch) + stride > LAST_NOTCH:
        return notch, -np.inf
    if falling[AT] == np.inf:
        return notch + stride, np.inf
    if rising[AT] == -np.inf:
        return notch - stride, base
    crossing = max((falling[BASE] - rising[BASE]) / (rising[SLOPE] - falling[SLOPE]), 1e-300)
    between = min(max(np.log2(crossing) * NOTCHES, rising[AT] + 1), falling[AT] - 1)
    return wide(np.floor(between + 0.5)), rising[BASE] + rising[SLOPE] * crossing
