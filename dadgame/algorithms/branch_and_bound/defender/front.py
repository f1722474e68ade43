"""What the prover and the climber have in common: their tools, and the standings."""

import math
from collections.abc import Generator, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.census import Census
from dadgame.algorithms.branch_and_bound.attacker.siege import Siege
from dadgame.algorithms.branch_and_bound.board import Board
from dadgame.algorithms.branch_and_bound.defender.threats import Threats
from dadgame.algorithms.branch_and_bound.defender.tree import DefenseTree
from dadgame.algorithms.run import Run
from dadgame.frozen import Units

TIE = 1e-10
"""Payoffs are rounded, so one must differ from a level by this share to count as different."""


class Champion(NamedTuple):
    """A defense, with the worst attack found on it so far and what that leaves."""

    defense: Units
    attack: Units
    payoff: float


class Standings:
    """The known attacks, and the defense that seems best."""

    def __init__(self, board: Board) -> None:
        self.threats, self.census = Threats(board), Census(board)
        self.trial = Siege(board, self.census)
        """Keeps the proof of a champion, so that it can go on after an interruption."""
        self.champion = Champion(board.game.defenses.least, board.game.attacks.least, -math.inf)

    def enter(self, contender: Champion) -> None:
        """Crown a defense that seems better, or mark the champion down."""
        champion = self.champion
        if np.array_equal(contender.defense, champion.defense) and champion.payoff > -math.inf:
            self.champion = min(contender, champion, key=lambda known: known.payoff)
        elif contender.payoff > champion.payoff:
            self.champion = contender


class Front:
    """A tree of defenses, and a siege for the ones that it proposes."""

    def __init__(self, board: Board, standings: Standings, run: Run) -> None:
        self.board, self.standings, self.run = board, standings, run
        self.space = board.game.defenses
        self.siege = Siege(board, standings.census)
        self.tree = DefenseTree(board, standings.threats)
        self._attack_work = 0
        self._noise = -1e-13 * float(board.graph.cost.min(initial=0)) * board.graph.volume
        """Negative costs can cancel the rest, and leave a payoff that is all rounding."""

    def above(self, level: float) -> float:
        """The highest payoff that ties with a level."""
        return level + TIE * abs(level) + self._noise

    def below(self, level: float) -> float:
        """The highest payoff that is clearly under a level."""
        return math.nextafter(level - TIE * abs(level) - self._noise, -math.inf)

    def challenge(
        self, defense: Units, target: float, effort: float
    ) -> Generator[None, None, float]:
        """Attack a defense with limited effort, and return what the best attack found leaves.

        That attack becomes the newest threat.
        """
        siege = self.siege
        siege.begin(defense, partial(self.standings.threats.closest, defense))
        yield from self._press(siege, target, effort, 0.0)
        self._report(siege, crown=siege.payoff > target)
        return siege.payoff

    def try_champion(
        self, effort: float, leeway: float = 0.0, stubborn: bool = False
    ) -> Iterator[None]:
        """Work on the champion's proof. Unless `stubborn`, stop once an attack marks it down."""
        standings, (defense, attack, presumed) = self.standings, self.standings.champion
        if self.run.closed:
            return
        if not np.array_equal(standings.trial.defense, defense):
            if np.array_equal(self.siege.defense, defense):  # keep what its challenge proved
                standings.trial, self.siege = self.siege, standings.trial
            else:
                standings.trial.begin(defense, partial(standings.threats.closest, defense))
        trial = standings.trial
        trial.suggest(attack)
        yield from self._press(
            trial, -math.inf if stubborn else self.below(presumed), effort, leeway
        )
        if trial.payoff < presumed:
            self._report(trial, crown=False)

    def _press(self, siege: Siege, target: float, effort: float, leeway: float) -> Iterator[None]:
        """`Siege.press`, yielding every few milliseconds, and passing each floor on to the run.

        It ends early if the other front has meanwhile turned the siege to another defense.
        """
        until, defense = siege.work + effort, siege.defense
        while siege.defense is defense:
            before = siege.work
            over = siege.press(target, min(until - before, 100 * siege.glance), leeway)
            self._attack_work += siege.work - before
            self.run.offer(defense, siege.attack, siege.floor)
            if over or siege.work >= until or self.run.closed:
                return
            yield

    def _report(self, siege: Siege, crown: bool) -> None:
        """Pool the siege's best attack. A defense that was refuted early is not worth a `crown`."""
        standings = self.standings
        standings.threats.add(siege.attack, siege.threat())
        if crown or np.array_equal(siege.defense, standings.champion.defense):
            standings.enter(Champion(siege.defense, siege.attack, siege.payoff))

    @property
    def work(self) -> int:
        """A count of the steps taken so far."""
        return self.tree.work + self._attack_work
