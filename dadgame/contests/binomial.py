"""The contest over a component with several equal parts."""

import math
from collections.abc import Sequence

import attrs

from dadgame.contests.base import Contest, as_contest, checked_probabilities
from dadgame.contests.curve import Curve, curve_of
from dadgame.contests.tullock import Tullock
from dadgame.errors import DadgameError, whole
from dadgame.limits import MAX_STATES


def _parts(given: int) -> int:
    return whole(given, "The binomial contest's parts", 1, MAX_STATES - 1)


@attrs.frozen
class Binomial(Contest):
    """Each of `parts` equal parts survives on its own, by the two-state contest `base`."""

    parts: int = attrs.field(converter=_parts)
    base: Contest = attrs.field(factory=Tullock, converter=as_contest)

    def __attrs_post_init__(self) -> None:
        if tuple(self.base.states) != (0, 1):
            raise DadgameError(
                f"The binomial contest's base must have the states 0 and 1, which {self.base!r} "
                "does not. Use a contest such as Tullock."
            )

    @property
    def states(self) -> Sequence[float]:  # type: ignore[override]
        return tuple(left / self.parts for left in range(self.parts + 1))

    def probabilities(self, defense: float, attack: float) -> Sequence[float]:
        failure, survival = checked_probabilities(self.base, defense, attack).tolist()
        return [
            math.comb(self.parts, left) * survival**left * failure ** (self.parts - left)
            for left in range(self.parts + 1)
        ]

    def curve(self) -> Curve:
        """The contest at fractional units: that of `base`, for each part."""
        return curve_of(self.base)._replace(parts=self.parts)
