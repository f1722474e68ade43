"""From the outcomes under each type and event to the game's value."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from dadgame.frozen import Floats
from dadgame.game import Game
from dadgame.results import Distribution


class Part(NamedTuple):
    """The payoffs under one type and one event, and their chances given both."""

    payoffs: Floats
    chances: Floats

    @classmethod
    def of_samples(cls, payoffs: Sequence[float] | Floats) -> "Part":
        """All samples are equally likely."""
        return cls(np.array(payoffs), np.full(len(payoffs), 1 / len(payoffs)))


class Summary(NamedTuple):
    """What a pair of plans is worth, in the operator's own terms."""

    value: float
    distribution: Distribution
    by_type: dict[str, float]
    by_event: dict[str, float]
    interval: tuple[float, float] | None = None
    samples: int = 0

    def within(self, low: float, high: float) -> "Summary":
        """An estimate that is moved into proven bounds, which can only bring it nearer."""
        if self.interval is None:
            return self
        value, *ends = np.clip([self.value, *self.interval], low, high).tolist()
        return self._replace(value=value, interval=(ends[0], ends[1]))

    def fields(self) -> dict[str, Any]:
        """The fields of a `Result` that it fills."""
        return {name: getattr(self, name) for name in ("value", "by_type", "by_event", "interval")}


def summarize(game: Game, parts: Sequence[Sequence[Part]], sampled: bool) -> Summary:
    """Weigh parts[type][event]. If they are `sampled`, each is a stratum."""
    sign, events = game.recourse.sign, game.exposure.probabilities
    types = np.array([one.probability for one in game.opponents])
    mixed = [_mixture(row, events) for row in parts]
    scores = sign * np.array([game.risk.score(*one) for one in mixed]) + 0.0
    means = sign * types @ np.array([[one.payoffs @ one.chances for one in row] for row in parts])
    payoffs, chances = _mixture(mixed, types)
    distribution = Distribution.of(sign * payoffs, chances, game.recourse.maximize)
    value = distribution.mean if game.risk.neutral else float(types @ scores)
    names = (one.name for one in game.opponents)
    summary = Summary(
        value,
        distribution,
        dict(zip(names, scores.tolist(), strict=True)) if game.attacker.types else {},
        dict(zip(game.exposure.names, (means + 0.0).tolist(), strict=True)) if game.hazard else {},
    )
    if not sampled:
        return summary
    strata = [
        (weight * probability, _influence(game, part.payoffs, whole))
        for weight, row, whole in zip(types, parts, mixed, strict=True)
        for probability, part in zip(events, row, strict=True)
    ]
    margin = _margin(strata)
    return summary._replace(interval=(value - margin, value + margin), samples=len(payoffs))


def _mixture(parts: Sequence[Part], weights: Floats) -> Part:
    chances = [weight * part.chances for weight, part in zip(weights, parts, strict=True)]
    return Part(np.concatenate([part.payoffs for part in parts]), np.concatenate(chances))


def _influence(game: Game, payoffs: Floats, whole: Part) -> Floats:
    """Terms whose mean is the score, up to a constant: Rockafellar and Uryasev's form of CVaR."""
    risk = game.risk
    if risk.neutral:
        return payoffs
    quantile = Distribution.of(*whole, maximize=True).quantile(risk.tail)
    shortfall = np.maximum(quantile - payoffs, 0)
    return (1 - risk.weight) * payoffs - risk.weight * shortfall / risk.tail


def _margin(strata: list[tuple[float, Floats]]) -> float:
    """Half of Student's 95% interval for a weighted sum of means, with Welch's degrees."""
    from scipy.special import stdtrit

    varied = [(weight, terms) for weight, terms in strata if np.ptp(terms) > 0]
    variances = np.array([w**2 * terms.var(ddof=1) / len(terms) for w, terms in varied])
    if not variances.sum() > 0:
        return 0.0
    sizes = np.array([len(terms) for _, terms in varied])
    degrees = 1 / ((variances / variances.sum()) ** 2 / (sizes - 1)).sum()
    return float(stdtrit(degrees, 0.975) * np.sqrt(variances.sum()))
