"""Proven bounds on a score, which tighten as the cells with the largest error are split."""

import heapq
import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np

from dadgame.errors import DadgameError
from dadgame.frozen import Floats
from dadgame.game import Game, Prospects
from dadgame.players.risk import CVaR
from dadgame.recourse.base import Outcome
from dadgame.runtime.clock import Clock
from dadgame.uncertainty.cells import Box, Halves, Splitter
from dadgame.uncertainty.penalty import Penalized, PenaltyBound

_LEVELS = 16


class Bracket(NamedTuple):
    """In a cell, the payoff is from `worst` to `best`, and its mean from `lower` to `upper`."""

    worst: float
    lower: float
    upper: float
    best: float
    deviation: float
    """The payoff is never below some variable in that range with a mean of at least `lower` and
    at most this standard deviation."""


class _BracketedCell(NamedTuple):
    event: int
    chance: float
    bracket: Bracket
    halves: Halves[Outcome] | None
    penalized: Penalized | None = None


class ScoreInterval:
    """Bounds on the score of a mixture of events, one of `prospects` for each.

    A monotone operator is bounded by a cell's extreme states, a concave one from above by its mean
    states (Jensen), and a linear program from below by the `penalty` bound. Of any other, only the
    cells of a single outcome and its `payoff_range` are known.
    """

    def __init__(
        self, game: Game, prospects: Sequence[Prospects], penalty: PenaltyBound | None = None
    ) -> None:
        self._game, self._prospects, self._penalty = game, prospects, penalty
        self._operate = operate = game.recourse.operation()
        self._splitters = [Splitter(operate, one.states, one.chances > 0) for one in prospects]
        self._turn = count()
        self._cells: list[tuple[float, int, _BracketedCell]] = []
        for event, chance in enumerate(game.exposure.probabilities.tolist()):
            self._keep(self._cell(event, chance, self._splitters[event].root))

    def tighten(self, splits: int, clock: Clock) -> None:
        """Split so many more cells, each time the one with the largest chance × error."""
        for _ in range(splits):
            clock.check()
            parent = self._cells[0][2]
            if parent.halves is None:
                return
            shares = parent.halves.shares(self._prospects[parent.event].chances)
            children = [
                self._cell(parent.event, parent.chance * share, half, parent)
                for share, half in zip(
                    shares, (parent.halves.lower, parent.halves.upper), strict=True
                )
            ]
            heapq.heappop(self._cells)
            for child in children:
                self._keep(child)

    @property
    def lower(self) -> float:
        """No lower score is possible."""
        return least_score(self._game.risk, *self._table())

    @property
    def upper(self) -> float:
        """No higher score is possible: spreading a cell about its mean can only lower it."""
        chances, brackets = self._table()
        if not np.isfinite(brackets[:, 2]).all():
            return math.inf
        return float(self._game.risk.score(brackets[:, 2], chances))

    def _table(self) -> tuple[Floats, Floats]:
        cells = [cell for *_, cell in self._cells]
        return np.array([one.chance for one in cells]), np.array([one.bracket for one in cells])

    def _keep(self, cell: _BracketedCell) -> None:
        error = min(cell.bracket.upper - cell.bracket.lower, 1e100) if cell.halves else -1
        heapq.heappush(self._cells, (-cell.chance * error, next(self._turn), cell))

    def _cell(
        self, event: int, chance: float, box: Box[Outcome], parent: _BracketedCell | None = None
    ) -> _BracketedCell:
        recourse, splitter = self._game.recourse, self._splitters[event]
        outcome = splitter.solve(box)
        states, chances = (part[splitter.uncertain] for part in self._prospects[event])
        chances = chances * ((states >= box.low[:, None]) & (states <= box.high[:, None]))
        means = ((chances * states).sum(axis=1) / chances.sum(axis=1)).clip(box.low, box.high)
        if (halves := splitter.split(box, outcome, box.high - means + 1e-12)) is None:
            value = outcome.payoff
            return _BracketedCell(event, chance, Bracket(value, value, value, value, 0), None)
        worst, best = recourse.payoff_range
        if not recourse.monotone:
            return _BracketedCell(event, chance, Bracket(worst, worst, best, best, 0), halves)
        means, penalized = splitter.completed(means), None
        if parent is not None and box.outcome is None:  # a lower half has its parent's worst
            worst = parent.bracket.worst
        else:
            with suppress(DadgameError):  # plans may be unable to bring all of it about
                worst = self._operate(splitter.completed(box.low)).payoff
        lower, upper, deviation = worst, outcome.payoff, 0.0
        if self._penalty is not None:
            high = splitter.completed(box.high)
            penalized = self._penalty.at(means, high, parent.penalized if parent else None)
            lower = max(lower, penalized.payoff)
            deviation = penalized.deviation(splitter.completed(box.low), means, high)
        if recourse.concave and worst > -math.inf:
            upper = self._operate(means).payoff
        bracket = Bracket(worst, min(lower, upper), upper, outcome.payoff, deviation)
        return _BracketedCell(event, chance, bracket, halves, penalized)


def least_score(risk: CVaR, chances: Floats, brackets: Floats) -> float:
    """A floor under the score of cells with these chances, each with a `Bracket` as a row.

    At any level, the mean of the tail is at least that level less the mean shortfall below it
    divided by the tail (Rockafellar and Uryasev).
    """
    worst, lower, _, best, deviation = brackets.T
    if not np.isfinite(lower).all():
        return -math.inf
    if risk.neutral:
        return float(chances @ lower)
    ends = np.concatenate([worst, lower, best, lower - deviation / math.sqrt(risk.tail)])
    ends = ends[np.isfinite(ends)]
    levels = np.unique(np.append(ends, np.linspace(ends.min(), ends.max(), _LEVELS**2)))
    while True:  # close in on the best level
        step = max(len(levels) // _LEVELS, 1)
        tails = levels[::step] - _shortfalls(levels[::step], brackets) @ chances / risk.tail
        if step == 1:
            return float(risk.weight * tails.max() + (1 - risk.weight) * chances @ lower)
        place = step * int(tails.argmax())
        levels = levels[max(place - step, 0) : place + step]


def _shortfalls(levels: Floats, brackets: Floats) -> Floats:
    """[level, cell]: the most by which a cell's payoff falls short of a level on average.

    One bound follows from the deviation (Scarf). The other puts all chance on the range's ends.
    """
    worst, lower, _, best, deviation = brackets.T
    gaps = levels[:, None] - lower
    by_deviation = (gaps + np.hypot(gaps, deviation)) / 2
    ranged = np.isfinite(best - worst) & (best > worst)
    worst, best = np.where(ranged, worst, lower), np.where(ranged, best, lower)
    high = np.divide(lower - worst, best - worst, out=np.ones(len(best)), where=ranged).clip(0, 1)
    below_worst, below_best = ((levels[:, None] - end).clip(min=0) for end in (worst, best))
    by_range = (1 - high) * below_worst + high * below_best
    return np.asarray(np.where(ranged, np.minimum(by_range, by_deviation), by_deviation))
