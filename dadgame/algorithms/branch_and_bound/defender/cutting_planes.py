"""The separation and the proofs that both of the defender's searches use."""

import math
from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.solver import BestResponseSolver
from dadgame.algorithms.branch_and_bound.defender.shared_state import CandidatePlans, SharedState
from dadgame.algorithms.branch_and_bound.defender.tree import DefenseTree
from dadgame.frozen import Units


class CuttingPlanes:
    """A tree that proposes defenses, and a solver that finds cuts for them.

    Methods that work for long are generators, which yield every few milliseconds.
    """

    grades_proofs = True
    """Does a proof use graded cutoffs? Not where the aim is a floor, however low."""

    def __init__(self, shared: SharedState) -> None:
        self.shared, self.run, self.problem = shared, shared.run, shared.problem
        self.solver = BestResponseSolver(shared.problem, shared.relaxations)
        self.tree = DefenseTree(shared.problem, shared.pool)
        self._attack_work = 0

    def separate(
        self, defense: Units, cutoff: float, effort: float
    ) -> Generator[None, None, float]:
        """Look for an attack that holds a defense to the cutoff, with limited effort.

        Pool the best one found, and return what it leaves. A defense that withstood is proposed.
        """
        solver = self.solver
        solver.begin(defense, partial(self.shared.pool.best_attacks, defense))
        yield from self._attack(solver, cutoff, effort, 0.0, graded=True)
        self._pool_cut(solver, withstood=solver.tree.payoff > cutoff)
        return solver.tree.payoff

    def prove_candidate(
        self, effort: float, allowed_gap: float = 0.0, to_the_end: bool = False
    ) -> Iterator[None]:
        """Work on the candidate's proof. Unless `to_the_end`, stop once its estimate falls."""
        shared, (defense, attack, estimate) = self.shared, self.shared.candidate
        if self.run.closed:
            return
        if not np.array_equal(shared.proof.defense, defense):
            if np.array_equal(self.solver.defense, defense):  # keep what its separation proved
                shared.proof, self.solver = self.solver, shared.proof
            else:
                shared.proof.begin(defense, partial(shared.pool.best_attacks, defense))
        proof = shared.proof
        proof.tree.keep(attack, estimate)
        stop_at = -math.inf if to_the_end else shared.below(estimate)
        yield from self._attack(proof, stop_at, effort, allowed_gap, self.grades_proofs)
        if proof.tree.payoff < estimate:
            self._pool_cut(proof, withstood=False)

    def _attack(
        self,
        solver: BestResponseSolver,
        stop_at: float,
        effort: float,
        allowed_gap: float,
        graded: bool,
    ) -> Iterator[None]:
        """Advance a solver, and pass each floor on to the run.

        It ends early if the other search has meanwhile given the solver another defense.
        """
        tree, defense = solver.tree, solver.defense
        until = solver.work + effort
        while solver.defense is defense:
            before = solver.work
            steps = min(until - before, 100 * solver.probe)
            over = solver.advance(stop_at, steps, allowed_gap, graded)
            self._attack_work += solver.work - before
            self.shared.offer(defense, tree.attack, solver.floor)
            if over or solver.work >= until or self.run.closed:
                return
            yield

    def _pool_cut(self, solver: BestResponseSolver, withstood: bool) -> None:
        shared, tree = self.shared, solver.tree
        shared.pool.add(tree.score(tree.attack, with_cut=True))
        shared.warm_start.add_attack(tree.attack, solver.defense)
        if withstood or np.array_equal(solver.defense, shared.candidate.defense):
            shared.propose(CandidatePlans(solver.defense, tree.attack, tree.payoff))

    @property
    def work(self) -> int:
        """The steps taken so far."""
        return self.tree.work + self._attack_work
