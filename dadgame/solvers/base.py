"""What a solver is given, and what it answers. Every program is maximized."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from dadgame.errors import DadgameError
from dadgame.frozen import Bools, Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array

TOLERANCE = 1e-9
"""By how much a solution may break a row or a bound. It is absolute, so scale the data."""

NOTHING: Floats = np.empty(0)


class SolverError(DadgameError):
    """The solver refused a program, or failed on it."""


class NumericalError(SolverError):
    """The solver failed on a program's numbers, and may succeed on another formulation."""


class Program(NamedTuple):
    """Maximize offset + objective @ y, with row_low ≤ matrix @ y ≤ row_high and low ≤ y ≤ high."""

    objective: Floats
    matrix: "csr_array"
    row_low: Floats
    row_high: Floats
    low: Floats
    high: Floats
    integer: Bools | None = None
    offset: float = 0.0

    @property
    def mixed(self) -> bool:
        """Must any variable be a whole number?"""
        return self.integer is not None and bool(self.integer.any())


class Rows(NamedTuple):
    """The constraints low ≤ matrix @ y ≤ high."""

    matrix: "csr_array"
    low: Floats
    high: Floats


class Answer(NamedTuple):
    """How a solve ended. The arrays are empty where the solver has none to give."""

    status: Literal["optimal", "infeasible", "unbounded", "time_limit", "stopped"]
    value: float = -math.inf
    """The objective at `primal`."""
    bound: float = math.inf
    """No solution is better than this."""
    primal: Floats = NOTHING
    reduced_costs: Floats = NOTHING
    """For an LP: objective - duals @ matrix, positive where a higher upper bound would pay."""
    duals: Floats = NOTHING
    """For an LP: what the objective gains per unit that each row's binding limit rises."""


class Stop(Exception):
    """Raised by a separator to end the solve, with the status "stopped"."""


Separator = Callable[[Floats, float], Rows | None]
"""Sees each whole-number solution and the bound so far, and returns rows that it breaks, if any."""


class Model(ABC):
    """A program inside a solver, for use by one thread."""

    lazy_rows: bool
    """Whether the solver honors the rows that a separator returns. If not, it only watches."""

    @abstractmethod
    def set_bounds(self, columns: Ints, low: Floats, high: Floats) -> None:
        """Change the bounds of some variables."""

    @abstractmethod
    def set_objective(self, columns: Ints, objective: Floats) -> None:
        """Change the objective's coefficients on some variables."""

    @abstractmethod
    def add_rows(self, rows: Rows) -> None:
        """Add constraints."""

    @abstractmethod
    def skip_presolve(self) -> None:
        """Solve the program as it is given from now on, which is slower and errs less."""

    @abstractmethod
    def solve(
        self, seconds: float = math.inf, *, gap: float = 0.0, separator: Separator | None = None
    ) -> Answer:
        """Solve, from the last basis if there is one. `gap` is absolute.

        Ctrl-C, and any exception of the separator but `Stop`, end the solve and are raised.
        """
