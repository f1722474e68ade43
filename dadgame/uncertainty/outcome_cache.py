"""Solved outcomes, kept so that none is solved twice."""

from functools import lru_cache

import numpy as np

from dadgame.frozen import Floats
from dadgame.recourse.base import Operation, Outcome


def remembering(operate: Operation) -> Operation:
    """The same operation, answering from memory for states that it has met lately."""

    @lru_cache(maxsize=100_000)
    def recall(states: bytes) -> Outcome:
        return operate(np.frombuffer(states))

    def operate_once(states: Floats) -> Outcome:
        return recall(states.tobytes()) if len(states) <= 200 else operate(states)

    return operate_once
