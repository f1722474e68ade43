"""What solving and evaluating return. All values are in the operator's own terms."""

import math
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any, Literal, NamedTuple

import attrs
import numpy as np

from dadgame.errors import number
from dadgame.extras import require
from dadgame.frozen import Allocation, FrozenDict
from dadgame.version import __version__

Status = Literal["optimal", "sampled", "time_limit", "stalled", "interrupted"]


def _frozen(given: Mapping[str, Any]) -> FrozenDict[str, Any]:
    return FrozenDict(given)


def relative_gap(lower: float, upper: float) -> float:
    """The distance between two bounds as a share of the larger one's size."""
    if upper <= lower:
        return 0.0
    size = max(abs(lower), abs(upper))
    return (upper - lower) / size if size < math.inf else math.inf


class Tabular:
    """A result that can be written as one table."""

    __slots__ = ()

    def table(self) -> dict[str, list[Any]]:
        """The columns by their headers. None is a blank cell."""
        raise NotImplementedError

    def to_frame(self) -> Any:
        """The table as a pandas DataFrame."""
        return require("pandas", "pandas").DataFrame(self.table())


class Bounds(NamedTuple):
    """The bracket on the optimum at one moment of a solve."""

    seconds: float
    lower: float
    upper: float


@attrs.frozen(repr=False)
class Distribution:
    """The operator's possible results, in increasing order, and the chance of each."""

    values: tuple[float, ...]
    probabilities: tuple[float, ...]
    maximize: bool

    @classmethod
    def of(
        cls, values: Iterable[float], weights: Iterable[float], maximize: bool
    ) -> "Distribution":
        """Merge the values that differ by rounding only, and scale the weights to sum to 1."""
        results = np.fromiter(values, float)
        order = np.argsort(results)
        results, chances = results[order], np.fromiter(weights, float)[order]
        starts = np.flatnonzero(np.append(True, np.diff(results) > 1e-12 * np.abs(results[1:])))
        merged = np.add.reduceat(chances, starts) / chances.sum()
        return cls(tuple((results[starts] + 0.0).tolist()), tuple(merged.tolist()), maximize)

    @property
    def mean(self) -> float:
        """The expected result."""
        return math.fsum(np.multiply(self.values, self.probabilities))

    def quantile(self, share: float) -> float:
        """The least result that is not exceeded with a chance of at least `share`."""
        number(share, "The quantile", most=1)
        place = np.searchsorted(np.cumsum(self.probabilities), share - 1e-12)
        return self.values[min(int(place), len(self.values) - 1)]

    def cvar(self, tail: float = 0.05) -> float:
        """The mean of the worst `tail` share of results: the lowest flows, or the highest costs."""
        number(tail, "The tail share", most=1, strict=True)
        worst_first = slice(None, None, 1 if self.maximize else -1)
        taken = np.diff(np.minimum(np.cumsum(self.probabilities[worst_first]), tail), prepend=0)
        return float(taken @ np.array(self.values[worst_first]) / tail)

    def shortfall(self, threshold: float) -> float:
        """The chance of a result worse than `threshold`: a flow below it, or a cost above it."""
        number(threshold, "The threshold", -math.inf)
        margin = (np.array(self.values) - threshold) * (1 if self.maximize else -1)
        return math.fsum(np.array(self.probabilities)[margin < -1e-12 * abs(threshold)])

    def __repr__(self) -> str:
        return (
            f"Distribution({len(self.values):,} outcomes from {self.values[0]:.6g} "
            f"to {self.values[-1]:.6g}, mean {self.mean:.6g})"
        )


