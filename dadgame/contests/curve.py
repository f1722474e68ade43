"""What a contest declares so that its chances can be bounded between any two amounts."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dadgame.contests.base import Contest, checked_probabilities
from dadgame.errors import DadgameError, unknown
from dadgame.frozen import Floats

SHAPES = ("monotone", "s-shaped")


class Curve(NamedTuple):
    """A component of `parts` equal parts, each of which survives on its own with chance `survival`.

    That chance never falls with defense and never rises with attack.
    """

    survival: Callable[[Floats, Floats], Floats]
    """Takes arrays of defense and attack that broadcast."""
    s_shaped: bool = True
    """Survival in the defense, and failure in the attack, is convex and then concave. Either
    stretch may be missing, and there may be a jump at 0."""
    parts: int = 1
    compiled: bool = True
    """False if `survival` makes a Python call for each entry."""


def curve_of(contest: Contest) -> Curve:
    """The contest's own `curve()`, or one from the `shape` that its author vouches for.

    For any other contest, the error says why it has none and what to set.
    """
    if _formula_is_current(contest):
        curve: Curve = contest.curve()  # type: ignore[attr-defined]
        return curve
    if tuple(contest.states) != (0, 1):
        raise DadgameError(
            f"The contest {contest!r} has states other than 0 and 1, which can be bounded at "
            "fractional units for Binomial only. Use Binomial, or set continuous = false."
        )
    function = getattr(contest, "function", contest)
    shape = getattr(function.func if isinstance(function, partial) else function, "shape", None)
    if shape is None:
        raise DadgameError(
            f"Nothing is known about the contest {contest!r} between the amounts that are tried, "
            "so no bound can be proven. If defense never lowers its chance of surviving and attack "
            'never raises it, give it the attribute shape = "monotone". Or set continuous = false.'
        )
    if shape not in SHAPES:
        raise DadgameError(f"For the contest {contest!r}: {unknown('shape', shape, SHAPES)}")
    return Curve(partial(_one_by_one, contest), shape == "s-shaped", compiled=False)


def falling(exponent: Floats) -> Floats:
    """1 / (1 + exp(exponent)) for arrays, without overflow."""
    return np.asarray(1 / (1 + np.exp(np.minimum(exponent, 700))))


def _formula_is_current(contest: Contest) -> bool:
    """Is there a `curve` that no subclass has outdated by changing the chances?"""
    for ancestor in type(contest).__mro__:
        if "curve" in vars(ancestor):
            return True
        if vars(ancestor).keys() & {"survival", "probabilities"}:
            break
    return False


def _one_by_one(contest: Any, defense: Floats, attack: Floats) -> Floats:
    defense, attack = np.broadcast_arrays(defense, attack)
    pairs = list(zip(defense.ravel().tolist(), attack.ravel().tolist(), strict=True))
    try:
        chances = np.array([contest.probabilities(*pair)[1] for pair in pairs], dtype=float)
    except Exception:
        chances = np.array([np.nan])
    if not ((chances >= 0) & (chances <= 1)).all():  # the slow way names the fault
        chances = np.array([checked_probabilities(contest, *pair)[1] for pair in pairs])
    return chances.reshape(defense.shape)
