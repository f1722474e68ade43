"""Random outcomes: one uniform number for each component decides its state."""

from collections.abc import Iterator, Sequence

import numpy as np

from dadgame.frozen import Floats, Ints, Units
from dadgame.game import Game, Prospects
from dadgame.recourse.base import Batching, Operation
from dadgame.runtime.clock import Clock
from dadgame.uncertainty.expectation import extreme_states
from dadgame.uncertainty.outcome_cache import remembering
from dadgame.uncertainty.summary import Part, Summary, summarize

BATCH_ENTRIES = 50_000
"""Outcomes × components that are solved between two looks at the clock."""


def state_numbers(chances: Floats, draws: Floats) -> Ints:
    """The state, by its number, that each of draws[..., component] in [0, 1) picks.

    A higher draw never picks a lower state, so one more unit changes few of a plan's samples.
    """
    thresholds = chances.cumsum(axis=1)
    numbers = np.zeros(draws.shape, dtype=np.int8)
    for threshold in (thresholds[:, :-1] / thresholds[:, -1:]).T:
        numbers += threshold <= draws
    return numbers  # type: ignore[return-value]


def allocation(weights: Floats, size: int) -> Ints:
    """Samples for each stratum: `size` in all, but at least two each.

    They follow the square root of the weight, since rare events tend to vary more.
    """
    spare, shares = max(size - 2 * len(weights), 0), np.sqrt(weights).cumsum()
    return np.asarray(2 + np.diff(np.round(spare * shares / shares[-1]), prepend=0), np.int64)


class Sampler:
    """An endless, seeded series of independent outcomes."""

    def __init__(self, prospects: Prospects, seed: int | Sequence[int]) -> None:
        worst, self._best = extreme_states(prospects)
        self.uncertain = np.flatnonzero(worst < self._best)
        self._prospects, self._generator = prospects, np.random.default_rng(seed)

    def draw(self, count: int) -> Floats:
        """[outcome, component]: the next states."""
        (levels, chances), uncertain = self._prospects, self.uncertain
        draws = self._generator.random((count, len(uncertain)))
        states = np.tile(self._best, (count, 1))
        states[:, uncertain] = levels[uncertain, state_numbers(chances[uncertain], draws)]
        return states


def sampled_payoffs(operate: Operation, prospects: Prospects, seed: int) -> Iterator[float]:
    """The payoffs of a `Sampler`'s outcomes, one at a time."""
    sampler = Sampler(prospects, seed)
    while True:
        yield operate(sampler.draw(1)[0]).payoff


class Strata:
    """The outcomes of a pair of plans under each type and event, as a weighted list."""

    def __init__(self, game: Game, defense: Units, attack: Units) -> None:
        played = game.by_type(attack)
        self.prospects = [each for one, row in played for each in one.game.events(defense, row)]
        types = [one.probability for one, _ in played]
        self.weights = np.outer(types, game.exposure.probabilities).ravel()
        self._events = len(game.exposure.names)

    def by_type(self, parts: Sequence[Part]) -> list[Sequence[Part]]:
        """One part for each stratum, as parts[type][event]."""
        return [parts[at : at + self._events] for at in range(0, len(parts), self._events)]

    def samplers(self, seed: int) -> list[Sampler]:
        """An independent sampler for each stratum."""
        return [Sampler(one, [seed, at]) for at, one in enumerate(self.prospects)]

    def mixed(self, seed: int) -> Iterator[Floats]:
        """An endless series of outcomes, each from a stratum that is drawn by its weight."""
        samplers, generator = self.samplers(seed), np.random.default_rng([seed, len(self.weights)])
        while True:
            for stratum in generator.choice(len(samplers), 100, p=self.weights):
                yield samplers[stratum].draw(1)[0]

    def sizes(self, samples: int) -> Ints:
        """How many of the samples each stratum gets. One without chance needs next to none."""
        varies = np.array([((one.chances > 0).sum(axis=1) > 1).any() for one in self.prospects])
        return allocation(self.weights * (varies | ~varies.any()), samples)


class Estimator:
    """The score of a pair of plans from stratified samples, which can be stopped at any time."""

    def __init__(self, game: Game, defense: Units, attack: Units, seed: int) -> None:
        self._game, self._strata = game, Strata(game, defense, attack)
        self._samplers = self._strata.samplers(seed)
        self._payoffs: list[list[float]] = [[] for _ in self._samplers]
        self._operation = game.recourse.operation()
        self._operate = remembering(self._operation)

    def extend(self, samples: int, clock: Clock) -> None:
        """Draw until there are so many in all. The strata grow in step."""
        sizes, batch = self._strata.sizes(samples), 1
        if isinstance(self._operation, Batching):
            batch = max(BATCH_ENTRIES // max(len(self._game.components), 1), 1)
        share = 0.0
        while share < 1:
            share = min(1.25 * share + batch / samples, 1)
            for stratum, size in enumerate(sizes):
                while (missing := int(share * size) - len(self._payoffs[stratum])) > 0:
                    clock.check()
                    self._draw(stratum, min(missing, batch))

    def summary(self) -> Summary:
        """The estimate so far. A stratum gets two samples even if time was up."""
        for stratum, payoffs in enumerate(self._payoffs):
            if len(payoffs) < 2:
                self._draw(stratum, 2 - len(payoffs))
        parts = self._strata.by_type([*map(Part.of_samples, self._payoffs)])
        return summarize(self._game, parts, sampled=True)

    def _draw(self, stratum: int, count: int) -> None:
        states = self._samplers[stratum].draw(count)
        if isinstance(self._operation, Batching):
            self._payoffs[stratum] += self._operation.payoffs(states).tolist()
        else:
            self._payoffs[stratum] += [self._operate(row).payoff for row in states]