@attrs.frozen(kw_only=True, repr=False)
class Result(Tabular):
    """What every result holds: a value, proven bounds, both plans, and where it came from."""

    value: float
    lower_bound: float
    upper_bound: float
    defense: Allocation = attrs.field(converter=_frozen)
    attack: Allocation = attrs.field(converter=_frozen)
    survival: FrozenDict[str, float] = attrs.field(default={}, converter=_frozen)
    """The chance of staying whole, for each component that is attacked or can fail."""
    attacks: FrozenDict[str, Allocation] = attrs.field(default={}, converter=_frozen)
    """If the attacker has types, the attack of each. `attack` is then that of the likeliest."""
    by_type: FrozenDict[str, float] = attrs.field(default={}, converter=_frozen)
    """The value against each type."""
    by_event: FrozenDict[str, float] = attrs.field(default={}, converter=_frozen)
    """If there is a hazard, the mean result given each event."""
    interval: tuple[float, float] | None = None
    """If `value` is an estimate from samples, its 95% confidence interval."""
    maximize: bool
    settings: FrozenDict[str, Any] = attrs.field(default={}, converter=_frozen)
    fingerprint: str = ""
    version: str = __version__

    @property
    def gap(self) -> float:
        """The distance between the bounds, relative to their size."""
        return relative_gap(self.lower_bound, self.upper_bound)

    @property
    def settled(self) -> bool:
        """Do the bounds meet? The status "optimal" or "exact" allows the gap that was asked for."""
        return self.gap <= 1e-6

    def table(self) -> dict[str, list[Any]]:
        """A row for each component that is defended, attacked or can fail."""
        return plans_table({"": self})

    def _summary(self, status: str) -> str:
        bounds = f" in [{self.lower_bound:.6g}, {self.upper_bound:.6g}]" if self.gap > 1e-6 else ""
        return (
            f"{type(self).__name__}({status}, value={self.value:.6g}{bounds}, "
            f"defense={self.defense}, attack={self.attack})"
        )


@attrs.frozen(kw_only=True)
class Candidate:
    """The most promising defense of a solve that was cut short. Nothing about it is proven.

    `value` is what `attack`, the worst one found against it, leaves. A worse attack may exist.
    """

    defense: Allocation = attrs.field(converter=_frozen)
    attack: Allocation = attrs.field(converter=_frozen)
    value: float


@attrs.frozen(kw_only=True, repr=False)
class Solution(Result):
    """The best defense found. The bounds bracket the game's optimum.

    `value` is the defender's side of the bracket: what `defense` is proven to guarantee.
    `attack` is the worst attack known against it. `details` holds the strategy's own counts.
    With an `interval`, `value` is an estimate of the guarantee, from samples that had no part in
    choosing the defense.
    """

    status: Status
    strategy: str
    seconds: float
    estimated_gap: float | None = None
    """After sampling, how much better the best defense may be, at 95% confidence. Not a proof."""
    history: tuple[Bounds, ...] = ()
    candidate: Candidate | None = None
    """If the solve was cut short: a defense that seems to do better than `value`, unproven."""
    details: FrozenDict[str, Any] = attrs.field(default={}, converter=_frozen)

    def __repr__(self) -> str:
        text = self._summary(f"{self.status} by {self.strategy} in {self.seconds:.3g} s")
        if self.candidate is None:
            return text
        return f"{text[:-1]}, candidate.value={self.candidate.value:.6g} unproven)"


@attrs.frozen(kw_only=True, repr=False)
class Evaluation(Result):
    """How a defense fares. `distribution` holds the outcomes under the attack, over all types.

    `value` is their mean, or the score that `Defender.risk` gives them.

    With the status "exact" the bounds meet, to within the gap asked for. After "time_limit",
    "stalled" or "interrupted" they bracket the value against the best response. With "sampled",
    `value` is an estimate, and `interval` its 95% confidence interval.
    """

    status: Literal["exact", "sampled", "time_limit", "stalled", "interrupted"]
    distribution: Distribution

    def __repr__(self) -> str:
        return self._summary(self.status)


def plans_table(results: Mapping[str, Result]) -> dict[str, list[Any]]:
    """The plans of several results side by side, with each one's key before its headers."""
    parts: Iterable[Mapping[str, float]]
    parts = (part for one in results.values() for part in (one.defense, one.attack, one.survival))
    parts = chain(parts, (plan for one in results.values() for plan in one.attacks.values()))
    names = list(dict.fromkeys(name for part in parts for name in part))
    table: dict[str, list[Any]] = {"component": names}
    for prefix, result in results.items():
        by_type = ((f"attack_{name}", plan) for name, plan in result.attacks.items())
        for header, plan in (("defense", result.defense), ("attack", result.attack), *by_type):
            table[prefix + header] = [plan.get(name, 0) for name in names]
        table[f"{prefix}survival"] = [  # a solution from release 1 does not have it
            result.survival.get(name, None if name in result.attack else 1.0) for name in names
        ]
    return table
