"""`fit`: a contest's parameters from records of attacks or tests, by maximum likelihood."""

import math
from collections.abc import Callable, Iterable, Mapping
from inspect import Parameter
from numbers import Real
from typing import Any

import attrs
import numpy as np
from scipy.special import chdtrc, gammaln, xlog1py, xlogy

from dadgame import plugins
from dadgame.analysis.likelihood import Likelihood, Point, trial_points
from dadgame.contests.base import Contest, as_contest, checked_probabilities
from dadgame.contests.parameters import made, parameters_of, taken_apart
from dadgame.doubts import doubt
from dadgame.errors import DadgameError, unknown
from dadgame.frozen import Floats, FrozenDict
from dadgame.io.keys import plugin_name
from dadgame.io.records import Records, read_records
from dadgame.results import Tabular

_PROBE, _FLAT = 0.02, 1e-7
"""A parameter is not identified if a move by this share of it adds less deviance than that."""
_POOR_FIT = 0.001
"""The chance of so large a deviance below which the contest's form is doubted."""


@attrs.frozen(kw_only=True, repr=False)
class Fit(Tabular):
    """The likeliest contest, with a 95% profile-likelihood interval for each free parameter."""

    contest: Any
    family: str
    """The contest's `kind` in a scenario, or else the name of its class or function."""
    parameters: FrozenDict[str, Any]
    intervals: FrozenDict[str, tuple[float, float]]
    log_likelihood: float
    trials: float

    @property
    def aic(self) -> float:
        """Akaike's criterion. Of two fits to the same records, prefer the lower."""
        return 2 * len(self.intervals) - 2 * self.log_likelihood

    def table(self) -> dict[str, list[Any]]:
        """A row for each free parameter."""
        return {
            "parameter": list(self.intervals),
            "estimate": [self.parameters[name] for name in self.intervals],
            "low": [low for low, _ in self.intervals.values()],
            "high": [high for _, high in self.intervals.values()],
        }

    def __repr__(self) -> str:
        rows = zip(*self.table().values(), strict=True)
        estimates = ", ".join("{}={:.4g} in [{:.4g}, {:.4g}]".format(*row) for row in rows)
        return f"Fit({self.family}, {estimates})"


def fit(
    kind: Any,
    records: Any,
    free: Iterable[str] | None = None,
    *,
    fixed: Mapping[str, Any] | None = None,
) -> Fit:
    """Estimate the `free` parameters of a two-state contest; by default, all that are numbers.

    `kind` is a class, a survival function with further parameters, or the name of either. The
    other parameters keep their defaults, or what `fixed` says. A contest in place of its class
    supplies its own values. `records` is a file, a frame or a list of rows, with `defense`,
    `attack`, `survived` and optionally `trials`.
    """
    maker, arguments = _maker(kind)
    family = plugins.name_of("contest", maker) or getattr(maker, "__name__", repr(maker))
    known, fixed = parameters_of(maker), dict(fixed or {})
    defaults = {name: one.default for name, one in known.items()}
    names = _free(family, defaults | arguments, free, fixed)
    arguments, data = arguments | fixed, read_records(records)

    def make(values: Floats) -> Contest:
        return made(maker, arguments | dict(zip(names, values.tolist(), strict=True)))

    start = _start(family, make, [(defaults | arguments)[name] for name in names], data)
    likelihood = Likelihood(make, data, start)
    best = likelihood.best(start)
    contest, chances = make(best.values), likelihood.survival(best.values)
    assert chances is not None
    _refuse_impossible(family, data, chances)
    _refuse_unidentified(likelihood, best, names, data)
    _doubt_form(family, data, chances, len(names))
    ends = (
        tuple(likelihood.interval_end(best, at, way) for way in (-1, 1)) for at in range(len(names))
    )
    failed = data.trials - data.survived
    orders = gammaln(data.trials + 1) - gammaln(data.survived + 1) - gammaln(failed + 1)
    return Fit(
        contest=contest,
        family=family,
        parameters=FrozenDict(arguments | dict(zip(names, best.values.tolist(), strict=True))),
        intervals=FrozenDict(
            (name, (low, high)) for name, (low, high) in zip(names, ends, strict=True)
        ),
        log_likelihood=float(
            (orders + xlogy(data.survived, chances) + xlog1py(failed, -chances)).sum()
        ),
        trials=float(data.trials.sum()),
    )


def _maker(kind: Any) -> tuple[Any, dict[str, Any]]:
    if isinstance(kind, str):
        kind = plugins.find("contest", plugin_name("contest", kind, "kind"))
    if isinstance(kind, type):
        return kind, {}
    if (parts := taken_apart(as_contest(kind))) is None:
        raise DadgameError(f"The parameters of {kind!r} cannot be read from it. Pass its class.")
    return parts


