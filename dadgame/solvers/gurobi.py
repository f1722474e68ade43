"""Gurobi, which needs the extra `gurobi` and, for all but small programs, a licence."""

import atexit
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from dadgame.frozen import Floats, Ints
from dadgame.solvers.base import (
    TOLERANCE,
    Answer,
    Model,
    NumericalError,
    Program,
    Rows,
    Separator,
    SolverError,
    Stop,
)

try:
    import gurobipy
    from gurobipy import GRB
except ImportError:
    raise SolverError(
        "The solver 'gurobi' is not installed. Run `pip install 'dadgame[gurobi]'`, or use the "
        "solver 'highs', which needs no licence."
    ) from None

_PARAMETERS = {
    "OutputFlag": 0,
    "Threads": 1,
    "FeasibilityTol": TOLERANCE,
    "OptimalityTol": TOLERANCE,
    "IntFeasTol": TOLERANCE,
    "MIPGap": 0,
}
_local = threading.local()


def _environment() -> Any:
    """This thread's quiet environment. The default one prints a banner."""
    if not hasattr(_local, "environment"):
        _local.environment = gurobipy.Env(params=_PARAMETERS)
        atexit.register(_local.environment.dispose)
    return _local.environment


@contextmanager
def _advice() -> Iterator[None]:
    try:
        yield
    except gurobipy.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            cause = (
                "This game is too large for your Gurobi licence: the one that comes with gurobipy "
                "allows 2,000 variables and 2,000 constraints. Install a full licence"
            )
        elif error.errno == GRB.Error.NO_LICENSE:
            cause = f"Gurobi has no valid licence ({error}). Point GRB_LICENSE_FILE to one"
        else:
            cause = f"Gurobi failed ({error}). Check its installation and licence"
        raise SolverError(f"{cause}, or use the solver 'highs', which needs none.") from error


def _sides(rows: Rows) -> Iterator[tuple[Ints, str, Floats]]:
    """Gurobi's rows have one side each."""
    equal = rows.low == rows.high
    for chosen, sense, limits in (
        (equal, "=", rows.low),
        (~equal & np.isfinite(rows.low), ">", rows.low),
        (~equal & np.isfinite(rows.high), "<", rows.high),
    ):
        if chosen.any():
            yield np.flatnonzero(chosen), sense, limits[chosen]


class GurobiModel(Model):
    """A program inside Gurobi."""

    lazy_rows = True

    def __init__(self, program: Program) -> None:
        self._mixed = program.mixed
        self._row_of: list[int] = []
        self._rows = 0
        self._raised: BaseException | None = None
        kinds = "C" if program.integer is None else np.where(program.integer, "I", "C")
        with _advice():
            self._model = model = gurobipy.Model(env=_environment())
            self._variables = model.addMVar(
                len(program.low), program.low, program.high, program.objective, kinds
            ).tolist()
            model.ModelSense, model.ObjCon = GRB.MAXIMIZE, program.offset
        self.add_rows(Rows(program.matrix, program.row_low, program.row_high))

    def set_bounds(self, columns: Ints, low: Floats, high: Floats) -> None:
        self._set("LB", columns, low)
        self._set("UB", columns, high)

    def set_objective(self, columns: Ints, objective: Floats) -> None:
        self._set("Obj", columns, objective)

    def _set(self, attribute: str, columns: Ints, values: Floats) -> None:
        with _advice():
            variables = [self._variables[column] for column in columns]
            self._model.setAttr(attribute, variables, values.tolist())

    def add_rows(self, rows: Rows) -> None:
        with _advice():
            self._model.update()
            for chosen, sense, limits in _sides(rows):
                self._model.addMConstr(rows.matrix[chosen], None, sense, limits)
                self._row_of += (self._rows + chosen).tolist()
        self._rows += len(rows.low)

    def skip_presolve(self) -> None:
        self._model.Params.Presolve = 0

    def solve(
        self, seconds: float = math.inf, *, gap: float = 0.0, separator: Separator | None = None
    ) -> Answer:
        model = self._model
        with _advice():
            model.Params.TimeLimit, model.Params.MIPGapAbs = seconds, gap
            model.Params.LazyConstraints = int(separator is not None)
            self._optimize(separator)
            if model.Status == GRB.INF_OR_UNBD:
                model.Params.DualReductions = 0
                self._optimize(separator)
            if self._raised is not None:
                return Answer("stopped")  # the incumbent may break rows that were never added
            match model.Status:
                case GRB.OPTIMAL:
                    return self._answer("optimal")
                case GRB.TIME_LIMIT:
                    return self._answer("time_limit")
                case GRB.INFEASIBLE:
                    return Answer("infeasible", bound=-math.inf)
                case GRB.UNBOUNDED:
                    return Answer("unbounded")
                case GRB.INTERRUPTED:
                    raise KeyboardInterrupt
        raise NumericalError(
            f"Gurobi failed with the status {model.Status}. Bring the largest and the smallest "
            "numbers in the data closer together."
        )

    def _optimize(self, separator: Separator | None) -> None:
        def callback(model: Any, where: int) -> None:
            # Gurobi would swallow an exception, and go on to report a wrong optimum.
            try:
                if where == GRB.Callback.MIPSOL and separator and self._raised is None:
                    self._separate(separator)
            except BaseException as error:
                self._raised = error
                model.terminate()

        self._raised = None
        self._model.optimize(callback if separator else None)
        if self._raised is not None and not isinstance(self._raised, Stop):
            raise self._raised

    def _separate(self, separator: Separator) -> None:
        model = self._model
        bound = model.cbGet(GRB.Callback.MIPSOL_OBJBND)
        primal = np.array(model.cbGetSolution(self._variables))
        if (rows := separator(primal, bound if abs(bound) < GRB.INFINITY else math.inf)) is None:
            return
        matrix = rows.matrix
        for chosen, sense, limits in _sides(rows):
            for row, limit in zip(chosen, limits, strict=True):
                span = slice(matrix.indptr[row], matrix.indptr[row + 1])
                variables = [self._variables[column] for column in matrix.indices[span]]
                model.cbLazy(gurobipy.LinExpr(matrix.data[span].tolist(), variables), sense, limit)

    def _answer(self, status: Any) -> Answer:
        model = self._model
        if self._mixed:
            bound = model.ObjBound if abs(model.ObjBound) < GRB.INFINITY else math.inf
            if not model.SolCount:
                return Answer(status, bound=bound)
            return Answer(status, model.ObjVal, bound, self._read("X"))
        if status != "optimal":
            return Answer(status)
        prices = model.getAttr("Pi", model.getConstrs())
        duals = np.bincount(np.array(self._row_of, dtype=int), prices, self._rows).astype(float)
        return Answer(status, model.ObjVal, model.ObjVal, self._read("X"), self._read("RC"), duals)

    def _read(self, attribute: str) -> Floats:
        return np.array(self._model.getAttr(attribute, self._variables), dtype=float)
