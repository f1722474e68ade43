"""The search for the worst attack on one defense, in stages that each prove something."""

import math
import random
from collections.abc import Callable

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.census import Census
from dadgame.algorithms.branch_and_bound.attacker.hunter import Hunter, Tree
from dadgame.algorithms.branch_and_bound.attacker.ladder import Ladder
from dadgame.algorithms.branch_and_bound.board import Board
from dadgame.frozen import Units

Leads = Callable[[int], list[Units]]
"""Gives up to that many attacks that are worth polishing, the most promising first."""

GLANCE = 100
"""The work of a first look at a defense, per arc: a few dozen nodes."""
POLISH_SHARE, LEADS_SHARE = 0.15, 0.4
"""Of the work done on a defense so far, for local search before each rung."""


class Siege:
    """Climbs a ladder of levels, proving at each that no attack leaves less.

    The tree of a low level is small and holds only the most promising attacks. So the ladder finds
    good attacks much sooner than one search for the best would, and leaves a proven floor wherever
    it is stopped. Call it under `Shop.supervise`.
    """

    def __init__(self, board: Board, census: Census) -> None:
        self._hunter, self._census, self._board = Hunter(board), census, board
        self._random, self._nothing = random.Random(0), board.game.attacks.least
        self.glance = GLANCE * (len(board.graph.tail) + 100)
        """The unit of effort in this game."""
        self.begin(board.game.defenses.least)

    def begin(self, defense: Units, leads: Leads | None = None, most: Units | None = None) -> None:
        """Take on a defense. `most` lowers the attacker's caps."""
        self.defense, self._most = defense, self._board.game.attacks.most if most is None else most
        self.floor = -math.inf
        """No attack leaves less."""
        self._hunter.aim(defense)
        self._ladder, self._began = Ladder(10 * self.glance), self.work
        self._leads, self._followed, self._polished, self._looked = leads, 0, math.inf, False
        self._rung_began: int | None = None

    def suggest(self, attack: Units) -> None:
        """Score an attack, and keep it if it is the best so far."""
        self._hunter.score(attack)

    def press(self, target: float, effort: float, leeway: float = 0.0) -> bool:
        """Work on, for about `effort`.

        True once an attack leaves `target` or less, or the floor is within `leeway` of the best.
        """
        hunter, until = self._hunter, self.work + effort
        if not self._looked:
            self._look(target)
        while self.payoff > target and self.floor < self.payoff - leeway:
            if self._census.is_due(self.work - self._began, self.work):
                hunter.score(self._census.respond(self.defense, self._most))
                self.floor = self.payoff
            elif self.work >= until:
                return False
            elif self._rung_began is None:
                self._improve(target)
                level = self._ladder.next_level(self.floor, self.payoff - leeway)
                hunter.start(level, (self._nothing, self._most))
                self._rung_began = self.work
            else:
                hunter.pursue(target, min(until - self.work, 100 * self.glance))
                self.floor = max(self.floor, hunter.floor)
                if hunter.finished:
                    self._ladder.climbed(self.work - self._rung_began)
                    self._rung_began = None
        return True

    def _look(self, target: float) -> None:
        """A short search for the best attack, which settles most small games."""
        hunter = self._hunter
        hunter.start(region=(self._nothing, self._most))
        hunter.pursue(target, self.glance)
        if self.payoff == math.inf:
            hunter.score(self._nothing)
        self.floor, self._looked = hunter.floor, True

    def _improve(self, target: float) -> None:
        """Polish the best attack if it is new, and then the next few leads, each by itself."""
        hunter, spent = self._hunter, self.work - self._began
        if self.payoff < self._polished:
            self._polish(target, max(self.glance, POLISH_SHARE * spent))
        if self._leads is not None and self.payoff > target:
            best, payoff = self.attack, self.payoff
            first = self._followed
            self._followed += max(int(LEADS_SHARE * spent / self.glance), 1)
            for lead in self._leads(self._followed)[first:]:
                hunter.aim(self.defense)
                hunter.score(lead)
                self._polish(target, self.glance)
                if self.payoff < payoff:
                    best, payoff = self.attack, self.payoff
                if payoff <= target:
                    break
            hunter.aim(self.defense)
            hunter.score(best)
        self._polished = self.payoff

    def _polish(self, target: float, effort: float) -> None:
        """Take a few units off the best attack and place them anew, again and again."""
        hunter, until, freed = self._hunter, self.work + effort, 1
        while self.work < until and self.payoff > max(target, self.floor):
            units = np.repeat(np.arange(len(self.attack)), self.attack).tolist()
            kept = self._random.sample(units, max(len(units) - freed, 0))
            hunter.start(region=(np.bincount(kept, minlength=len(self.attack)), self._most))
            hunter.pursue(target, self.glance / 2)
            freed = min(freed + 1, len(units)) if hunter.finished else max(freed - 2, 1)

    def threat(self) -> Tree:
        """The best attack's decision tree."""
        return self._hunter.score(self.attack)

    def trim(self) -> None:
        """Drop from the best attack the units that change nothing."""
        self._hunter.trim()

    @property
    def attack(self) -> Units:
        """The best attack found."""
        return self._hunter.attack

    @property
    def payoff(self) -> float:
        """What it leaves."""
        return self._hunter.payoff

    @property
    def work(self) -> int:
        """A count of the steps taken so far, which does not depend on the machine."""
        return self._hunter.work

    @property
    def nodes(self) -> int:
        """The nodes examined so far."""
        return self._hunter.nodes
