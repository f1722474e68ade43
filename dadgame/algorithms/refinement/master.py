"""The defender's master problem: the best defense against the attacks found so far."""

import math

import numpy as np

from dadgame.algorithms.refinement.attacker import AttackerProblem
from dadgame.algorithms.refinement.method import Method
from dadgame.algorithms.refinement.tree_program import TreeProgram
from dadgame.algorithms.run import Run
from dadgame.frozen import Units
from dadgame.results import relative_gap
from dadgame.uncertainty.partition import Partition

_ATTACKS_PER_ROUND = 4
_FIRST_PROOF = 30
_PROOF_ROUNDS = 2
_SLACK = 0.2
"""The share of a false promise that refinement may leave uncorrected, to keep the trees small."""


class Master(TreeProgram):
    """Maximizes Jensen's bound over one partition per attack, with Benders cuts at the leaves."""

    sign = 1.0

    def __init__(self, method: Method, run: Run) -> None:
        super().__init__(method, method.game.defenses)
        self._run, self._ceiling = run, run.ceiling
        self.trees: dict[bytes, tuple[Units, Partition]] = {}
        self.response: AttackerProblem | None = None
        """The attacker's problem against the run's defense."""
        self._excluded = -math.inf
        """No defense that was excluded guarantees more."""
        self._favorite: AttackerProblem | None = None
        self._rounds, self._next_proof = 0, _FIRST_PROOF

    def solve(self, first: Units) -> None:
        """Propose a defense, attack it, and cut, until the bounds meet. Then confirm them."""
        run, unattacked = self._run, self._ceiling
        self.examine(first, unattacked, stalled=False)
        while not self.finished():
            self.solve_once()
        self.confirming, self._ceiling = True, unattacked
        try:
            while not self.finished():
                self.solve_once()
        finally:
            if run.ceiling < run.floor - self.method.bounds.margin:  # presolve had erred
                run.ceiling = self._ceiling
        if self.response is not None and self.response.payoff > run.ceiling:
            self._attack(self.response, run.ceiling)  # the bounds met before its attack was found

    @property
    def best(self) -> float:
        return self._run.floor

    def finished(self) -> bool:
        return relative_gap(self._run.floor, self._ceiling) <= self._run.gap

    def bounded(self, score: float) -> None:
        self._ceiling = min(self._ceiling, max(score, self._excluded))
        if self.confirming or not self.finished():
            self._run.cap(self._ceiling)

    def examine(self, plan: Units, promise: float, stalled: bool) -> None:
        method, run = self.method, self._run
        self._rounds += 1
        problem = self.response
        if problem is None or not np.array_equal(problem.defense, plan):
            problem = AttackerProblem(method, plan, method.game.attacks)
        refuted = -math.inf if stalled else promise - 4 * method.bounds.margin
        problem.guess()
        self._attack(problem, max(refuted, run.floor))
        worst = sorted(problem.valued.values(), key=lambda entry: entry[1])[:_ATTACKS_PER_ROUND]
        for attack, payoff, _ in worst:
            if payoff < promise or attack is problem.attack:
                self._add_cuts(attack, plan, payoff + _SLACK * max(promise - payoff, 0))
        if problem.closed or problem.payoff <= run.floor:
            self.exclude(self.trees[problem.attack.tobytes()][1], plan)
            self._excluded = max(self._excluded, problem.payoff)
        else:
            self._secure(problem)

    def _secure(self, problem: AttackerProblem) -> None:
        """Now and then, prove a guarantee for the defense that has held up best.

        Most defenses are refuted without a proof, which would leave little to return at a limit.
        """
        if self._favorite is None or problem.payoff > self._favorite.payoff:
            self._favorite = problem
        if self._rounds >= self._next_proof:
            self._attack(self._favorite, self._run.floor, rounds=_PROOF_ROUNDS)
            self._favorite, self._next_proof = None, 2 * self._rounds

    def _attack(self, problem: AttackerProblem, enough: float, rounds: float = math.inf) -> None:
        """Solve an attacker's problem, and offer what it proves, however it ends."""
        run = self._run
        try:
            problem.solve(enough, rounds)
            if problem.closed:  # so nearly solved that the rest is cheap, and makes the floor exact
                problem.solve(run.floor - self.method.bounds.margin)
        finally:
            if problem.valued:
                if problem.floor == run.floor < problem.payoff:
                    run.defense = problem.defense  # as safe as the best, and it may be better
                run.offer(problem.defense, problem.attack, problem.floor)
                if np.all(run.defense == problem.defense):
                    self.response = problem

    def _add_cuts(self, attack: Units, defense: Units, target: float) -> None:
        """Make the program promise at most `target` for this defense, against this attack."""
        method = self.method
        if (key := attack.tobytes()) not in self.trees:
            partition = Partition.for_defender(method.game, attack)
            varying = np.flatnonzero(partition.outcome_counts() > 1)
            self.plant(partition, varying if method.complete else None)
            self.trees[key] = attack, partition
        partition = self.trees[key][1]
        if method.complete:
            method.cuts += partition.root not in self._linked
            self.link(partition)
            return
        leaves = method.refiner.refine(partition, defense, lambda _, upper: upper <= target)
        self.link(partition)
        for leaf in leaves:
            self.cut(partition, leaf.cell, leaf.above)
            method.guesses.remember(leaf.above)
