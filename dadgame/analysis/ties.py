"""List the plans that the classic model cannot tell apart, without walking all plans."""

from collections.abc import Iterator, Sequence

import numpy as np

from dadgame.analysis.stages import finished
from dadgame.engine.clock import Clock
from dadgame.engine.response import responder
from dadgame.frozen import Bools, Units
from dadgame.game import Game

TIE = 1e-9
"""The share by which two values may differ and still count as equal."""


class TieFinder:
    """Finds the plans of a classic game that guarantee `payoff` and leave no hardening unused.

    A *threat* is a set of components whose loss leaves less than `payoff`. Every tied plan hardens
    a member of every threat, so the search branches on one threat's members at a time.
    """

    def __init__(self, classic: Game, payoff: float, clock: Clock) -> None:
        self._game, self._clock = classic, clock
        self._responder = responder(classic, TIE)
        self._target = payoff - TIE * abs(payoff)

    def plans(self, order: Sequence[int]) -> Iterator[Units]:
        """Each tied plan once. Spare budget goes to the components in `order`."""
        space = self._game.defenses
        pending = [iter([(space.least, space.most > space.least)])]
        while pending:
            self._clock.check()
            if (node := next(pending[-1], None)) is None:
                pending.pop()
                continue
            hardened, free = node
            free = free & (space.prices <= space.budget + space.slack[0] - space.prices @ hardened)
            response = finished(self._responder.respond(hardened, self._clock))
            if response.payoff < self._target:
                choices = np.flatnonzero(free & (response.attack > 0)).tolist()
            else:
                if space.allows(hardened) and not space.room(hardened).any():
                    yield hardened
                choices = [component for component in order if free[component]]
            pending.append(_children(hardened, free, choices))


def _children(hardened: Units, free: Bools, choices: list[int]) -> Iterator[tuple[Units, Bools]]:
    for component in choices:
        more, free = hardened.copy(), free.copy()
        more[component], free[component] = 1, False
        yield more, free
