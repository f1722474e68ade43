"""How the defender scores a distribution of payoffs."""

import attrs
import numpy as np

from dadgame.errors import share
from dadgame.frozen import Floats


@attrs.frozen
class CVaR:
    """score = weight × the mean of the worst `tail` share of outcomes + (1 − weight) × the mean."""

    tail: float
    weight: float = 1

    def __attrs_post_init__(self) -> None:
        share(self.tail, "defender.risk.tail", strict=True)
        share(self.weight, "defender.risk.weight")

    @property
    def neutral(self) -> bool:
        """Is the score simply the mean?"""
        return self.tail == 1 or self.weight == 0

    def of_worst(self, chance: Floats) -> Floats:
        """The weight that the score gives to the worst outcomes, up to this total chance."""
        return self.weight * np.minimum(chance / self.tail, 1) + (1 - self.weight) * chance

    def score(self, payoffs: Floats, chances: Floats) -> Floats:
        """The score of each row of chances[..., outcome] over the same payoffs[outcome]."""
        if self.neutral:
            return np.asarray(chances @ payoffs)
        order = np.argsort(payoffs, kind="stable")
        payoffs, chances = payoffs[order], chances[..., order]
        worse = chances.cumsum(axis=-1) - chances
        in_tail = np.minimum(np.maximum(self.tail - worse, 0), chances) / self.tail
        return np.asarray((self.weight * in_tail + (1 - self.weight) * chances) @ payoffs)


MEAN = CVaR(1)
