"""The attacker's problem: the best response to one defense, by successive refinement."""

import math
from typing import NamedTuple

import attrs
import numpy as np

from dadgame.algorithms.best_response import Response
from dadgame.algorithms.refinement.builder import any_plan
from dadgame.algorithms.refinement.context import RefinementContext
from dadgame.algorithms.refinement.duals import PenaltyDual
from dadgame.algorithms.refinement.splitting import refine
from dadgame.algorithms.refinement.tree_program import TreeProgram
from dadgame.frozen import Bools, Units
from dadgame.game import Game
from dadgame.players import AllocationSpace
from dadgame.results import relative_gap
from dadgame.runtime.clock import Clock, OutOfTime, status_of
from dadgame.runtime.tolerances import DEFAULT_GAP
from dadgame.uncertainty.partition import Cell, Partition


class Valued(NamedTuple):
    """An attack, its exact payoff, and the components that the operator then uses."""

    attack: Units
    payoff: float
    used: Bools


class AttackerProblem(TreeProgram):
    """Minimizes the penalty bound over a partition, which is refined where an attack exploits it.

    `attack` is the worst attack known, `payoff` its exact value, and no attack goes below `floor`.
    """

    sign = -1.0

    def __init__(self, context: RefinementContext, defense: Units, space: AllocationSpace) -> None:
        super().__init__(context, space)
        self.defense = defense
        self.partition = Partition.for_attacker(context.game, defense, space.most)
        self.attack, self.payoff = space.least, math.inf
        self.valued: dict[bytes, Valued] = {}
        lowest, _ = self.partition.extremes(self.partition.root)
        self._floor = self._worst_case = context.worst_case(lowest)
        self._audited = False
        self._stop_at = -math.inf
        self._dualized: set[Cell] = set()

    @property
    def floor(self) -> float:
        """The payoff that the defense is proven to guarantee."""
        unproven = self.context.must_audit and not self._audited
        return min(self._worst_case if unproven else self._floor, self.payoff)

    @property
    def closed(self) -> bool:
        """Is `attack` proven to be a best response, to within the gap?"""
        return relative_gap(self.floor, self.payoff) <= self.context.gap

    def solve(self, cutoff: float = -math.inf, rounds: float = math.inf) -> None:
        """Find the best response, or any attack that leaves at most `cutoff`."""
        self._stop_at = cutoff
        if not self.valued:
            self.value(any_plan(self.builder.space, self.context.solver))
        self._refine(rounds)
        if not self.finished() or self.payoff <= cutoff:
            return
        if self.context.must_audit:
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

    def value(self, attack: Units) -> Valued:
        """The exact payoff of a feasible attack, which is kept if it is the worst so far."""
        if (key := attack.tobytes()) not in self.valued:
            payoff, used = self.context.value(self.defense, attack)
            self.valued[key] = Valued(attack, payoff, used)
            if payoff < self.payoff:
                self.attack, self.payoff = attack, payoff
        return self.valued[key]

    def run_heuristic(self) -> None:
        """Alternate between attacking the known cuts and finding the cuts under those attacks."""
        context, fresh = self.context, True
        while fresh:
            fresh = False
            for attack in context.heuristic.attacks(self.defense, self.builder.space):
                if attack.tobytes() not in self.valued:
                    self.value(attack)
                    fresh |= self._remember_cut(attack)

    def _remember_cut(self, attack: Units) -> bool:
        prospects = self.context.game.prospects(self.defense, attack)
        return self.context.heuristic.remember(self.context.bounds.upper(prospects))

    @property
    def best(self) -> float:
        return -self.payoff

    def finished(self) -> bool:
        # A narrow gap is closed fully, so that the floor is the payoff itself.
        gap = self.context.gap if self.context.gap > DEFAULT_GAP else 0.0
        return self.payoff <= self._stop_at or relative_gap(self._floor, self.payoff) <= gap

    def bounded(self, score: float) -> None:
        self._floor = max(self._floor, -score)

    def separate(self, plan: Units, estimate: float, repeated: bool) -> None:
        context, partition = self.context, self.partition
        used = self.value(plan).used
        if self._remember_cut(plan):
            self.run_heuristic()
        self.exclude(partition, plan, among=used)
        if context.complete or self.finished():
            return
        leaves = refine(context, partition, plan, lambda lower, _: lower >= self.payoff)
        self.link(partition)
        for leaf in leaves:
            if context.callbacks and leaf.cell not in self._dualized:
                self.cut(partition, leaf.cell, leaf.below)

    def _dualize_leaves(self) -> None:
        """Give each new leaf its copy of the dual. In a callback, cuts stand in for the copy."""
        context, partition = self.context, self.partition
        if not self._dualized:
            self.add_root(partition, among=partition.uncertain())
            self.link(partition)
            self._dual = PenaltyDual(context.bounds.layers, self.builder)
        elif context.callbacks:
            return
        for leaf in partition.root.leaves():
            if leaf not in self._dualized and leaf not in self._flat:
                context.clock.check()
                self._dual.add(self._columns[leaf], partition.chances(leaf))
            self._dualized.add(leaf)

    def _audit(self) -> None:
        """Prove the floor again without the big-M, which may fail on states that were not met.

        More units on components that the operator does not use leave its solutions feasible, so
        it is enough to branch on those that it uses.
        """
        space = self.builder.space
        pending = [(space.least, space.most > space.least)]
        while pending:
            self.context.clock.check()
            attack, free = pending.pop()
            free, used = free & (space.affordable(attack) >= 1), np.ones_like(free)
            if space.allows(attack):
                payoff, used = self.context.value(self.defense, attack, check=False)
                if payoff < self.payoff:
                    self.value(attack)  # raises, if the big-M is why the MIP missed it
            for component in np.flatnonzero(free & used):
                pending.append((attack + (np.arange(len(attack)) == component), free.copy()))
                free[component] = False
        self._audited, self._floor = True, self.payoff


class MipResponder:
    """Finds best responses for any operator that has a linear form, and any contest."""

    def __init__(self, game: Game, gap: float | None = None) -> None:
        self._context = RefinementContext(game, DEFAULT_GAP if gap is None else gap)

    def respond(self, defense: Units, clock: Clock, most: Units | None = None) -> Response:
        context, space = self._context, self._context.game.attacks.capped(most)
        context.clock = Clock()
        problem = AttackerProblem(context, defense, space)
        problem.attack = any_plan(space, context.solver)
        context.clock = clock
        stopped = None
        try:
            problem.solve()
        except (OutOfTime, KeyboardInterrupt) as stop:
            stopped = status_of(stop)
        if stopped == "interrupted":
            self._context = attrs.evolve(context)  # fresh solvers: the old may still be at work
        return Response(problem.attack, problem.payoff, problem.floor, stopped)
