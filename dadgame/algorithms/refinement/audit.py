"""A search for the best response that needs no big-M."""

from collections.abc import Callable

import numpy as np

from dadgame.frozen import Bools, Units
from dadgame.players import AllocationSpace
from dadgame.runtime.clock import Clock


def cover_attacks(
    space: AllocationSpace, used_under: Callable[[Units], Bools], clock: Clock
) -> None:
    """Call `used_under` on enough feasible attacks that a best response is among them.

    It returns the components that the operator uses under an attack. More units on the others
    leave its solutions feasible, so only more units on a used component can do more harm.
    """
    only_rise = (space.rows >= 0).all(axis=1)
    rows, limits = space.rows[only_rise], (space.row_high + space.slack)[only_rise]
    pending = [(space.least, space.most > space.least)]
    while pending:
        clock.check()
        attack, unsettled = pending.pop()
        fits = ((rows @ attack)[:, None] + rows <= limits[:, None]).all(axis=0)
        unsettled = unsettled & fits & (attack < space.most)
        branches = unsettled & used_under(attack) if space.allows(attack) else unsettled
        for component in np.flatnonzero(branches):
            stronger = attack.copy()
            stronger[component] += 1
            pending.append((stronger, unsettled.copy()))
            unsettled[component] = False
