"""The search for the worst attack on one defense, in stages that each prove something."""

import math
import random
from collections.abc import Callable

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.cutoffs import CutoffSchedule
from dadgame.algorithms.branch_and_bound.attacker.relaxation import Relaxations
from dadgame.algorithms.branch_and_bound.attacker.tree import AttackTree
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.frozen import Units

Starts = Callable[[int], list[Units]]
"""Gives up to that many attacks to start a local search from, the most promising first."""


class BestResponseSolver:
    """Runs the attacker's branch and bound at rising cutoffs, with local search in between.

    The tree of a low cutoff is small and holds only the most promising attacks. So good attacks
    turn up much sooner than in one search for the best, and a floor is proven wherever the solver
    is stopped. Call it under `Problem.run`.
    """

    def __init__(self, problem: Problem, relaxations: Relaxations) -> None:
        self.tree, self._problem = AttackTree(problem, relaxations), problem
        self._relaxations = relaxations
        self._random = random.Random(0)
        self.begin(problem.defenses.least)

    def begin(
        self, defense: Units, starts: Starts | None = None, most: Units | None = None
    ) -> None:
        """Take on a defense. `most` lowers the attacker's caps."""
        problem = self._problem
        self.defense = defense
        self._region = problem.attacks.least, problem.attacks.most if most is None else most
        self.floor = -math.inf
        """No attack leaves less."""
        self.tree.set_defense(defense)
        self._cutoffs = CutoffSchedule(problem.parameters, 10 * self.probe)
        self._starts, self._starts_tried, self._polished = starts, 0, math.inf
        self._began, self._looked = self.tree.work, False
        self._tree_began: int | None = None

    def advance(self, stop_at: float, effort: float, leeway: float = 0.0) -> bool:
        """Work on, for about `effort`.

        True once an attack leaves `stop_at` or less, or the floor is within `leeway` of the best.
        """
        tree, until = self.tree, self.tree.work + effort
        if not self._looked:
            self._first_look(stop_at)
        while tree.payoff > stop_at and self.floor < tree.payoff - leeway:
            if tree.work >= until:
                return False
            if self._tree_began is None:
                self._local_search(stop_at)
                tree.start(
                    self._region, self._cutoffs.next_cutoff(self.floor, tree.payoff - leeway)
                )
                self._tree_began = tree.work
            else:
                tree.advance(stop_at, min(until - tree.work, 100 * self.probe))
                self.floor = max(self.floor, tree.floor)
                if tree.finished:
                    self._cutoffs.proved(tree.work - self._tree_began)
                    self._tree_began = None
        return True

    @property
    def probe(self) -> float:
        """The unit of effort."""
        return self._relaxations.probe

    def _first_look(self, stop_at: float) -> None:
        """A short search for the best attack, which settles most small games."""
        tree = self.tree
        tree.start(self._region)
        tree.advance(stop_at, self.probe)
        if tree.payoff == math.inf:
            tree.score(self._region[0])
        self.floor, self._looked = tree.floor, True

    def _local_search(self, stop_at: float) -> None:
        """Polish the incumbent if it is new, and then the next few starts, each by itself."""
        tree, parameters, probe = self.tree, self._problem.parameters, self.probe
        spent = tree.work - self._began
        if tree.payoff < self._polished:
            self._polish(stop_at, max(probe, parameters.polish_share * spent))
        if self._starts is not None and tree.payoff > stop_at:
            best, first = (tree.attack, tree.payoff), self._starts_tried
            self._starts_tried += max(int(parameters.restart_share * spent / probe), 1)
            for start in self._starts(self._starts_tried)[first:]:
                tree.set_defense(self.defense)
                tree.score(start)
                self._polish(stop_at, probe)
                best = min(best, (tree.attack, tree.payoff), key=lambda found: found[1])
                if best[1] <= stop_at:
                    break
            tree.attack, tree.payoff = best
        self._polished = tree.payoff

    def _polish(self, stop_at: float, effort: float) -> None:
        """Take a few units off the incumbent and place them anew, again and again."""
        tree, until, freed = self.tree, self.tree.work + effort, 1
        while tree.work < until and tree.payoff > max(stop_at, self.floor):
            units = np.repeat(np.arange(len(tree.attack)), tree.attack).tolist()
            kept = self._random.sample(units, max(len(units) - freed, 0))
            tree.start((np.bincount(kept, minlength=len(tree.attack)), self._region[1]))
            tree.advance(stop_at, self.probe / 2)
            freed = min(freed + 1, len(units)) if tree.finished else max(freed - 2, 1)
