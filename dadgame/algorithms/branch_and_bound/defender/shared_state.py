"""What the defender's two searches share: the cuts, the candidate and the run."""

import math
from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.relaxation import Relaxations
from dadgame.algorithms.branch_and_bound.attacker.solver import BestResponseSolver
from dadgame.algorithms.branch_and_bound.defender.cut_pool import CutPool
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.algorithms.branch_and_bound.warm_start import WarmStart
from dadgame.algorithms.run import Run
from dadgame.frozen import Units
from dadgame.runtime.tolerances import ROUNDING, TIE


class CandidatePlans(NamedTuple):
    """A defense, the worst attack found on it so far, and what that leaves: an upper estimate."""

    defense: Units
    attack: Units
    payoff: float


class SharedState:
    """The run holds the *incumbent*, which is proven. The `candidate` only seems best."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run
        self.relaxations, self.pool = Relaxations(problem), CutPool(problem)
        self.warm_start = WarmStart(problem)
        self.candidate = CandidatePlans(problem.defenses.least, problem.attacks.least, -math.inf)
        self.proof = BestResponseSolver(problem, self.relaxations)
        """Keeps the candidate's proof, so that it can go on after an interruption."""
        graph = problem.graph
        self._noise = (
            0 if graph is None else -10 * ROUNDING * graph.cost.min(initial=0) * graph.volume
        )
        """Negative costs can cancel the rest, and leave a payoff that is all rounding."""

    def propose(self, other: CandidatePlans) -> None:
        """Take a defense that seems better as the candidate, or lower the candidate's estimate."""
        known = self.candidate
        if np.array_equal(other.defense, known.defense) and known.payoff > -math.inf:
            self.candidate = min(other, known, key=lambda one: one.payoff)
        elif other.payoff > known.payoff:
            self.candidate = other
        defense, attack, payoff = self.candidate
        self.run.propose(self.problem.restore(defense), self.problem.restore(attack), payoff)

    def offer(self, defense: Units, attack: Units, guarantee: float) -> None:
        """Report a proven guarantee."""
        if guarantee >= self.run.floor:
            self.run.offer(self.problem.restore(defense), self.problem.restore(attack), guarantee)

    def above(self, payoff: float) -> float:
        """The highest payoff that ties with this one."""
        return payoff + TIE * abs(payoff) + self._noise if payoff > -math.inf else payoff

    def below(self, payoff: float) -> float:
        """The highest payoff that is clearly under this one."""
        return math.nextafter(payoff - TIE * abs(payoff) - self._noise, -math.inf)
