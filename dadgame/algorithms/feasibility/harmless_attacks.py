"""The doubt that takes solving the operator's problem: whether any attack matters."""

import math
from contextlib import suppress
from weakref import WeakValueDictionary

import numpy as np

from dadgame.doubts import doubt
from dadgame.errors import DadgameError
from dadgame.game import Game
from dadgame.recourse.base import Recourse
from dadgame.recourse.network.doubts import in_routes
from dadgame.recourse.network.operators import NetworkRecourse

QUICK_COMPONENTS = 20_000
"""The largest network that is checked unasked. Other operators may take any time."""

_checked: WeakValueDictionary[int, Recourse] = WeakValueDictionary()
"""By `id`, since an analysis solves many games that share one operator."""


def doubt_harmless_attacks(game: Game, thorough: bool = False) -> None:
    """Tell of a symptom of mistakes that the other checks miss, such as too low a penalty."""
    recourse, count = game.recourse, len(game.components)
    quick = isinstance(recourse, NetworkRecourse) and count <= QUICK_COMPONENTS
    if not (count and (thorough or (quick and id(recourse) not in _checked)) and recourse.monotone):
        return
    if quick:
        _checked[id(recourse)] = recourse
    with suppress(DadgameError):  # with everything lost, the problem may have no solution
        operate = recourse.operation()
        whole, lost = operate(np.ones(count)).payoff, operate(np.zeros(count)).payoff
        if math.isclose(whole, lost) and not _cut(game):
            doubt(
                f"The {recourse.quantity} is the same with every component lost, so no attack "
                "matters. Check `vulnerable`, and that any penalty is above the cost of a route."
            )


def _cut(game: Game) -> bool:
    """Has the network already raised a doubt about a missing route?"""
    if not (isinstance(flow := game.recourse, NetworkRecourse) and flow.source and flow.sink):
        return False
    ends = (flow.network.select(list(nodes), "") for nodes in (flow.source, flow.sink))
    return any(in_routes(flow.network, next(ends), next(ends), "capacity" in flow.reads))
