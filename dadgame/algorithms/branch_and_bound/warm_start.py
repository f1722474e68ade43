"""Starts a search from the plans of earlier ones.

Only plans carry over. Each is checked against this game's limits and scored under its contests,
so it proves exactly what it would if the search had just found it.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.solver import BestResponseSolver
from dadgame.algorithms.branch_and_bound.attacker.tree import AttackTree, Cut
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.frozen import Units
from dadgame.players.repair import fitted
from dadgame.uncertainty.memory import plan_pool

INCUMBENT_TRIES = 3
"""How many pooled attacks are scored before a best response."""


class WarmStart:
    """The active `Memory` in a problem's terms. Outside one it gives and keeps nothing."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._pool = problem, plan_pool(problem.game.recourse)

    def add_attack(self, attack: Units, defense: Units) -> None:
        """Pool an attack for later questions."""
        if self._pool is not None:
            self._pool.add(self._problem.restore(attack), self._problem.restore(defense))

    def keep_defense(self, defense: Units | None) -> None:
        """Let the next search start from this plan over all of the game's components."""
        if self._pool is not None:
            self._pool.defense = defense

    def defense(self, start: Units | None) -> Units | None:
        """A feasible defense near the user's `start`, or else near the latest search's plan."""
        if start is None and self._pool is not None:
            start = self._pool.defense
        if start is None:
            return None
        space = self._problem.defenses
        defense = fitted(space, start[self._problem.components])
        return defense if space.allows(defense) else None

    def cuts(self, solver: BestResponseSolver) -> Iterator[Cut]:
        """A cut for each pooled attack, tight at the defense that the attack was found against."""
        space = self._problem.defenses
        for attack, defense in self._feasible():
            solver.begin(np.clip(defense, space.least, space.most))
            yield solver.tree.score(attack, with_cut=True)

    def find_incumbent(self, tree: AttackTree, most: Units | None) -> None:
        """Score the latest attacks within the caps `most` on the defense that a tree holds."""
        for attack, _ in islice(self._feasible(), INCUMBENT_TRIES):
            if most is None or (attack <= most).all():
                tree.score(attack)

    def _feasible(self) -> Iterator[tuple[Units, Units]]:
        kept, space = self._problem.components, self._problem.attacks
        for attack, defense in () if self._pool is None else self._pool.attacks():
            if (attack[kept] <= space.most).all() and space.allows(attack[kept]):
                yield attack[kept], defense[kept]