def _free(
    family: str, values: Mapping[str, Any], free: Iterable[str] | None, fixed: Mapping[str, Any]
) -> list[str]:
    """The names of the parameters to estimate. `values` has those of all, where any is known."""
    numeric = [
        name
        for name, value in values.items()
        if value is Parameter.empty or (isinstance(value, Real) and not isinstance(value, bool))
    ]
    if free is None:
        free = [name for name in numeric if name not in fixed]
    names = list(dict.fromkeys([free] if isinstance(free, str) else free))
    for name in (*names, *fixed):
        if name not in values:
            raise DadgameError(f"For the contest {family!r}: {unknown('parameter', name, values)}")
        if name in names and name in fixed:
            raise DadgameError(f"The parameter {name!r} is both free and fixed. Make it one.")
    if not names:
        raise DadgameError(
            f"The contest {family!r} has no free numeric parameter to fit. Use one such as tullock."
        )
    for name in values:
        if values[name] is Parameter.empty and name not in (*names, *fixed):
            raise DadgameError(f"The contest {family!r} needs {name!r}. Make it free, or fix it.")
    return names


def _start(
    family: str, make: Callable[[Floats], Contest], usual: list[Any], data: Records
) -> Floats:
    """Values that the contest accepts: its own if it has any."""
    unknown_ = np.array([not isinstance(value, Real) for value in usual])
    own, refusals = np.where(unknown_, 0, usual).astype(float), []
    trials = trial_points(len(own))
    for values in (*(np.where(unknown_, one, own) for one in trials[:20]), *trials):
        try:
            contest = as_contest(make(values))
            if len(contest.states) != 2:
                raise DadgameError("It does not have exactly two states, failed and survived.")
            for pair in zip(data.defense.tolist(), data.attack.tolist(), strict=True):
                checked_probabilities(
                    contest, *(int(units) if units % 1 == 0 else units for units in pair)
                )
        except Exception as error:
            refusals.append(str(error))
        else:
            return values
    raise DadgameError(
        f"The contest {family!r} cannot be fitted, as it has two states and valid chances at no "
        f"values that were tried. {refusals[0]} Use a two-state contest, and if it is your own, "
        "give its parameters valid defaults."
    )


def _refuse_impossible(family: str, data: Records, chances: Floats) -> None:
    wrong = ((chances == 0) & (data.survived > 0)) | (
        (chances == 1) & (data.survived < data.trials)
    )
    for at in np.flatnonzero(wrong)[:1].tolist():
        raise DadgameError(
            f"At defense {data.defense[at]:g} and attack {data.attack[at]:g} the records have a "
            f"{'failure' if chances[at] else 'survivor'}, which the contest {family!r} makes "
            "impossible. Free another parameter, such as a baseline, use another kind of contest, "
            "or leave out what failed without an attack."
        )


def _refuse_unidentified(
    likelihood: Likelihood, best: Point, names: list[str], data: Records
) -> None:
    def flat(place: int, way: int) -> bool:
        value = likelihood.step(best, place, way, _PROBE)
        if not likelihood.low[place] < value < likelihood.high[place]:
            return False
        return likelihood.profile(best, place, value).deviance < best.deviance + _FLAT

    if not (loose := [name for at, name in enumerate(names) if flat(at, 1) or flat(at, -1)]):
        return
    remedy = "Add records at other amounts of defense and attack"
    if ((data.survived == 0) | (data.survived == data.trials)).all() and math.isclose(
        best.deviance, 0, abs_tol=1e-4
    ):
        remedy = "No outcome in them looks like chance. Add records of closer contests"
    raise DadgameError(
        f"The records cannot identify {' and '.join(loose)}: other values fit them equally well. "
        f"{remedy}{', or leave fewer parameters free' * (len(names) > 1)}."
    )


def _doubt_form(family: str, data: Records, chances: Floats, free: int) -> None:
    """Pearson's test, on the records that expect enough of both outcomes for it to hold."""
    expected = data.trials * chances
    ample = np.minimum(expected, data.trials - expected) >= 5
    misfit = ((data.survived - expected)[ample] ** 2 / (expected * (1 - chances))[ample]).sum()
    if ample.sum() > free and chdtrc(ample.sum() - free, misfit) < _POOR_FIT:
        doubt(
            f"The records stray from the fitted contest {family!r} by more than chance explains, "
            "so the intervals are too narrow. Free more parameters, or try another kind."
        )
