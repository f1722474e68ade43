"""Lists or samples the outcomes of a pair of plans, within a time limit and until Ctrl-C."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

import numpy as np

from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.runtime.clock import Clock, OutOfTime, Stopped
from dadgame.uncertainty import reach
from dadgame.uncertainty.expectation import outcomes
from dadgame.uncertainty.memory import recalling
from dadgame.uncertainty.outcome_cache import remembering
from dadgame.uncertainty.sampling import Estimator, Strata
from dadgame.uncertainty.summary import Part, Summary, summarize

MAX_CELLS = 30_000
"""Past this many cells, an exact score gives way to sampling."""
GRACE = 0.1
"""The seconds that a score gets even when time is up, so that a quick one is still exact."""


def cell_limit(game: Game, strata: Strata) -> int | None:
    """How many cells of a stratum to list; None if a hazard makes that not worth trying.

    With extensions, whatever `solve` scores exactly must be listed here too.
    """
    if not (game.extensions or reach.has_hazards(game)):
        return MAX_CELLS
    most, operate = reach.most_cells(game), game.recourse.operation()
    for states, chances in strata.prospects:
        if reach.cell_count(game, operate, states, chances > 0, 4 * most) > 4 * most:
            return None
    return 10 * most if game.extensions else MAX_CELLS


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
        self.stopped: Stopped | None = None

    def clock(self, share: float) -> Clock:
        """A clock with a share of the time left, of which there is none after Ctrl-C."""
        return Clock(0 if self.stopped == "interrupted" else share * self._clock.remaining)

    def note(self, stopped: Stopped | None) -> None:
        """Record how a step ended."""
        if stopped is not None and self.stopped != "interrupted":
            self.stopped = stopped

    def listed(self, game: Game, defense: Units, attack: Units, share: float) -> Summary | None:
        """The exact score. None if the cells are too many, also for this share of the time."""
        strata, operate = Strata(game, defense, attack), recalling(game.recourse)
        if (most := cell_limit(game, strata)) is None:
            return None
        operate, parts = remembering(operate) if len(strata.weights) > 1 else operate, []
        with self.step(share) as clock:
            for prospects in strata.prospects:
                cells = list(islice(outcomes(operate, prospects, clock), most + 1))
                if len(cells) > most:
                    return None
                parts.append(Part(*np.array(cells).T))
            return summarize(game, strata.by_type(parts), sampled=False)
        return None

    def sampled(
        self, game: Game, defense: Units, attack: Units, samples: int, seed: int
    ) -> Summary:
        """The score from random outcomes: as many as time allows, and at least two."""
        estimator = Estimator(game, defense, attack, seed)
        with self.step(1) as clock:
            estimator.extend(samples, clock)
        return estimator.summary()

    @contextmanager
    def step(self, share: float) -> Iterator[Clock]:
        """Run a step that is abandoned when its share of the time is up, or on Ctrl-C."""
        try:
            yield _GraceClock(self.clock(share).limit)
        except OutOfTime:
            self.note("time_limit")
        except KeyboardInterrupt:
            self.note("interrupted")
