"""Raises the floor, so that a solve that is cut short still returns a good, proven defense."""

import random
from collections.abc import Generator, Iterator

import numpy as np

from dadgame.algorithms.branch_and_bound.defender.cutting_planes import CuttingPlanes
from dadgame.algorithms.branch_and_bound.defender.hardened_routes import hardened_routes
from dadgame.algorithms.branch_and_bound.kernels.plan import Region


class NeighborhoodSearch(CuttingPlanes):
    """Looks for a better candidate near the present one, and then proves what it can of it."""

    grades_proofs = False
    weight = 1.0
    """Scales its share of the effort. It falls while the candidate is proven and none is better."""

    def search(self) -> Iterator[None]:
        """Work for good."""
        run, shared, parameters = self.run, self.shared, self.problem.parameters
        target_share, effort = parameters.target_share, float(parameters.first_effort)
        for defense in hardened_routes(self.problem):
            cutoff = shared.above(max(shared.candidate.payoff, run.floor))
            yield from self.separate(defense, cutoff, effort / 2)
        yield from self.prove_candidate(effort)
        generator = random.Random(0)
        while True:
            before, base = self.work, max(shared.candidate.payoff, run.floor)
            room = run.ceiling - base if run.ceiling < np.inf else 0.0
            cutoff = shared.above(base + target_share * room)
            if (yield from self._improve(cutoff, self._regions(generator), effort)):
                target_share, self.weight = min(1.3 * target_share, parameters.target_share), 1.0
            else:
                estimate, effort = shared.candidate.payoff, 1.2 * effort
                yield from self.prove_candidate(2 * max(self.work - before, effort))
                target_share = (
                    parameters.target_share if shared.candidate.payoff < estimate else target_share
                ) / 3
                self.weight = self.weight / 2 if run.floor >= estimate else 1.0
            yield

    def _regions(self, generator: random.Random) -> Iterator[Region]:
        """Some sets of plans that keep most of the candidate, and then all plans."""
        space, best = self.problem.defenses, self.shared.candidate.defense
        units = np.repeat(np.arange(len(best)), best - space.least).tolist()
        for _ in range(self.problem.parameters.neighborhoods if len(units) > 3 else 0):
            kept = generator.sample(units, len(units) - generator.randint(2, len(units) // 2))
            yield space.least + np.bincount(kept, minlength=len(best)), space.most
        yield space.least, space.most

    def _improve(
        self, cutoff: float, regions: Iterator[Region], effort: float
    ) -> Generator[None, None, bool]:
        """Look for a defense that seems to beat the cutoff, spending `effort` on each region."""
        tree = self.tree
        for region in regions:
            until = self.work + effort
            tree.start(region)
            while not tree.finished and self.work < until:
                if (defense := tree.advance(cutoff)) is not None:
                    if (yield from self.separate(defense, cutoff, effort)) > cutoff:
                        return True
                    tree.mark_violated()
                yield
        return False
