"""Raises the floor, so that a solve that is cut short still returns a good, proven defense."""

import random
from collections.abc import Iterator

import numpy as np

from dadgame.engine.hunter import Board, Hunter
from dadgame.engine.kernels.plan import Region
from dadgame.engine.run import Run
from dadgame.frozen import Units
from dadgame.strategies.search.threats import Threats
from dadgame.strategies.search.tree import DefenseTree

NEIGHBORHOODS = 6


class Climber:
    """Sets a goal between the bounds, and looks for any defense that is proven to reach it.

    A proof with room to spare is far cheaper than an exact one.
    """

    def __init__(self, board: Board, threats: Threats, run: Run) -> None:
        self._run, self._threats, self._space = run, threats, board.game.defenses
        self._hunter, self._tree = Hunter(board), DefenseTree(board, threats)
        self._ambition, self._effort = 0.4, 5e6
        self._random = random.Random(0)

    def attempt(self, favorite: Units) -> None:
        """Try for one goal. After a failure, the next is more modest and gets more effort."""
        run = self._run
        goal = run.floor + self._ambition * (run.ceiling - run.floor)
        if any(self._reach(goal, region) for region in self._regions(favorite)):
            self._ambition = min(1.3 * self._ambition, 0.4)
        else:
            self._ambition = 0.6 * self._ambition if self._ambition > 0.04 else 0.3
            self._effort *= 1.3
        from dadgame.strategies.search.prover import LOG
        LOG.append(f"   climb {goal:.4g} floor {run.floor:.4g} t={run.clock.seconds:.2f}")

    def _regions(self, favorite: Units) -> Iterator[Region]:
        """The plans in hand, then those that keep most of the best one, then all."""
        least, most, best = self._space.least, self._space.most, self._run.defense
        assert best is not None
        for defense in (favorite, best):
            yield defense, most
        units = np.repeat(np.arange(len(best)), best - least).tolist()
        for _ in range(NEIGHBORHOODS if len(units) > 3 else 0):
            kept = self._random.sample(units, len(units) - self._random.randint(2, len(units) // 2))
            yield least + np.bincount(kept, minlength=len(best)), most
        yield least, most

    def _reach(self, goal: float, region: Region) -> bool:
        hunter, tree, until = self._hunter, self._tree, self.work + self._effort
        tree.start(region)
        while not tree.finished and self.work < until:
            if (defense := tree.advance(goal)) is None:
                continue
            hunter.aim(defense)
            hunter.start(enough=goal)
            if not hunter.pursue(goal, 3 * self._effort):
                return False
            if hunter.payoff > goal:
                self._run.offer(defense, hunter.attack, hunter.floor)
                return True
            self._threats.add(hunter.attack, hunter.score(hunter.attack))
            tree.refuted()
        return False

    @property
    def work(self) -> int:
        """A count of the steps taken so far."""
        return self._tree.work + self._hunter.work
