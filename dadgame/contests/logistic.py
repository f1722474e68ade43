"""The difference contest."""

import attrs
import numpy as np

from dadgame.contests.base import TwoStateContest, logistic
from dadgame.contests.curve import Curve, falling
from dadgame.errors import number
from dadgame.frozen import Floats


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

    def curve(self) -> Curve:
        """The contest at fractional units: a logistic curve, after a jump at attack 0."""
        return Curve(self._survivals)

    def _survivals(self, defense: Floats, attack: Floats) -> Floats:
        attacked = falling(self.intensity * (attack - defense - self.baseline))
        return np.where(attack == 0, 1.0, attacked)
