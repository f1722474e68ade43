"""The contest of the classic model."""

from typing import NoReturn

import attrs

from dadgame.contests.base import TwoStateContest
from dadgame.errors import DadgameError


@attrs.frozen
class Perfect(TwoStateContest):
    """A defended component always survives, and an undefended one falls to any attack."""

    def survival(self, defense: float, attack: float) -> float:
        return float(attack == 0 or defense > 0)

    def curve(self) -> NoReturn:
        """There is none, and the error says why."""
        raise DadgameError(
            "The perfect contest jumps at zero: the tiniest defense makes a component safe. Set "
            "continuous = false, or use a formula such as Tullock with a positive baseline."
        )
