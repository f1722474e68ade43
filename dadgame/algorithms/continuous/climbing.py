"""Local search. It finds good plans early, and proves nothing."""

import warnings
from functools import lru_cache

import numpy as np

from dadgame.algorithms.continuous.side import Side
from dadgame.algorithms.continuous.surface import Surface
from dadgame.frozen import Floats
from dadgame.runtime.clock import Clock


def climb(
    side: Side, surface: Surface, plan: Floats, rivals: Floats, clock: Clock
) -> tuple[Floats, float]:
    """A plan that gains at least as much as this one against the worst rival, and its gain."""
    region = side.region
    gain = float(side.gains(surface, plan[None], rivals).min())
    while True:
        tries = _neighbors(plan) if region.whole else _slide(side, surface, plan, rivals, clock)
        tries = tries[region.holds(tries)]
        gains = np.empty(len(tries))
        for first in range(0, len(tries), 16):
            clock.check()
            some = slice(first, first + 16)
            gains[some] = side.gains(surface, tries[some], rivals).min(axis=1)
        if gains.max(initial=-np.inf) <= gain + surface.resolution:
            return plan, gain
        plan, gain = tries[gains.argmax()], float(gains.max())
        if not region.whole:
            return plan, gain


def _neighbors(plan: Floats) -> Floats:
    """The plan with one unit added, dropped or moved."""
    steps = np.eye(len(plan) + 1, len(plan))
    return np.asarray(plan + (steps[:, None] - steps).reshape(-1, len(plan)))


def _slide(side: Side, surface: Surface, plan: Floats, rivals: Floats, clock: Clock) -> Floats:
    """Maximize a level under all gains by sequential quadratic programming, in scaled variables."""
    from scipy.optimize import minimize

    region = side.region
    width, step = region.high - region.low, 1e-7
    level = float(side.gains(surface, plan[None], rivals).min())
    scale = min(abs(level), float(np.ptp(surface.table))) + 1e6 * surface.resolution + 1e-300
    rows = region.rows * width
    sizes = np.abs(rows).max(axis=1).clip(1e-300)
    room = (region.limits - region.rows @ region.low).clip(-1e9 * sizes, 1e9 * sizes) / sizes
    rows = rows / sizes[:, None]

    @lru_cache(maxsize=1)
    def margins(variables: bytes) -> tuple[Floats, Floats]:
        clock.check()
        shares, rise = np.frombuffer(variables)[:-1].clip(0, 1), np.frombuffer(variables)[-1]
        steps = np.where(shares < 0.5, step, -step)
        points = region.lift(region.low + width * np.array([shares, shares + steps]))
        edges, moved = side.edge(points[:, None], rivals)
        payoffs, slopes = surface.gradient(side.sign * edges)
        values = np.append((side.sign * payoffs - level) / scale - rise, room - rows @ shares)
        jacobian = np.zeros((len(values), len(shares) + 1))
        jacobian[:, :-1] = np.vstack([slopes * (moved - edges) / (steps * scale), -rows])
        jacobian[: len(rivals), -1] = -1
        return values, jacobian

    downhill = np.append(np.zeros(len(plan)), -1.0)
    with warnings.catch_warnings(action="ignore"):  # SLSQP reports each rounding past a bound
        result = minimize(
            lambda variables: -variables[-1],
            np.append((plan - region.low) / np.where(width > 0, width, 1), 0),
            jac=lambda _: downhill.copy(),
            method="SLSQP",
            bounds=[(0, 1)] * len(plan) + [(None, None)],
            constraints={
                "type": "ineq",
                "fun": lambda variables: margins(variables.tobytes())[0],
                "jac": lambda variables: margins(variables.tobytes())[1],
            },
            options={"maxiter": 40, "ftol": 1e-9},
        )
    return region.lift(region.settle(region.low + width * np.nan_to_num(result.x[None, :-1])))
