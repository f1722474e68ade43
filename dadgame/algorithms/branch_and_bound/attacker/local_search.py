"""A primal heuristic for any operator: take a few units off a good attack, and place them anew."""

import random
from collections import deque
from collections.abc import Callable
from functools import cached_property

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.relaxation import Relaxations
from dadgame.algorithms.branch_and_bound.attacker.tree import AttackTree
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.frozen import Units

Starts = Callable[[int], list[Units]]
"""Gives up to that many attacks to start from, the most promising first."""


class LocalSearch:
    """Searches each neighborhood by a branch and bound of its own, with the other units fixed.

    It moves single units of a new incumbent first. After that it takes turns between the single
    units of the next start, and random sets of the incumbent's units.
    """

    def __init__(self, problem: Problem, relaxations: Relaxations) -> None:
        self._problem, self._parameters = problem, problem.parameters
        self._relaxations, self._random = relaxations, random.Random(0)
        self.work = 0
        """The steps taken so far."""

    @cached_property
    def _tree(self) -> AttackTree:
        return AttackTree(self._problem, self._relaxations)

    def begin(self, defense: Units, most: Units, starts: Starts | None) -> None:
        """Take on a defense, and the attacker's caps."""
        self._defense = defense
        self._most, self._starts, self._starts_tried, self._freed = most, starts, 0, 2
        self._waiting: deque[Units] = deque()
        self._seen: set[bytes] = set()
        self._incumbent: Units | None = None
        self._moving_one = False
        self.urgent = False
        """Are single units of the incumbent still to be moved?"""

    def advance(self, main: AttackTree, stop_at: float) -> None:
        """Work for a moment, and give `main` any better attack."""
        tree, attack = self._tree, main.attack
        if self._incumbent is None:
            tree.set_defense(self._defense)
        tree.keep(attack, main.payoff)
        if not self._moving_one:
            tree.start((self._next_kept(attack), self._most))
        tree.advance(stop_at, self._parameters.neighborhood_probes * self._relaxations.probe)
        if not self._moving_one:
            self._freed = self._freed + 1 if tree.finished else max(self._freed - 2, 2)
        self._moving_one &= not tree.finished  # only those neighborhoods are searched to the end
        main.keep(tree.attack, tree.payoff)
        self.work = tree.work
        self.urgent &= self._moving_one or bool(self._waiting)
        self.urgent |= main.attack is not attack

    def _next_kept(self, incumbent: Units) -> Units:
        """The units that the next neighborhood keeps."""
        restart_share = self._parameters.restart_share
        if incumbent is not self._incumbent:
            self._waiting.clear()
            self._incumbent, self.urgent = incumbent, True
            self._queue(incumbent)
        elif self._starts and not self._waiting and self._random.random() < restart_share:
            self._starts_tried += 1
            self._queue([incumbent, *self._starts(self._starts_tried)][-1])
        self._moving_one = bool(self._waiting)
        return self._waiting.popleft() if self._waiting else self._random_part(incumbent)

    def _queue(self, attack: Units) -> None:
        for component in np.flatnonzero(attack):
            kept = attack.copy()
            kept[component] -= 1
            if (key := _units(kept).tobytes()) not in self._seen:
                self._seen.add(key)
                self._waiting.append(kept)

    def _random_part(self, attack: Units) -> Units:
        units = _units(attack).tolist()
        self._freed = min(self._freed, len(units))
        kept = self._random.sample(units, len(units) - self._freed)
        return np.bincount(kept, minlength=len(attack))


def _units(attack: Units) -> Units:
    """Each unit's component."""
    return np.repeat(np.arange(len(attack)), attack)
