"""Makes a plan from another game fit a player's limits in this one."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dadgame.errors import DadgameError, number
from dadgame.frozen import Units
from dadgame.players.space import AllocationSpace


def fitted(space: AllocationSpace, plan: Units) -> Units:
    """The plan within its caps, with units taken off until it overspends nothing.

    A constraint that asks for more units may still be unmet.
    """
    units: Units = np.clip(plan, space.least, space.most).astype(space.most.dtype)
    rising = (space.rows >= 0).all(axis=1)
    for weights, limit, slack in zip(
        space.rows[rising], space.row_high[rising], space.slack[rising], strict=True
    ):
        while (excess := weights @ units - limit) > slack:
            spare = (units - space.least) * (weights > 0)
            if not spare.any():
                break
            fullest = spare.argmax()
            step = min(excess / weights[fullest], spare[fullest]) if space.continuous else 1
            units[fullest] = max(units[fullest] - step, space.least[fullest])
    return units


def starting_defense(space: AllocationSpace, start: Any) -> Units | None:
    """A feasible plan near a defense or a result, or None if taking units off gives none."""
    for holder in ("imperfect", "solution", "defense"):
        start = getattr(start, holder, start)
    if start is None:
        return None
    if not isinstance(start, Mapping):
        raise DadgameError(
            f"`start` is a defense, as in {{'a->b': 2}}, or an earlier result, not {start!r:.80}."
        )
    plan = np.zeros(len(space.components))
    plan[space.components.indices(start, "`start`")] = [
        number(units, f"`start` on {key!r}") for key, units in start.items()
    ]
    units = fitted(space, plan)
    return units if space.allows(units) else None
