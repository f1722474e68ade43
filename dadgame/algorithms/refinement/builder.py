"""A growing mixed-integer program whose first columns encode one player's plan."""

import math

import numpy as np

from dadgame import solvers
from dadgame.frozen import Floats, Ints, Units
from dadgame.players import AllocationSpace
from dadgame.solvers import Program, Rows
from dadgame.solvers.base import TOLERANCE


class MipBuilder:
    """Collects columns and rows.

    There is one binary *step* for each unit that a component may get, and steps are taken in
    order. So any function of one component's *level*, its number of units, is linear in its steps.
    """

    def __init__(self, space: AllocationSpace) -> None:
        self.space = space
        spare = space.most - space.least
        self.component = np.repeat(np.arange(len(spare)), spare)
        """[step]"""
        self.steps = np.arange(len(self.component))
        first = np.cumsum(spare) - spare
        self.level = space.least[self.component] + 1 + self.steps - first[self.component]
        """[step]: the level that it reaches."""
        self.width = self.height = 0
        self._bounds: list[tuple[Floats, Floats]] = []
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._limits: list[tuple[Floats, Floats]] = []
        self.columns(np.zeros(len(self.steps)), np.ones(len(self.steps)))
        self._constrain_plans()

    def _constrain_plans(self) -> None:
        space = self.space
        later = np.flatnonzero(self.level > space.least[self.component] + 1)
        rows, signs = np.tile(np.arange(len(later)), 2), np.repeat([1.0, -1.0], len(later))
        none = np.zeros(len(later))
        self.add((rows, np.append(later, later - 1), signs), none - math.inf, none)
        for weights, low, high in zip(space.rows, *space.tolerated, strict=True):
            spent, steps = weights @ space.least, weights[self.component]
            size = np.abs(steps).max(initial=0) or 1.0
            low, high = (low - spent) / size, (high - spent) / size
            self.row(self.steps, steps / size, low, high)

    def columns(self, low: Floats, high: Floats) -> Ints:
        """Add variables within these bounds."""
        self._bounds.append((low, high))
        self.width += len(low)
        return np.arange(self.width - len(low), self.width)

    def add(self, entries: tuple[Ints, Ints, Floats], low: Floats, high: Floats) -> None:
        """Add rows from (row, column, value) entries, the rows counted from 0.

        Near its tolerance, an entry can make a solver call a feasible program infeasible. So it is
        left out, and its row is loosened by what it could add. A dual counts as a scaled price.
        """
        rows, columns, values = entries
        kept = np.abs(values) > 30 * TOLERANCE
        if (small := ~kept & (np.abs(values) > 1e-12)).any():
            sizes = np.nan_to_num(np.abs(np.hstack(self._bounds)).max(axis=0), posinf=2)
            room = np.bincount(rows[small], np.abs(values * sizes[columns])[small], len(low))
            low, high = low - room, high + room
        self._entries.append((rows[kept] + self.height, columns[kept], values[kept]))
        self._limits.append((low, high))
        self.height += len(low)

    def row(
        self, columns: Ints, values: Floats, low: float = -math.inf, high: float = math.inf
    ) -> None:
        """Add one row."""
        self.add((np.zeros_like(columns), columns, values), np.array([low]), np.array([high]))

    def at_most(self, terms: dict[int, float], table: Floats, constant: float = 0) -> None:
        """Require Σ terms ≤ constant + Σ table[component, its level]."""
        base = table[np.arange(len(table)), self.space.least].sum()
        rises = table[self.component, self.level] - table[self.component, self.level - 1]
        columns = np.append(self.steps, np.array(list(terms), dtype=np.int64))
        self.row(columns, np.append(-rises, list(terms.values())), high=constant + base)

    def plan(self, primal: Floats) -> Units:
        """The plan that a solution encodes."""
        taken = self.component[primal[: len(self.steps)] > 0.5]
        return self.space.least + np.bincount(taken, minlength=len(self.space.least))

    def rows(self, width: int | None = None) -> Rows:
        """All rows so far."""
        from scipy import sparse  # slow to import, and `any_plan` seldom needs it

        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        low, high = map(np.concatenate, zip(*self._limits, strict=True))
        self._entries, self._limits = [(rows, columns, values)], [(low, high)]
        shape = self.height, self.width if width is None else width
        return Rows(sparse.csr_array((values, (rows, columns)), shape), low, high)

    def program(
        self, goal: int | None = None, spare: int = 0, within: tuple[float, float] = (0, 0)
    ) -> Program:
        """Maximize the column `goal`. `spare` more columns lie `within` bounds, for later rows."""
        extra = np.full(spare, within[0]), np.full(spare, within[1])
        low, high = map(np.concatenate, zip(*self._bounds, extra, strict=True))
        columns = np.arange(len(low))
        objective = np.asarray(columns == goal, dtype=float)
        return Program(objective, *self.rows(len(low)), low, high, columns < len(self.steps))

    def without_scores(self, program: Program) -> Program:
        """The program with only the rows that restrict the plan directly."""
        kept = np.flatnonzero(np.diff(program.matrix[:, len(self.steps) :].indptr) == 0)
        rows = program.matrix[kept], program.row_low[kept], program.row_high[kept]
        return Program(program.objective, *rows, program.low, program.high, program.integer)

    def rule_out(self, plan: Units) -> None:
        """Exclude this one plan."""
        taken = self.level <= plan[self.component]
        self.row(self.steps, np.where(taken, 1.0, -1.0), high=taken.sum() - 1)


def any_plan(space: AllocationSpace, solver: str = "highs") -> Units:
    """A feasible plan. It takes a solver only if the smallest plan is not one."""
    if space.allows(plan := space.least):
        return plan
    builder = MipBuilder(space)
    while not space.allows(plan):
        builder.rule_out(plan)
        answer = solvers.load(builder.program(), solver).solve()
        if answer.status != "optimal":
            raise space.no_plan()
        plan = builder.plan(answer.primal)
    return plan
