"""Raises the floor, so that a solve that is cut short still returns a good, proven defense."""

import math
import random
from collections.abc import Generator, Iterator

import numpy as np

from dadgame.engine.kernels.plan import Region
from dadgame.engine.siege import LOG
from dadgame.strategies.search.front import Front, above
from dadgame.strategies.search.openings import openings
import os
P = eval(os.environ.get("CP", "[0.3, 6, 3e6, 1.2, 0.3, 1]"))


class Climber(Front):
    """Looks for a better champion near the present one, and then proves what it can of it."""

    appetite = 1.0
    """Falls while the champion is proven and nothing better turns up."""

    def steps(self) -> Iterator[None]:
        """Work for good, yielding every few milliseconds."""
        run, ambition, effort, generator = self.run, P[0], P[2], random.Random(0)
        for defense in openings(self.board):
            yield from self.challenge(defense, above(self.standings.champion.payoff), effort / 2)
        yield from self.try_champion(effort)
        while True:
            before, base = self.work, max(self.standings.champion.payoff, run.floor)
            goal, reached = above(base + ambition * (run.ceiling - base)), False
            for region in self._regions(generator):
                if reached := (yield from self._reach(goal, region, effort)):
                    break
            if reached:
                ambition = min(1.3 * ambition, P[0])
            else:
                ambition, effort = ambition / 3, effort * P[3]
                presumed = self.standings.champion.payoff
                yield from self.try_champion(P[5] * max(self.work - before, effort))
                if self.standings.champion.payoff < presumed:
                    ambition = P[0] / 3
            settled = run.floor >= self.standings.champion.payoff
            self.appetite = self.appetite / 2 if settled and not reached else 1.0
            LOG.append(f"   climb {goal:.4g} {reached} champ {self.standings.champion.payoff:.4g} floor {run.floor:.4g} t={run.clock.seconds:.2f} w={self.tree.work/1e6:.0f}+{self._attack_work/1e6:.0f}")
            yield

    def _regions(self, generator: random.Random) -> Iterator[Region]:
        """The plans that keep most of the champion, then all."""
        least, most, best = self.space.least, self.space.most, self.standings.champion.defense
        units = np.repeat(np.arange(len(best)), best - least).tolist()
        for _ in range(P[1] if len(units) > 3 else 0):
            kept = generator.sample(units, len(units) - generator.randint(2, len(units) // 2))
            yield least + np.bincount(kept, minlength=len(best)), most
        yield least, most

    def _reach(self, goal: float, region: Region, effort: float) -> Generator[None, None, bool]:
        """Look in a region for a defense that seems to beat a goal."""
        tree, until = self.tree, self.work + effort
        tree.start(region)
        while not tree.finished and self.work < until:
            if (defense := tree.advance(goal)) is not None:
                yield from self.challenge(defense, goal, effort)
                if self.siege.payoff > goal:
                    return True
                tree.refuted()
            yield
        return False
