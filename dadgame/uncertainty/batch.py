"""Solves the operator's problem for many outcomes at a time."""

from collections.abc import Sequence

from dadgame.frozen import Floats, Ints
from dadgame.recourse.base import Outcome, Recourse, Screening


class BatchSolver:
    """Answers in the order asked. The same requests get the same answers on any `threads`."""

    def __init__(self, recourse: Recourse, threads: int = 1) -> None:
        self._operate = recourse.operation()
        self.screens = isinstance(self._operate, Screening)
        """Can `screen` be called?"""

    def solve(self, outcomes: Sequence[Floats]) -> list[Outcome]:
        """The optimum at each set of states."""
        return [self._operate(states) for states in outcomes]

    def screen(self, requests: Sequence[tuple[Floats, Ints]]) -> list[Floats]:
        """`Screening.screen` for each request."""
        assert isinstance(self._operate, Screening)
        return [self._operate.screen(*request) for request in requests]
