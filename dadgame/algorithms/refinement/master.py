"""The defender's master problem: the best defense against the attacks found so far."""

import math

import numpy as np

from dadgame.algorithms.refinement import parameters
from dadgame.algorithms.refinement.attacker import AttackerProblem
from dadgame.algorithms.refinement.context import RefinementContext
from dadgame.algorithms.refinement.splitting import refine
from dadgame.algorithms.refinement.tree_program import TreeProgram
from dadgame.algorithms.run import Run
from dadgame.frozen import Units
from dadgame.results import relative_gap
from dadgame.uncertainty.partition import Partition


class Master(TreeProgram):
    """Maximizes Jensen's bound over one partition per attack, with Benders cuts at the leaves."""

    sign = 1.0

    def __init__(self, context: RefinementContext, run: Run) -> None:
        super().__init__(context, context.game.defenses)
        self._run, self._ceiling = run, run.ceiling
        self.trees: dict[tuple[int, ...], Partition] = {}
        """One per attack."""
        self.response: AttackerProblem | None = None
        """The attacker's problem against the run's defense."""
        self._excluded = -math.inf
        """No defense that was excluded guarantees more."""
        self._candidate: AttackerProblem | None = None
        self._rounds, self._next_proof = 0, parameters.FIRST_PROOF

    def solve(self, first: Units) -> None:
        """Propose a defense, attack it, and cut, until the bounds meet. Then confirm them."""
        run, unattacked = self._run, self._ceiling
        self.separate(first, unattacked, repeated=False)
        while not self.finished():
            self.solve_once()
        self.confirming, self._ceiling = True, unattacked
        try:
            while not self.finished():
                self.solve_once()
        finally:
            if run.ceiling < run.floor - self.context.bounds.margin:  # presolve had erred
                run.ceiling = self._ceiling
        if self.response is not None:  # the bounds may have met before its proof was confirmed
            self._respond(self.response, run.ceiling if self.context.must_audit else -math.inf)

    @property
    def refuted(self) -> bool:
        """Has an attack turned up that leaves less than the guarantee, so that a solver erred?"""
        least = self._run.floor - self.context.bounds.margin
        return self.response is not None and self.response.payoff < least

    @property
    def best(self) -> float:
        return self._run.floor

    def finished(self) -> bool:
        return relative_gap(self._run.floor, self._ceiling) <= self._run.gap

    def bounded(self, score: float) -> None:
        self._ceiling = min(self._ceiling, max(score, self._excluded))
        if self.confirming or not self.finished():
            self._run.cap(self._ceiling)

    def separate(self, plan: Units, estimate: float, repeated: bool) -> None:
        context, run = self.context, self._run
        self._rounds += 1
        problem = self.response
        if problem is None or not np.array_equal(problem.defense, plan):
            problem = AttackerProblem(context, plan, context.game.attacks)
        refutes = -math.inf if repeated else estimate - 4 * context.bounds.margin
        problem.run_heuristic()
        self._respond(problem, max(refutes, run.floor))
        worst = sorted(problem.valued.values(), key=lambda known: known.payoff)
        for attack, payoff, _ in worst[: parameters.CUTS_PER_ROUND]:
            if payoff < estimate or attack is problem.attack:
                uncorrected = parameters.UNCORRECTED * max(estimate - payoff, 0)
                self._add_cuts(attack, plan, payoff + uncorrected)
        if problem.closed or problem.payoff <= run.floor:
            self.exclude(self.trees[tuple(problem.attack.tolist())], plan)
            self._excluded = max(self._excluded, problem.payoff)
        else:
            self._prove_candidate(problem)

    def _prove_candidate(self, problem: AttackerProblem) -> None:
        """Now and then, prove a guarantee for the defense that has held up best.

        Most defenses are refuted without a proof, which would leave little to return at a limit.
        """
        if self._candidate is None or problem.payoff > self._candidate.payoff:
            self._candidate = problem
        if self._rounds >= self._next_proof:
            self._respond(self._candidate, self._run.floor, rounds=parameters.PROOF_PROGRAMS)
            self._candidate, self._next_proof = None, 2 * self._rounds

    def _respond(self, problem: AttackerProblem, cutoff: float, rounds: float = math.inf) -> None:
        """Solve an attacker's problem, and offer what it proves, however it ends."""
        run = self._run
        try:
            problem.solve(cutoff, rounds)
            if problem.closed:  # so nearly solved that the rest is cheap, and makes the floor exact
                problem.solve(run.floor - self.context.bounds.margin)
        finally:
            if problem.valued:
                if problem.floor == run.floor < problem.payoff:
                    run.defense = problem.defense  # as safe as the best, and it may be better
                run.offer(problem.defense, problem.attack, problem.floor)
                if np.all(run.defense == problem.defense):
                    self.response = problem

    def _add_cuts(self, attack: Units, defense: Units, allowed: float) -> None:
        """Make the program estimate at most `allowed` for this defense, against this attack."""
        context = self.context
        if (key := tuple(attack.tolist())) not in self.trees:
            partition = Partition.for_defender(context.game, attack)
            self.add_root(partition)
            self.trees[key] = partition
        partition = self.trees[key]
        if context.complete:
            context.cuts += partition.root not in self._linked
            self.link(partition)
            return
        leaves = refine(context, partition, defense, lambda _, upper: upper <= allowed)
        self.link(partition)
        for leaf in leaves:
            self.cut(partition, leaf.cell, leaf.above)
            context.heuristic.remember(leaf.above)
