"""The search for the worst attack on one defense, in stages that each prove something."""

import math
import random
from collections.abc import Callable

import numpy as np

from dadgame.engine.board import Board
from dadgame.engine.census import Census
from dadgame.engine.hunter import Hunter, Tree
from dadgame.frozen import Units
import os
P = eval(os.environ.get("SP", "[8,0.25,3,8,0.15,1.5,0.5,2,0]"))
LOG = []
Leads = Callable[[int], list[Units]]
"""Gives up to that many attacks that are worth polishing, the most promising first."""


class Siege:
    """Climbs a ladder of levels, proving at each that no attack leaves less.

    The tree of a low level is small and holds only the most promising attacks. So the ladder finds
    good attacks much sooner than one search for the best would, and leaves a proven floor wherever
    it is stopped. Call it under `Shop.supervise`.
    """

    def __init__(self, board: Board, census: Census) -> None:
        self._hunter, self._census, self._board = Hunter(board), census, board
        self._random = random.Random(0)
        self.glance = P[0] * 50 * (len(board.graph.tail) + 100)
        """The work of a first look at a defense."""
        self.begin(board.game.defenses.least)

    def begin(self, defense: Units, leads: Leads | None = None, most: Units | None = None) -> None:
        """Take on a defense. `most` lowers the attacker's caps."""
        self.defense, self._most = defense, self._board.most_attack if most is None else most
        self.floor = -math.inf
        """No attack leaves less."""
        self._hunter.aim(defense)
        self._began, self._leads, self._followed, self._looked = self.work, leads, 0, False
        self._level: float | None = None
        self._step = self._polished = math.inf
        self._rung_began = self._last_cost = 0

    def suggest(self, attack: Units) -> None:
        """Score an attack, and keep it if it is the best so far."""
        self._hunter.score(attack)

    def press(self, target: float, effort: float, leeway: float = 0.0) -> bool:
        """Work on, for about `effort`. True once an attack leaves `target` or less, or the floor
        is within `leeway` of the best attack."""
        hunter, until = self._hunter, self.work + effort
        while not self._looked or (self.payoff > target and self.floor < self.payoff - leeway):
            if not self._looked:
                self._look(target)
            elif self._census.is_due(self.work - self._began, self.work):
                hunter.score(self._census.respond(self.defense, self._most))
                self.floor = self.payoff
            elif self.work >= until:
                return False
            elif self._level is None:
                self._start_rung(target, leeway)
            elif hunter.pursue(target, min(until - self.work, 40 * self.glance)):
                self._end_rung()
        return True

    def _look(self, target: float) -> None:
        """A short search for the best attack, which settles most small games."""
        hunter, nothing = self._hunter, self._board.game.attacks.least
        hunter.start(region=(nothing, self._most))
        hunter.pursue(target, self.glance)
        if self.payoff == math.inf:
            hunter.score(nothing)
        self.floor, self._looked = hunter.floor, True

    def _start_rung(self, target: float, leeway: float) -> None:
        if self.payoff < self._polished:
            self._polish(target, max(self.glance, P[4] * (self.work - self._began)))
        if self._leads and self.payoff > target:
            self._follow(self._leads, target, P[6] * (self.work - self._began))
        self._polished = self.payoff
        goal = self.payoff - leeway
        self._step = P[1] * (goal - self.floor) if self._step == math.inf else self._step
        self._level = self.floor + self._step
        if not self.floor < self._level < goal - self._step / 2:
            self._level = goal
        self._hunter.start(self._level, (self._board.game.attacks.least, self._most))
        self._rung_began = self.work

    def _end_rung(self) -> None:
        """Size the next step so that each rung costs several times the one before."""
        cost = self.work - self._rung_began
        if cost < P[2] * max(self._last_cost, self.glance / 4):
            self._step *= P[5]
        elif cost > P[3] * max(self._last_cost, self.glance):
            self._step /= P[5]
        LOG.append(f"         rung {self._level:.4g} {cost/1e6:.1f}M best {self.payoff:.4g}") if cost > 2e7 else None
        self.floor, self._level, self._last_cost = max(self.floor, self._hunter.floor), None, cost

    def _polish(self, target: float, effort: float) -> None:
        """Take a few units off the best attack and place them anew, again and again."""
        hunter, until, freed = self._hunter, self.work + effort, 1
        while self.work < until and self.payoff > target and self.attack.any():
            units = np.repeat(np.arange(len(self.attack)), self.attack).tolist()
            kept = self._random.sample(units, max(len(units) - freed, 0))
            hunter.start(region=(np.bincount(kept, minlength=len(self.attack)), self._most))
            finished = hunter.pursue(target, self.glance / 2)
            freed = min(freed + 1, len(units)) if finished else max(freed - 2, 1)

    def _follow(self, leads: Leads, target: float, effort: float) -> None:
        """Polish the next few leads, each by itself."""
        hunter, best, payoff = self._hunter, self.attack, self.payoff
        count = max(int(effort / self.glance / P[7]), 1)
        for lead in leads(self._followed + count)[self._followed :]:
            hunter.aim(self.defense)
            hunter.score(lead)
            self._polish(target, P[7] * self.glance)
            if self.payoff < payoff:
                LOG.append(f"            lead {self._followed} {payoff:.4g}->{self.payoff:.4g}") if P[8] else None
                best, payoff = self.attack, self.payoff
            if payoff <= target:
                break
        self._followed += count
        hunter.aim(self.defense)
        hunter.score(best)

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
