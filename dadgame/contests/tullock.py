"""The ratio contest."""

import math

import attrs

from dadgame.contests.base import TwoStateContest, logistic
from dadgame.errors import number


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
