"""One player's MIP over partition trees, in the paper's two forms: a loop, or callbacks."""

import math
from abc import ABC, abstractmethod
from contextlib import suppress

import numpy as np

from dadgame import solvers
from dadgame.algorithms.refinement import parameters
from dadgame.algorithms.refinement.builder import MipBuilder
from dadgame.algorithms.refinement.cell_bounds import Plane
from dadgame.algorithms.refinement.context import RefinementContext
from dadgame.frozen import Bools, Floats, Units
from dadgame.players import AllocationSpace
from dadgame.runtime.clock import OutOfTime
from dadgame.runtime.tolerances import DEFAULT_GAP
from dadgame.solvers import Answer, Program, Rows, Stop
from dadgame.solvers.base import TOLERANCE, NumericalError
from dadgame.uncertainty.partition import Cell, Partition


class TreeProgram(ABC):
    """Looks for a plan that beats the best one known, until none can exist.

    A *score* is the payoff for the defender, and minus the payoff for the attacker. Each cell has a
    column for its expected score. The true expectations satisfy every row, so the program is
    optimistic for its player: its estimates are checked by `separate`, and what it rules out is
    proven.
    """

    sign: float

    def __init__(self, context: RefinementContext, space: AllocationSpace) -> None:
        self.context, self.builder = context, MipBuilder(space)
        bounds = context.bounds
        self._room = bounds.margin / bounds.scale
        low, high = sorted(self._scaled(self.sign * end) for end in (bounds.bottom, bounds.top))
        self._within = low - 2 * parameters.MIP_ERROR * self._room, high + 2 * self._room
        self._goal = self._new_column()
        self._columns: dict[Cell, int] = {}
        self._linked: set[Cell] = set()
        self._flat: set[Cell] = set()
        """Cells with one payoff throughout, which their columns' bounds state exactly."""
        self._estimates: dict[bytes, float] = {}
        self._required = -math.inf
        self._unstable = False
        """Has the solver failed on the scores' rows?"""
        self.confirming = False
        """Are the bounds so far set aside, to be proven again without the solver's presolve?

        At our tolerances, HiGHS's presolve now and then cuts off a program's optimum.
        """

    @property
    @abstractmethod
    def best(self) -> float:
        """The best score that a known plan is proven to reach."""

    @abstractmethod
    def finished(self) -> bool:
        """Is there nothing more to look for?"""

    @abstractmethod
    def separate(self, plan: Units, estimate: float, repeated: bool) -> None:
        """Add rows that correct a plan's estimated score. If the plan is `repeated`, exclude it."""

    @abstractmethod
    def bounded(self, score: float) -> None:
        """Take note that no plan still in the program scores more."""

    def solve_once(self) -> None:
        """Solve the program as it stands, and separate the plan that it proposes."""
        context, builder = self.context, self.builder
        context.clock.check()
        context.programs += 1
        self._require_improvement()
        spare = parameters.SPARE_COLUMNS + len(self._columns) // 2 if context.callbacks else 0
        program = builder.program(self._goal, spare, self._within)
        if (answer := None if self._unstable else self._solve(program)) is None:
            # Each plan is now valued and excluded in turn, which needs whole coefficients only.
            self._unstable = True
            model = solvers.load(builder.without_scores(program), context.solver)
            answer = model.solve(context.clock.remaining)
        self._note(answer.bound)
        if answer.status == "time_limit":
            raise OutOfTime
        if answer.status == "optimal" and not self.finished():
            self._check_solution(answer.primal)
            self._note(answer.bound)  # it may now tie with the best plan

    def _solve(self, program: Program) -> Answer | None:
        """None if the solver fails on the program's numbers. The goal is never unbounded."""
        context = self.context
        model = solvers.load(program, context.solver)
        if self.confirming or not context.presolve:
            model.skip_presolve()
        separator = self._callback if context.callbacks else None
        with suppress(NumericalError):
            answer = model.solve(context.clock.remaining, gap=self._room / 4, separator=separator)
            return None if answer.status == "unbounded" else answer
        return None

    def _callback(self, primal: Floats, bound: float) -> Rows | None:
        """Separate within a solve. A solver may forget lazy rows, so old ones come first."""
        self._note(bound)
        if (broken := self._broken(primal)) is None and not self.finished():
            self._check_solution(primal)
            self._require_improvement()
            if self.builder.width > len(primal):
                raise Stop
            broken = self._broken(primal)
        if self.finished():
            raise Stop
        return broken

    def _broken(self, primal: Floats) -> Rows | None:
        matrix, low, high = self.builder.rows(len(primal))
        totals = matrix @ primal
        broken = np.flatnonzero(np.maximum(totals - high, low - totals) > 2 * TOLERANCE)
        return Rows(matrix[broken], low[broken], high[broken]) if len(broken) else None

    def _check_solution(self, primal: Floats) -> None:
        plan, margin = self.builder.plan(primal), self.context.bounds.margin
        if not self.builder.space.allows(plan):  # within the solver's tolerance, but not ours
            self.builder.rule_out(plan)
            return
        estimate = self._unscaled(primal[self._goal])
        repeated = estimate > self._estimates.get(plan.tobytes(), math.inf) - margin
        self._estimates[plan.tobytes()] = estimate
        self.separate(plan, estimate, repeated or self._unstable)

    def _cutoff(self) -> tuple[float, float]:
        """The score that a plan must be estimated at, and the bound that holds if none does.

        Where the solver resolves the gap, scores within its margin count as ties. Where it does
        not, as at an optimum of 0, near ties stay in until each is valued and excluded.
        """
        best, gap, margin = self.best, self.context.gap, self.context.bounds.margin
        allowance = abs(best) * gap / (1 + gap) if best > -math.inf else 0
        if allowance < 4 * margin:
            return best - parameters.MIP_ERROR * margin, best
        if gap <= DEFAULT_GAP:
            return best + margin, best
        return best + allowance / 2 - margin, best + allowance / 2

    def _require_improvement(self) -> None:
        if (cutoff := self._cutoff()[0]) > self._required:
            self._required = cutoff
            self.builder.row(np.array([self._goal]), np.ones(1), low=self._scaled(cutoff))

    def _note(self, bound: float) -> None:
        score, (cutoff, proven) = self._unscaled(bound), self._cutoff()
        error = parameters.MIP_ERROR * self.context.bounds.margin
        self.bounded(proven if score < cutoff else max(proven, score + error))

    def add_root(self, partition: Partition, among: Bools | bool = True) -> None:
        """Bound the program's goal by a tree. `def` first splits it fully on `among`."""
        self._columns[partition.root] = self._goal
        cells = [partition.root] if self.context.complete else []
        while cells:
            self.context.clock.check()
            cell = cells.pop()
            worst, best = partition.extremes(cell)
            for component in np.flatnonzero((worst < best) & among)[:1].tolist():
                cell.component, cell.children = component, partition.halves(cell, component)
                cells += cell.children

    def link(self, partition: Partition) -> None:
        """Add the rows of the cells that were split since the last call."""
        cells = [partition.root]
        while cells:
            cell = cells.pop()
            cells += cell.children
            if cell.children and cell not in self._linked:
                self._link(partition, cell)

    def _link(self, partition: Partition, cell: Cell) -> None:
        """cell ≤ lower + chance × (higher - lower), where the chance depends on one level.

        With bounds on the difference, one row per chance is the product's McCormick envelope,
        which is exact at whole levels.
        """
        assert cell.component is not None
        self._linked.add(cell)
        bounds = self.context.bounds
        (low, low_least, low_most), (high, high_least, high_most) = (
            self._open(partition, child) for child in cell.children
        )
        worst, best = partition.extremes(cell)
        at_stake = bounds.most_worth[cell.component] * (best - worst)[cell.component]
        differences = max(high_least - low_most, 0), min(high_most - low_least, at_stake)
        ends = self.sign * np.array(differences) / bounds.scale
        chances = partition.rise(cell)
        for chance in np.unique(chances):
            table = np.zeros((len(worst), len(chances)))
            table[cell.component] = np.outer(chances - chance, ends).max(axis=1)
            self.builder.at_most({self._columns[cell]: 1, low: chance - 1, high: -chance}, table)

    def _open(self, partition: Partition, cell: Cell) -> tuple[int, float, float]:
        """A new cell's column, and the least and the most payoff in it."""
        least, most = map(self.context.bounds.payoff_at, partition.extremes(cell))
        if most - least <= self.context.bounds.margin / 4:
            self._flat.add(cell)
        column = self._columns[cell] = self._new_column(max(self.sign * least, self.sign * most))
        return column, least, most

    def cut(self, partition: Partition, cell: Cell, plane: Plane) -> None:
        """Bound a cell's score by a plane that holds in every outcome."""
        if cell in self._flat:
            return
        self.context.cuts += 1
        table = self.sign * plane.by_level(partition.chances(cell)) / self.context.bounds.scale
        constant = self._scaled(self.sign * plane.constant)
        self.builder.at_most({self._columns[cell]: 1}, table, constant)

    def exclude(self, partition: Partition, plan: Units, among: Bools | None = None) -> None:
        """Exclude all plans that are no better than this one on each of the components `among`.

        The row has whole coefficients, so no tolerance lets such a plan back in.
        """
        better = 1 - partition.no_better(plan, self.sign)
        self.builder.at_most({}, better if among is None else better * among[:, None], -1)

    def _new_column(self, most: float = math.inf) -> int:
        low, high = self._within
        most = min(self._scaled(most), high)
        if not self.context.callbacks:
            return int(self.builder.columns(np.array([low]), np.array([most]))[0])
        column = self.builder.columns(np.array([low]), np.array([high]))
        self.builder.row(column, np.ones(1), high=most)  # a callback can add rows only
        return int(column[0])

    def _scaled(self, score: float) -> float:
        return (score - self.sign * self.context.bounds.offset) / self.context.bounds.scale

    def _unscaled(self, value: float) -> float:
        return self.sign * self.context.bounds.offset + self.context.bounds.scale * value
