"""Local search. It finds good plans early, and proves nothing."""

import warnings
from functools import lru_cache

import numpy as np

from dadgame.algorithms.continuous.view import PlayerView
from dadgame.frozen import Floats
from dadgame.runtime.clock import Clock


def local_optimum(
    view: PlayerView, plan: Floats, rivals: Floats, clock: Clock
) -> tuple[Floats, float]:
    """A plan that gains at least as much as this one against the worst rival, and its gain."""
    region = view.region
    gain = float(view.gains(plan[None], rivals).min())
    while True:
        tries = _neighbors(plan) if region.whole else _sqp_step(view, plan, rivals, clock)
        tries = tries[region.holds(tries)]
        gains = np.empty(len(tries))
        for first in range(0, len(tries), 16):
            clock.check()
            some = slice(first, first + 16)
            gains[some] = view.gains(tries[some], rivals).min(axis=1)
        if gains.max(initial=-np.inf) <= gain + view.polynomial.resolution:
            return plan, gain
        plan, gain = tries[gains.argmax()], float(gains.max())
        if not region.whole:
            return plan, gain


def _neighbors(plan: Floats) -> Floats:
    """The plan with one unit added, dropped or moved."""
    steps = np.eye(len(plan) + 1, len(plan))
    return np.asarray(plan + (steps[:, None] - steps).reshape(-1, len(plan)))


def _sqp_step(view: PlayerView, plan: Floats, rivals: Floats, clock: Clock) -> Floats:
    """Maximize the least gain by sequential quadratic programming, in scaled variables."""
    from scipy.optimize import minimize

    region, polynomial = view.region, view.polynomial
    width, step = region.high - region.low, 1e-7
    base = float(view.gains(plan[None], rivals).min())
    scale = min(abs(base), float(np.ptp(polynomial.table))) + 1e6 * polynomial.resolution + 1e-300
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
        signed, moved = view.signed_survival(points[:, None], rivals)
        payoffs, slopes = polynomial.gradient(view.sign * signed)
        values = np.append((view.sign * payoffs - base) / scale - rise, room - rows @ shares)
        jacobian = np.zeros((len(values), len(shares) + 1))
        jacobian[:, :-1] = np.vstack([slopes * (moved - signed) / (steps * scale), -rows])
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
