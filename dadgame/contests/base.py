"""What a contest is, and the checks that every contest passes when it is used."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

import attrs
import numpy as np

from dadgame.errors import DadgameError
from dadgame.frozen import Floats
from dadgame.limits import MAX_STATES


class Contest(ABC):
    """Turns both players' units on a component into a distribution over its states."""

    states: Sequence[float]
    """The shares of capacity that can be left, increasing, from 0 to 1."""

    @abstractmethod
    def probabilities(self, defense: float, attack: float) -> Sequence[float]:
        """The chance of each of `states`."""


class TwoStateContest(Contest):
    """A contest in which the component survives whole or not at all."""

    states = (0.0, 1.0)

    @abstractmethod
    def survival(self, defense: float, attack: float) -> float:
        """The chance of surviving."""

    def probabilities(self, defense: float, attack: float) -> Sequence[float]:
        survival = self.survival(defense, attack)
        return (1 - survival, survival)


@attrs.frozen(repr=False)
class FunctionContest(TwoStateContest):
    """A user's function of (defense, attack) that returns the chance of surviving."""

    function: Callable[[float, float], float]

    def survival(self, defense: float, attack: float) -> float:
        return self.function(defense, attack)

    def __repr__(self) -> str:
        return getattr(self.function, "__name__", repr(self.function))


ContestLike = Contest | Callable[[Any, Any], float]


def as_contest(given: Any) -> Contest:
    """Accept a contest, any object with its two members, or a survival function."""
    if isinstance(given, type):
        raise DadgameError(f"The contest {given.__name__} is a class. Write {given.__name__}().")
    if hasattr(given, "states") and hasattr(given, "probabilities"):
        contest: Contest = given
        return contest
    if callable(given):
        return FunctionContest(given)
    raise DadgameError(
        f"{given!r} is not a contest. Give one such as Tullock(), a function of (defense, attack), "
        "or an object with `states` and `probabilities(defense, attack)`."
    )


def checked_states(contest: Contest) -> Floats:
    """The contest's states, once they are known to increase within [0, 1]."""
    try:
        states = [float(state) for state in contest.states]
    except (TypeError, ValueError):
        states = []
    rising = all(low < high for low, high in pairwise(states))
    if not (0 < len(states) <= MAX_STATES and rising and states[0] >= 0 and states[-1] <= 1):
        raise DadgameError(
            f"A contest's states must be 1 to {MAX_STATES} increasing numbers from 0 to 1, "
            f"such as [0, 0.5, 1], not {contest.states!r}."
        )
    return np.array(states)


def checked_probabilities(contest: Contest, defense: float, attack: float) -> Floats:
    """The contest's answer, once it is known to be a distribution over its states."""
    try:
        chances = [float(chance) for chance in contest.probabilities(defense, attack)]
    except DadgameError:
        raise
    except Exception as error:
        fault = f"raised {type(error).__name__}: {error}. Make it return a probability there"
        raise _faulty(contest, defense, attack, fault) from error
    if len(chances) != len(contest.states):
        fault = (
            f"gives {len(chances)} probabilities for {len(contest.states)} states. Give one each"
        )
    elif any(math.isnan(chance) for chance in chances):
        fault = "gives NaN. Make it return a probability there"
    elif outside := [chance for chance in chances if not -1e-12 <= chance <= 1 + 1e-12]:
        fault = f"gives the probability {outside[-1]:g}. Keep it from 0 to 1"
    elif abs(sum(chances) - 1) > 1e-9:
        fault = f"gives probabilities that sum to {sum(chances):.10g}. Make them sum to 1"
    else:
        clipped = np.clip(chances, 0.0, 1.0)
        return np.asarray(clipped / clipped.sum())
    raise _faulty(contest, defense, attack, fault)


def checked_row(contest: Contest, defense: float, most_attack: int) -> Floats:
    """[attack, state]: `checked_probabilities` at every whole attack, checked all at once."""
    attacks = range(most_attack + 1)
    with suppress(Exception):
        chances = np.array([[*contest.probabilities(defense, attack)] for attack in attacks], float)
        in_range = ((chances >= -1e-12) & (chances <= 1 + 1e-12)).all()
        whole = (abs(chances.sum(axis=1) - 1) <= 1e-9).all()
        if chances.shape == (len(attacks), len(contest.states)) and in_range and whole:
            clipped = chances.clip(0.0, 1.0)
            return np.asarray(clipped / clipped.sum(axis=1, keepdims=True))
    # Something is wrong, and asking one by one says what.
    return np.array([checked_probabilities(contest, defense, attack) for attack in attacks])


def _faulty(contest: Contest, defense: float, attack: float, fault: str) -> DadgameError:
    return DadgameError(
        f"At {defense:g} defense and {attack:g} attack units, the contest {contest!r} {fault}."
    )


def logistic(exponent: float) -> float:
    """1 / (1 + exp(exponent)), without overflow."""
    if exponent > 0:
        small = math.exp(-exponent)
        return small / (1 + small)
    return 1 / (1 + math.exp(exponent))
