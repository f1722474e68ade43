"""The contest of independent attempts."""

import attrs

from dadgame.contests.base import TwoStateContest
from dadgame.errors import number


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
