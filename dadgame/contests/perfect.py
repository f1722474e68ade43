"""The contest of the classic model."""

import attrs

from dadgame.contests.base import TwoStateContest


@attrs.frozen
class Perfect(TwoStateContest):
    """A defended component always survives, and an undefended one falls to any attack."""

    def survival(self, defense: float, attack: float) -> float:
        return float(attack == 0 or defense > 0)
