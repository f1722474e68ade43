"""The difference contest."""

import attrs

from dadgame.contests.base import TwoStateContest, logistic
from dadgame.errors import number


@attrs.frozen
class Logistic(TwoStateContest):
    """Survives an attack with chance 1 / (1 + exp(m(a − d − b))), and for certain if a = 0.

    `intensity` m says how decisive a lead is, and `baseline` b is the defender's head start.
    """

    intensity: float = 1
    baseline: float = 0

    def __attrs_post_init__(self) -> None:
        number(self.intensity, "The logistic contest's intensity", strict=True)
        number(self.baseline, "The logistic contest's baseline", -float("inf"))

    def survival(self, defense: float, attack: float) -> float:
        if attack == 0:
            return 1.0
        return logistic(self.intensity * (attack - defense - self.baseline))
