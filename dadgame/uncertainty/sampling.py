"""Monte Carlo scoring, for plans under which too much is uncertain to be exact."""

from collections.abc import Iterator

import numpy as np

from dadgame.frozen import Floats
from dadgame.game import Prospects
from dadgame.recourse.base import Operation
from dadgame.uncertainty.expectation import extreme_states


def sampled_payoffs(operate: Operation, prospects: Prospects, seed: int) -> Iterator[float]:
    """The payoff at each of `sampled_states`."""
    return (operate(states).payoff for states in sampled_states(prospects, seed))


def sampled_states(prospects: Prospects, seed: int) -> Iterator[Floats]:
    """An endless, seeded series of independent outcomes."""
    worst, best = extreme_states(prospects)
    uncertain = np.flatnonzero(worst < best)
    thresholds = prospects.chances[uncertain].cumsum(axis=1)
    generator = np.random.default_rng(seed)
    while True:
        draws = generator.random((len(uncertain), 1)) * thresholds[:, -1:]
        states = best.copy()
        states[uncertain] = prospects.states[uncertain, (thresholds <= draws).sum(axis=1)]
        yield states


def confidence_interval(values: list[float]) -> tuple[float, float]:
    """Student's 95% interval for the mean."""
    from scipy.special import stdtrit

    error = np.std(values, ddof=1) / np.sqrt(len(values))
    reach = float(stdtrit(len(values) - 1, 0.975) * error)
    return float(np.mean(values)) - reach, float(np.mean(values)) + reach
