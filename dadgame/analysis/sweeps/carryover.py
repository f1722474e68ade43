"""What a worker keeps from one point of a sweep for the next.

Which points a worker gets depends on `jobs`, and on where a sweep was resumed. So it keeps only
what cannot change an answer. Pooled attacks and warm-started outcomes could, by breaking a tie
between plans another way.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from dadgame.game import Game
from dadgame.io.scenario import Scenario
from dadgame.players import Operator
from dadgame.recourse.black_box import BlackBox
from dadgame.uncertainty import memory


class Carryover:
    """The operator, and its outcomes if each is the same whatever was solved before it."""

    def __init__(self) -> None:
        self._latest: tuple[object, Operator] | None = None
        self._outcomes = memory.PerOperator(memory.OutcomeTable)

    @contextmanager
    def game(self, scenario: Scenario) -> Iterator[Game]:
        """The game at one point of the sweep, to be solved inside the block."""
        inputs = scenario.operator_inputs
        if self._latest is not None and self._latest[0] == inputs:
            scenario = scenario.with_operator(self._latest[1])
        game = scenario.game()
        self._latest, recourse = (inputs, game.operator), game.recourse
        repeatable = isinstance(recourse, BlackBox) or recourse.concurrency.startswith("processes")
        with memory.only(self._outcomes if repeatable else None):
            yield game
