"""Raises the floor, so that a solve that is cut short still returns a good, proven defense."""

import random
from collections.abc import Generator, Iterator

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.plan import Region
from dadgame.algorithms.branch_and_bound.defender.front import Front
from dadgame.algorithms.branch_and_bound.defender.openings import openings

AMBITION = 0.3
"""A goal lies at most this share of the way from the champion to the ceiling."""
FIRST_EFFORT = 3_000_000
NEIGHBORHOODS = 6


class Climber(Front):
    """Looks for a better champion near the present one, and then proves what it can of it."""

    appetite = 1.0
    """Falls while the champion is proven and nothing better turns up."""

    def steps(self) -> Iterator[None]:
        """Work for good, yielding every few milliseconds."""
        run, standings, generator = self.run, self.standings, random.Random(0)
        ambition, effort = AMBITION, float(FIRST_EFFORT)
        for defense in openings(self.board):
            target = self.above(max(standings.champion.payoff, run.floor))
            yield from self.challenge(defense, target, effort / 2)
        yield from self.try_champion(effort)
        while True:
            before, base = self.work, max(standings.champion.payoff, run.floor)
            goal = self.above(base + ambition * (run.ceiling - base))
            if (yield from self._reach(goal, self._regions(generator), effort)):
                ambition, self.appetite = min(1.3 * ambition, AMBITION), 1.0
            else:
                presumed, effort = standings.champion.payoff, 1.2 * effort
                yield from self.try_champion(2 * max(self.work - before, effort))
                ambition = (AMBITION if standings.champion.payoff < presumed else ambition) / 3
                self.appetite = self.appetite / 2 if run.floor >= presumed else 1.0
            yield

    def _regions(self, generator: random.Random) -> Iterator[Region]:
        """Some sets of plans that keep most of the champion, and then all plans."""
        least, most, best = self.space.least, self.space.most, self.standings.champion.defense
        units = np.repeat(np.arange(len(best)), best - least).tolist()
        for _ in range(NEIGHBORHOODS if len(units) > 3 else 0):
            kept = generator.sample(units, len(units) - generator.randint(2, len(units) // 2))
            yield least + np.bincount(kept, minlength=len(best)), most
        yield least, most

    def _reach(
        self, goal: float, regions: Iterator[Region], effort: float
    ) -> Generator[None, None, bool]:
        """Look for a defense that seems to beat a goal, spending `effort` on each region."""
        tree = self.tree
        for region in regions:
            until = self.work + effort
            tree.start(region)
            while not tree.finished and self.work < until:
                if (defense := tree.advance(goal)) is not None:
                    if (yield from self.challenge(defense, goal, effort)) > goal:
                        return True
                    tree.refuted()
                yield
        return False
