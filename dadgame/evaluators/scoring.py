"""Lists or samples the outcomes of a pair of plans, within a time limit and until Ctrl-C."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from dadgame.game import Prospects
from dadgame.recourse.base import Recourse
from dadgame.results import Stop
from dadgame.runtime.clock import Clock, OutOfTime
from dadgame.uncertainty.expectation import outcomes
from dadgame.uncertainty.outcome_cache import remembering
from dadgame.uncertainty.sampling import sampled_payoffs

MAX_CELLS = 30_000
"""Past this many cells, an exact score gives way to sampling."""
GRACE = 0.1
"""The seconds that a score gets even when time is up, so that a quick one is still exact."""


class _GraceClock(Clock):
    """Stops nothing until `GRACE` after the first solve, which may have to load a kernel."""

    _checks, _due = 0, 0.0

    def check(self) -> None:
        self._checks += 1
        if self._checks <= 2:
            self._due = self.seconds + GRACE
        elif self.seconds >= self._due:
            super().check()


class Scoring:
    """Shares a clock among the steps of one evaluation, and records what cut any of them short."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.stopped: Stop | None = None

    def clock(self, share: float) -> Clock:
        """A clock with a share of the time left, of which there is none after Ctrl-C."""
        return Clock(0 if self.stopped == "interrupted" else share * self._clock.remaining)

    def note(self, stopped: Stop | None) -> None:
        """Record how a step ended."""
        if stopped is not None and self.stopped != "interrupted":
            self.stopped = stopped

    def exact(
        self, recourse: Recourse, prospects: Prospects, share: float
    ) -> list[tuple[float, float]] | None:
        """Each (payoff, chance). None if they are too many, also for this share of the time."""
        with self.step(share) as clock:
            cells = list(islice(outcomes(recourse.operation(), prospects, clock), MAX_CELLS + 1))
            if len(cells) <= MAX_CELLS:
                return cells
        return None

    def sampled(
        self, recourse: Recourse, prospects: Prospects, samples: int, seed: int
    ) -> list[float]:
        """The payoffs of random outcomes: as many as time allows, and at least two."""

        def draws(count: int) -> Iterator[float]:
            operate = remembering(recourse.operation())
            return islice(sampled_payoffs(operate, prospects, seed), count)

        payoffs: list[float] = []
        with self.step(1) as clock:
            for payoff in draws(samples):
                clock.check()
                payoffs.append(payoff)
        return payoffs if len(payoffs) >= 2 else list(draws(2))

    @contextmanager
    def step(self, share: float) -> Iterator[Clock]:
        """Run a step that is abandoned when its share of the time is up, or on Ctrl-C."""
        try:
            yield _GraceClock(self.clock(share).limit)
        except OutOfTime:
            self.note("time_limit")
        except KeyboardInterrupt:
            self.note("interrupted")
