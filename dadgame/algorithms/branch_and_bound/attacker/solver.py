"""The search for the worst attack on one defense, in stages that each prove something."""

import math

from dadgame.algorithms.branch_and_bound.attacker.cutoffs import CutoffSchedule
from dadgame.algorithms.branch_and_bound.attacker.local_search import LocalSearch, Starts
from dadgame.algorithms.branch_and_bound.attacker.relaxation import Relaxations
from dadgame.algorithms.branch_and_bound.attacker.tree import AttackTree
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.frozen import Units


class BestResponseSolver:
    """Runs the attacker's branch and bound at rising cutoffs, with local search in between.

    The tree of a low cutoff is small and holds only the most promising attacks. So good attacks
    turn up much sooner than in one search for the best, and a floor is proven wherever the solver
    is stopped. Call it under `Problem.run`.
    """

    def __init__(self, problem: Problem, relaxations: Relaxations) -> None:
        self.tree, self._problem = AttackTree(problem, relaxations), problem
        self._relaxations = relaxations
        self._local_search = LocalSearch(problem, relaxations)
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
        self._local_search.begin(defense, self._region[1], starts)
        self._starts, self._looked, self._heuristics_done = starts, False, False
        self._began = self.tree.work, self._local_search.work
        self._tree_began: int | None = None

    def advance(
        self, stop_at: float, effort: float, allowed_gap: float = 0.0, graded: bool = True
    ) -> bool:
        """Work on, for about `effort`.

        True once an attack leaves at most `stop_at`, or the gap is within `allowed_gap`.
        """
        tree, until = self.tree, self.work + effort
        if not self._looked:
            self._initial_search(stop_at)
        while tree.payoff > stop_at and self.floor < tree.payoff - allowed_gap:
            if self._until_heuristics <= 0:  # even past the effort, which one dear node can use up
                self._run_heuristics(stop_at)
            elif self.work >= until:
                return False
            elif self._heuristics_done and self._local_search_due():
                self._local_search.advance(tree, stop_at)
            elif self._tree_began is None:
                cutoff = tree.payoff - allowed_gap
                if self._problem.game.recourse.monotone:  # or else no cutoff shrinks the tree
                    cutoff = self._cutoffs.next_cutoff(self.floor, cutoff)
                tree.start(self._region, cutoff)
                self._tree_began = tree.work
            else:
                steps = min(until - self.work, 100 * self.probe, self._until_heuristics)
                tree.advance(stop_at, steps, graded)
                self.floor = max(self.floor, tree.floor)
                if tree.finished:
                    self._cutoffs.proved(tree.work - self._tree_began)
                    self._tree_began = None
        return True

    @property
    def probe(self) -> float:
        """The unit of effort."""
        return self._relaxations.probe

    @property
    def work(self) -> int:
        """The steps taken so far."""
        return self.tree.work + self._local_search.work

    def _initial_search(self, stop_at: float) -> None:
        """A short search for the best attack, which settles most small games."""
        tree, effort = self.tree, self._problem.parameters.initial_probes * self.probe
        if effort >= self._until_heuristics:
            self._run_heuristics(stop_at)
        tree.start(self._region)
        tree.advance(stop_at, effort)
        tree.keep_multiplier()
        if tree.payoff == math.inf:
            tree.score(self._region[0])
        self.floor, self._looked = tree.floor, True

    @property
    def _until_heuristics(self) -> float:
        """The steps left until the tree has cost as much as the heuristics will. They run once."""
        if self._heuristics_done:
            return math.inf
        return self._relaxations.heuristic_cost - (self.tree.work - self._began[0])

    def _run_heuristics(self, stop_at: float) -> None:
        """Score the most promising pooled attacks, and those on some minimum cuts."""
        tree, self._heuristics_done = self.tree, True
        for start in self._starts(self._problem.parameters.first_starts) if self._starts else ():
            tree.score(start)
        if tree.payoff > stop_at:
            for attack in self._relaxations.heuristic_attacks(self.defense, self._region[1]):
                tree.score(attack)

    def _local_search_due(self) -> bool:
        local, parameters = self._local_search, self._problem.parameters
        share = parameters.urgent_share if local.urgent else parameters.local_share
        return local.work - self._began[1] < share * (self.tree.work - self._began[0])
