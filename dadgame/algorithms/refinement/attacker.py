"""The attacker's problem: the best response to one defense, by successive refinement."""

import math
from functools import cached_property
from typing import Literal

import attrs
import numpy as np

from dadgame.algorithms.best_response import Response
from dadgame.algorithms.refinement.audit import cover_attacks
from dadgame.algorithms.refinement.builder import any_plan
from dadgame.algorithms.refinement.duals import PenaltyDual
from dadgame.algorithms.refinement.method import Method
from dadgame.algorithms.refinement.tree_program import TreeProgram
from dadgame.frozen import Bools, Units
from dadgame.game import Game
from dadgame.players import AllocationSpace
from dadgame.results import relative_gap
from dadgame.runtime.clock import Clock, OutOfTime
from dadgame.uncertainty.partition import Cell, Partition

_GUESSES = 8  # attacks valued in each round of guessing


class AttackerProblem(TreeProgram):
    """Minimizes the penalty bound over a partition, which is refined where an attack exploits it.

    `attack` is the worst attack known, `payoff` its exact value, and no attack goes below `floor`.
    """

    sign = -1.0

    def __init__(self, method: Method, defense: Units, space: AllocationSpace) -> None:
        super().__init__(method, space)
        self.defense = defense
        self.partition = Partition.for_attacker(method.game, defense, space.most)
        self.attack, self.payoff = space.least, math.inf
        self.valued: dict[bytes, tuple[Units, float, Bools]] = {}
        """Each attack tried, with its payoff and the components that the operator then uses."""
        self._floor = self._worst_case = method.worst_case(
            self.partition.extremes(self.partition.root)[0]
        )
        self._audited = False
        self._enough = -math.inf
        self._dualized: set[Cell] = set()

    @property
    def floor(self) -> float:
        """The payoff that the defense is proven to guarantee."""
        unproven = self.method.must_audit and not self._audited
        return min(self._worst_case if unproven else self._floor, self.payoff)

    @property
    def closed(self) -> bool:
        """Is `attack` proven to be a best response, to within the gap?"""
        return relative_gap(self.floor, self.payoff) <= self.method.gap

    def solve(self, enough: float = -math.inf, rounds: float = math.inf) -> None:
        """Find the best response, or any attack that leaves at most `enough`."""
        self._enough = enough
        if not self.valued:
            self.value(any_plan(self.builder.space, self.method.solver))
        self._refine(rounds)
        if not self.finished() or self.payoff <= enough:
            return
        if self.method.must_audit:
            if not self.closed:
                self._audit()
        elif not self.confirming:
            self.confirming = True
            unconfirmed, self._floor = self._floor, self._worst_case
            try:
                self._refine(math.inf)
            except (OutOfTime, KeyboardInterrupt):
                if unconfirmed <= self.payoff:  # nothing speaks against it
                    self._floor = max(self._floor, unconfirmed)
                raise

    def _refine(self, rounds: float) -> None:
        while rounds and not self.finished():
            self._dualize_leaves()
            self.solve_once()
            rounds -= 1

    def value(self, attack: Units) -> float:
        """The exact payoff of a feasible attack, which is kept if it is the worst so far."""
        if (key := attack.tobytes()) not in self.valued:
            payoff, used = self.method.value(self.defense, attack)
            self.valued[key] = attack, payoff, used
            if payoff < self.payoff:
                self.attack, self.payoff = attack, payoff
        return self.valued[key][1]

    def guess(self) -> None:
        """Alternate between attacking the known cuts and finding the cuts under those attacks."""
        method, fresh = self.method, True
        while fresh:
            fresh = False
            for attack in method.guesses.attacks(self.defense, self.builder.space, _GUESSES):
                if attack.tobytes() not in self.valued:
                    self.value(attack)
                    fresh |= self._remember_cut(attack)

    def _remember_cut(self, attack: Units) -> bool:
        prospects = self.method.game.prospects(self.defense, attack)
        return self.method.guesses.remember(self.method.bounds.upper(prospects))

    @property
    def best(self) -> float:
        return -self.payoff

    def finished(self) -> bool:
        gap = relative_gap(self._floor, self.payoff)
        return self.payoff <= self._enough or gap <= self._gap

    @property
    def _gap(self) -> float:
        """A narrow gap is closed fully, so that the floor is the payoff itself."""
        return self.method.gap if self.method.gap > 1e-6 else 0.0

    def bounded(self, score: float) -> None:
        self._floor = max(self._floor, -score)

    def examine(self, plan: Units, promise: float, stalled: bool) -> None:
        method, partition = self.method, self.partition
        self.value(plan)
        if self._remember_cut(plan):
            self.guess()
        self.exclude(partition, plan, among=self.valued[plan.tobytes()][2])
        if method.complete or self.finished():
            return
        leaves = method.refiner.refine(partition, plan, lambda lower, _: lower >= self.payoff)
        self.link(partition)
        for leaf in leaves:
            if method.callbacks and leaf.cell not in self._dualized:
                self.cut(partition, leaf.cell, leaf.below)

    def _dualize_leaves(self) -> None:
        """Give each new leaf its copy of the dual. In a callback, cuts stand in for the copy."""
        method, partition = self.method, self.partition
        if not self._dualized:
            self.plant(partition, partition.uncertain(partition.root) if method.complete else None)
            self.link(partition)
        elif method.callbacks:
            return
        for leaf in partition.root.leaves():
            if leaf not in self._dualized and leaf not in self._flat:
                method.clock.check()
                self._dual.add(self._columns[leaf], partition.chances(leaf))
            self._dualized.add(leaf)

    @cached_property
    def _dual(self) -> PenaltyDual:
        return PenaltyDual(self.method.bounds.layers, self.builder)

    def _audit(self) -> None:
        """Prove the floor again without the big-M, which may fail on states that were not met."""

        def used_under(attack: Units) -> Bools:
            payoff, used = self.method.value(self.defense, attack, check=False)
            if payoff < self.payoff:
                self.value(attack)  # raises, if the big-M is why the MIP missed it
            return used

        cover_attacks(self.builder.space, used_under, self.method.clock)
        self._audited, self._floor = True, self.payoff


class MipResponder:
    """Finds best responses for any operator that has a linear form, and any contest."""

    def __init__(self, game: Game, gap: float | None = None, solver: str = "highs") -> None:
        self._game, self._options = game, (1e-6 if gap is None else gap, solver)
        self._method = Method(game, *self._options)

    def respond(self, defense: Units, clock: Clock, most: Units | None = None) -> Response:
        method, space = self._method, self._game.attacks
        if most is not None:
            space = attrs.evolve(space, most=np.minimum(most, space.most))
        method.clock = Clock()
        problem = AttackerProblem(method, defense, space)
        problem.attack = any_plan(space, method.solver)
        method.clock = clock
        stopped: Literal["time_limit", "interrupted"] | None = None
        try:
            problem.solve()
        except OutOfTime:
            stopped = "time_limit"
        except KeyboardInterrupt:
            stopped = "interrupted"
            self._method = Method(self._game, *self._options)  # a solver may still be at work
        return Response(problem.attack, problem.payoff, problem.floor, stopped)
