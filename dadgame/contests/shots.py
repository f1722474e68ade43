"""The contest of independent attempts."""

import attrs
import numpy as np

from dadgame.contests.base import TwoStateContest
from dadgame.contests.curve import Curve
from dadgame.errors import number
from dadgame.frozen import Floats


@attrs.frozen
class Shots(TwoStateContest):
    """Survives with chance (1 − h(1−r)^d)^a.

    Each attack unit destroys the component with chance `hit` h, and each defense unit takes the
    share `mitigation` r off that chance.
    """

    hit: float
    mitigation: float = 0

    def __attrs_post_init__(self) -> None:
        number(self.hit, "The shots contest's hit", most=1)
        number(self.mitigation, "The shots contest's mitigation", most=1)

    def survival(self, defense: float, attack: float) -> float:
        return float((1 - self.hit * (1 - self.mitigation) ** defense) ** attack)

    def curve(self) -> Curve:
        """The contest at fractional units.

        It is exponential in the attack. Its slope in the defense is a multiple of u(1 − u)^(a−1)
        with u = h(1−r)^d, which has one peak at most.
        """
        return Curve(self._survivals)

    def _survivals(self, defense: Floats, attack: Floats) -> Floats:
        return np.asarray((1 - self.hit * (1.0 - self.mitigation) ** defense) ** attack)
