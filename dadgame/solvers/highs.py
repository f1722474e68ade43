"""HiGHS, the default solver, which needs no licence."""

import math
import threading
from typing import Any

import highspy
import numpy as np

from dadgame.frozen import Floats, Ints
from dadgame.runtime import cancellation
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

_Status = highspy.HighsModelStatus
_SETTLED = (_Status.kOptimal, _Status.kInfeasible, _Status.kUnbounded, _Status.kTimeLimit)
_QUICK_ENTRIES = 20_000  # an LP with fewer ends too soon for Ctrl-C to need a thread
_PRIMAL_SIMPLEX = 4
_STOP_SECONDS = 0.4  # seconds to wait for a solve that was told to stop

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
    "mip_feasibility_tolerance": TOLERANCE,
    "small_matrix_value": 1e-12,
    "mip_rel_gap": 0.0,
}
_TUNING = {
    # Our MIPs are many, small and mostly proofs, so searching beats preparing to search.
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_soft_limit": 20,
    "mip_pscost_minreliable": 0,
}


def quiet_highs() -> Any:
    """A solver object that prints nothing."""
    highs = highspy.Highs()
    for option, value in _OPTIONS.items():
        _checked(highs.setOptionValue(option, value), f"the option {option}")
    return highs


def _checked(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError(
            f"HiGHS refused {what}. Look for NaN, or for numbers beyond 1e15, and rescale them."
        )


class HighsModel(Model):
    """A program inside HiGHS."""

    lazy_rows = False

    def __init__(self, program: Program) -> None:
        self._highs, self._program = quiet_highs(), program
        self._mixed, matrix = program.mixed, program.matrix
        self._presolve = "choose"
        for option, value in _TUNING.items() if self._mixed else ():
            self._highs.setOptionValue(option, value)  # one that a version lacks only costs speed
        integer = np.zeros(len(program.low)) if program.integer is None else program.integer
        status = self._highs.passModel(
            len(program.low), len(program.row_low), matrix.nnz,
            highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMaximize, program.offset,
            program.objective, program.low, program.high, program.row_low, program.row_high,
            matrix.indptr, matrix.indices, matrix.data, integer.astype(np.int32),
        )  # fmt: skip
        _checked(status, "the program")

    def set_bounds(self, columns: Ints, low: Floats, high: Floats) -> None:
        _checked(self._highs.changeColsBounds(len(columns), columns, low, high), "the bounds")

    def set_objective(self, columns: Ints, objective: Floats) -> None:
        _checked(self._highs.changeColsCost(len(columns), columns, objective), "the objective")

    def add_rows(self, rows: Rows) -> None:
        matrix = rows.matrix
        entries = matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        _checked(self._highs.addRows(len(rows.low), rows.low, rows.high, *entries), "the rows")

    def skip_presolve(self) -> None:
        self._presolve = "off"
        self._highs.setOptionValue("presolve", "off")

    def solve(
        self, seconds: float = math.inf, *, gap: float = 0.0, separator: Separator | None = None
    ) -> Answer:
        highs = self._highs
        if not len(self._program.low):
            return self._without_variables()
        # An LP's limit counts the time of all earlier solves too.
        highs.setOptionValue("time_limit", seconds + (0 if self._mixed else highs.getRunTime()))
        if self._mixed:
            highs.setOptionValue("mip_abs_gap", gap)
        if self._run(separator):
            return self._answer("stopped")
        if highs.getModelStatus() not in _SETTLED:
            self._run_afresh(separator)
        match status := highs.getModelStatus():
            case _Status.kOptimal:
                return self._answer("optimal")
            case _Status.kTimeLimit:
                return self._answer("time_limit")
            case _Status.kInfeasible:
                return Answer("infeasible", bound=-math.inf)
            case _Status.kUnbounded | _Status.kUnboundedOrInfeasible:
                return Answer("unbounded")
        raise NumericalError(
            f"HiGHS failed with the status {highs.modelStatusToString(status)!r}. Bring the "
            "largest and the smallest numbers in the data closer together."
        )

    def _run_afresh(self, separator: Separator | None) -> None:
        """Presolve cannot tell infeasible from unbounded, and an old basis can be a bad one."""
        self._highs.clearSolver()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("threads", 0)  # accept a pool that the caller's code started
        self._run(separator)
        if self._highs.getModelStatus() not in _SETTLED and not self._mixed:
            self._highs.clearSolver()  # the dual simplex method gives up on huge prices
            self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
            self._run(separator)
        self._highs.setOptionValue("presolve", self._presolve)

    def _run(self, separator: Separator | None) -> bool:
        """Solve, and tell whether the separator stopped it."""
        if not self._mixed and self._program.matrix.nnz < _QUICK_ENTRIES:
            self._highs.run()
            return False
        return _Background(self._highs, self._mixed, separator).run()

    def _answer(self, status: Any) -> Answer:
        highs = self._highs
        if self._mixed:
            info = highs.getInfo()
            bound = info.mip_dual_bound if info.valid and info.mip_node_count >= 0 else math.inf
            if info.primal_solution_status != highspy.kSolutionStatusFeasible:
                return Answer(status, bound=bound if bound > -math.inf else math.inf)
            primal = np.array(highs.getSolution().col_value)
            return Answer(status, info.objective_function_value, bound, primal)
        if status != "optimal":
            return Answer(status)
        value, solution = highs.getObjectiveValue(), highs.getSolution()
        arrays = solution.col_value, solution.col_dual, solution.row_dual
        return Answer(status, value, value, *map(np.array, arrays))

    def _without_variables(self) -> Answer:
        program = self._program
        if (program.row_low > 0).any() or (program.row_high < 0).any():
            return Answer("infeasible", bound=-math.inf)
        duals = np.zeros(len(program.row_low))
        return Answer("optimal", program.offset, program.offset, duals=duals)


class _Background:
    """One solve in a thread of its own, which leaves the caller's free to receive Ctrl-C."""

    def __init__(self, highs: Any, mixed: bool, separator: Separator | None) -> None:
        self._highs, self._separator = highs, separator
        self._raised: BaseException | None = None
        self._done = threading.Event()
        self._hooks = [(highs.cbMipInterrupt if mixed else highs.cbSimplexInterrupt, self._poll)]
        if mixed and separator is not None:
            self._hooks.append((highs.cbMipImprovingSolution, self._watch))

    def run(self) -> bool:
        try:
            threading.Thread(target=self._solve, daemon=True).start()
            while not self._done.wait(0.1):
                if (flag := cancellation.current.get()) is not None and flag.cancelled:
                    raise cancellation.Cancelled
        except BaseException as error:
            self._raised = error
            self._done.wait(_STOP_SECONDS)
            raise
        if self._raised is not None and not isinstance(self._raised, Stop):
            raise self._raised
        return self._raised is not None

    def _solve(self) -> None:
        try:
            for hook, function in self._hooks:
                hook.subscribe(function)
            self._highs.run()
            for hook, function in self._hooks:
                hook.unsubscribe(function)
        except BaseException as error:
            self._raised = error
        finally:
            self._done.set()

    def _poll(self, event: Any) -> None:
        event.interrupt(self._raised is not None)

    def _watch(self, event: Any) -> None:
        if self._raised is None and self._separator is not None:
            found = event.data_out
            try:
                self._separator(np.array(found.mip_solution), found.mip_dual_bound)
            except BaseException as error:
                self._raised = error
