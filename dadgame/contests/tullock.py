"""The ratio contest."""

import math

import attrs
import numpy as np

from dadgame.contests.base import TwoStateContest, logistic
from dadgame.contests.curve import Curve, falling
from dadgame.errors import DadgameError, number
from dadgame.frozen import Floats


@attrs.frozen
class Tullock(TwoStateContest):
    """Survives with chance w(d+b)^m / (w(d+b)^m + a^m). The defaults give d / (d + a).

    `intensity` m says how decisive a lead is, `advantage` w how much more the defender's effort
    counts, and `baseline` b how many units an undefended component is worth.
    """

    intensity: float = 1
    advantage: float = 1
    baseline: float = 0

    def __attrs_post_init__(self) -> None:
        number(self.intensity, "The Tullock contest's intensity", strict=True)
        number(self.advantage, "The Tullock contest's advantage", strict=True)
        number(self.baseline, "The Tullock contest's baseline")

    def survival(self, defense: float, attack: float) -> float:
        strength = defense + self.baseline
        if attack == 0:
            return 1.0
        if strength == 0:
            return 0.0
        if self.intensity == 1:
            return self.advantage * strength / (self.advantage * strength + attack)
        lead = math.log(attack) - math.log(strength)
        return logistic(self.intensity * lead - math.log(self.advantage))

    def curve(self) -> Curve:
        """The contest at fractional units: a log-logistic curve in either player's amount."""
        if self.baseline == 0:
            raise DadgameError(
                "The Tullock contest without a baseline jumps at zero: the tiniest attack destroys "
                "an undefended component. Set a positive baseline, such as contest.baseline = 0.5, "
                "or set continuous = false."
            )
        return Curve(self._survivals)

    def _survivals(self, defense: Floats, attack: Floats) -> Floats:
        strength = defense + self.baseline
        if self.intensity == 1:
            return np.asarray(1 / (1 + attack / (self.advantage * strength)))
        with np.errstate(divide="ignore"):
            lead = np.log(attack) - np.log(strength)
        return falling(self.intensity * lead - math.log(self.advantage))
