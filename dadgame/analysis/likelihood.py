"""The binomial deviance of a contest's parameters on records: its minimum, and its profiles."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, least_squares
from scipy.special import xlogy

from dadgame.contests.base import Contest
from dadgame.contests.curve import curve_of
from dadgame.errors import DadgameError
from dadgame.frozen import Floats
from dadgame.io.records import Records

CHI_SQUARED_95 = 3.841458820694124
"""A 95% interval holds the values whose profile deviance is within this of the least."""
_LEAST_CHANCE = 1e-15
_TRIAL_VALUES = (0.5, 0.1, 0.9, 2.0, 10.0, -1.0, 0.01, 1.0, 100.0)
_MAX_TRIALS, _STARTS = 300, 4
_FAR = 1e6
"""A parameter that the records allow at this many times its size counts as unbounded."""
_INVALID = 1e6
"""The residual of every record where the contest refuses its parameters."""


class Point(NamedTuple):
    """Values of the free parameters, and their deviance."""

    deviance: float
    values: Floats


class Likelihood:
    """A contest states no ranges, so they are found from the values that `make` refuses."""

    def __init__(self, make: Callable[[Floats], Contest], records: Records, start: Floats) -> None:
        self._make, self._records = make, records
        ends = [[self._limit(start, at, way) for at in range(len(start))] for way in (-1, 1)]
        self.low, self.high = np.array(ends).reshape(2, -1)

    def survival(self, values: Floats) -> Floats | None:
        """For each record. None where the contest refuses these values, or gives no chance."""
        defense, attack = self._records.defense, self._records.attack
        with suppress(Exception), np.errstate(all="ignore"):
            contest, curve = self._make(values), None
            with suppress(DadgameError):
                curve = curve_of(contest)
            if curve is not None and curve.compiled:
                chances = curve.survival(defense, attack)
            else:
                pairs = zip(
                    map(_plain, defense.tolist()), map(_plain, attack.tolist()), strict=True
                )
                chances = np.array([contest.probabilities(*pair)[1] for pair in pairs], float)
            if ((chances >= 0) & (chances <= 1)).all():
                return chances
        return None

    def residuals(self, values: Floats) -> Floats:
        """Their squares add up to the deviance: twice the log-likelihood lost to a perfect fit."""
        survived, trials = self._records.survived, self._records.trials
        if (chances := self.survival(values)) is None:
            return np.full(len(trials), _INVALID)
        expected = trials * np.maximum([chances, 1 - chances], _LEAST_CHANCE)
        seen = np.array([survived, trials - survived])
        lost = (xlogy(seen, seen / expected) - seen + expected).sum(axis=0)
        return np.asarray(np.sign(survived - expected[0]) * np.sqrt(2 * lost.clip(0)))

    def best(self, start: Floats) -> Point:
        """The best of the local minima that are reached from the most promising trial values."""
        trials = [start, *(one for one in trial_points(len(start)) if self._inside(one))]
        trials.sort(key=lambda values: float((self.residuals(values) ** 2).sum()))
        free = np.flatnonzero(self.low < self.high)
        best = min((self._descend(one, free) for one in trials[:_STARTS]), key=lambda one: one[0])
        for place, ends in enumerate(zip(self.low, self.high, strict=True)):
            for end in filter(math.isfinite, ends):  # the descent stays strictly inside
                if abs(best.values[place] - end) < 1e-4:
                    best = min(self.profile(best, place, end), best, key=lambda one: one[0])
        return best

    def profile(self, near: Point, place: int, value: float) -> Point:
        """The least deviance with one parameter held at `value`."""
        values, free = near.values.copy(), self.low < self.high
        values[place], free[place] = value, False
        return self._descend(values, np.flatnonzero(free))

    def step(self, best: Point, place: int, way: int, share: float) -> float:
        """A parameter's value moved by a share of its size, as far as its range allows."""
        value = best.values[place] + way * share * max(abs(best.values[place]), 0.1)
        return float(np.clip(value, self.low[place], self.high[place]))

    def interval_end(self, best: Point, place: int, way: int) -> float:
        """Where the profile deviance passes the limit for 95%, or else the range's end."""
        inside, share, limit = best, 0.05, best.deviance + CHI_SQUARED_95
        while share < _FAR:
            value = self.step(best, place, way, share)
            if (point := self.profile(inside, place, value)).deviance > limit:
                return float(
                    brentq(
                        lambda value, near: self.profile(near, place, value).deviance - limit,
                        inside.values[place], value, (inside,), xtol=1e-9, rtol=1e-6,
                    )
                )  # fmt: skip
            if value in (self.low[place], self.high[place]):
                return round(value, 8)
            inside, share = point, 2 * share
        return way * math.inf

    def _descend(self, start: Floats, free: Sequence[int] | np.ndarray) -> Point:
        def completed(part: Floats) -> Floats:
            values = start.copy()
            values[free] = part
            return values

        if len(free):
            found = least_squares(
                lambda part: self.residuals(completed(part)), start[free],
                bounds=(self.low[free], self.high[free]), x_scale=np.maximum(abs(start[free]), 0.1),
                ftol=1e-13, xtol=1e-12, gtol=1e-10, max_nfev=200,
            )  # fmt: skip
            start = completed(found.x)
        return Point(float((self.residuals(start) ** 2).sum()), start)

    def _inside(self, values: Floats) -> bool:
        return bool(((values >= self.low) & (values <= self.high)).all())

    def _limit(self, start: Floats, place: int, way: int) -> float:
        def allowed(value: float) -> bool:
            values = start.copy()
            values[place] = value
            with suppress(Exception):
                return self._make(values) is not None
            return False

        good, bad = float(start[place]), way * 1e12
        if allowed(bad):
            return way * math.inf
        for _ in range(72):
            middle = (good + bad) / 2
            good, bad = (middle, bad) if allowed(middle) else (good, middle)
        return round(good, 6) + 0.0 if allowed(round(good, 6)) else good - way * 1e-9


def trial_points(size: int) -> list[Floats]:
    """Combinations of everyday values: all of them, or a seeded sample."""
    if len(_TRIAL_VALUES) ** size <= _MAX_TRIALS:
        return list(map(np.array, product(_TRIAL_VALUES, repeat=size)))
    sample = np.random.default_rng(0).choice(_TRIAL_VALUES, (_MAX_TRIALS, size))
    return [np.full(size, _TRIAL_VALUES[0]), *sample]


def _plain(units: float) -> float:
    """Whole units as an int, so that a user's contest can index with them."""
    return int(units) if units.is_integer() else units
