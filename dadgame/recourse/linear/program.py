"""The operator that solves the user's own linear program."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from os import PathLike, fspath
from typing import Any

import attrs
import numpy as np

from dadgame import solvers
from dadgame.errors import DadgameError, flag, number
from dadgame.frozen import Floats, Ints
from dadgame.recourse.base import Components, Metering, Operation, Recourse, Usage
from dadgame.recourse.linear import checks
from dadgame.recourse.linear.operation import MAX_THREADED_ENTRIES, ProgramModel, ProgramOperation
from dadgame.recourse.linear.scaling import rescale
from dadgame.recourse.linear.worth import proven_worth
from dadgame.recourse.linear_form import LinearForm
from dadgame.solvers import Program

_MOST_PROBED = 100


@attrs.frozen(eq=False, slots=False, init=False, repr=False)
class LinearProgram(Recourse):
    """Solves a linear or integer program in which each component's state scales some upper bounds.

    It minimizes, or maximizes, `offset + objective @ y` subject to
    `at_least ≤ matrix @ y ≤ at_most` and `lower ≤ y ≤ upper`. Each limit is one number for all, or
    one each, and None is no limit. `components` maps each component to its variables, by position
    or by their names in `variables`. `integer` lists those that must be whole numbers likewise, or
    is true or false for all, or for each.

    `dual_bound` bounds what one unit of a scaled upper bound is worth. Strategies that need such
    a bound use it for the variables where none can be proven from the program's structure.
    """

    monotone = True

    maximize: bool
    components: Components
    variables: tuple[str, ...]
    dual_bound: float | None
    _program: Program
    _owner: Ints

    def __init__(
        self,
        objective: Any,
        matrix: Any = None,
        *,
        components: Mapping[Any, Any],
        at_least: Any = None,
        at_most: Any = None,
        lower: Any = 0,
        upper: Any = None,
        maximize: bool = False,
        offset: float = 0,
        variables: Sequence[str] | None = None,
        dual_bound: float | None = None,
        integer: Any = False,
    ) -> None:
        sign = 1.0 if flag(maximize, "maximize") else -1.0
        prices = checks.as_objective(objective)
        rows = checks.as_matrix(matrix, len(prices))
        height, width = rows.shape
        if height and at_least is None and at_most is None:
            raise DadgameError("A linear program's `matrix` needs `at_least`, `at_most` or both.")
        program = Program(
            objective=sign * prices,
            matrix=rows,
            row_low=checks.as_limits(at_least, height, "at_least", -math.inf),
            row_high=checks.as_limits(at_most, height, "at_most", math.inf),
            low=checks.as_limits(lower, width, "lower", -math.inf),
            high=checks.as_limits(upper, width, "upper", math.inf),
            offset=sign * number(offset, "A linear program's offset", -math.inf),
        )
        names = checks.as_names(variables, width)
        program = program._replace(integer=checks.as_integer(integer, names))
        checks.require_ordered_limits(program, names)
        owner = checks.owners(program, names, components)
        if dual_bound is not None:
            dual_bound = number(dual_bound, "operator.dual_bound")
        parts = Components.named(components)
        self.__attrs_init__(bool(maximize), parts, names, dual_bound, program, owner)
        # Lower states only shrink the feasible set, so a program that is bounded here always is.
        self.operation()(np.ones(len(parts)))

    @classmethod
    def from_file(
        cls,
        path: str | PathLike[str],
        components: Mapping[Any, Any],
        dual_bound: float | None = None,
        *,
        data: bytes | None = None,
    ) -> "LinearProgram":
        """Read an LP or MPS file of either sense, or `data` as if it were that file."""
        program, maximize, variables, _ = solvers.read_program(fspath(path), data)
        sign = 1.0 if maximize else -1.0
        return cls(
            sign * program.objective,
            program.matrix,
            components=components,
            at_least=program.row_low,
            at_most=program.row_high,
            lower=program.low,
            upper=program.high,
            maximize=maximize,
            offset=sign * program.offset,
            variables=variables,
            dual_bound=dual_bound,
            integer=False if program.integer is None else program.integer,
        )

    def arguments(self) -> dict[str, Any]:
        """The arguments that make this program, with `matrix` as a mapping for each row."""
        program, names, matrix = self._program, np.array(self.variables), self._program.matrix
        rows = (slice(start, end) for start, end in pairwise(matrix.indptr))
        return {
            "maximize": self.maximize,
            "variables": self.variables,
            "objective": self.sign * program.objective,
            "offset": self.sign * program.offset,
            "lower": program.low,
            "upper": program.high,
            "integer": program.mixed and program.integer,
            "matrix": [
                dict(
                    zip(names[matrix.indices[row]].tolist(), matrix.data[row].tolist(), strict=True)
                )
                for row in rows
            ],
            "at_least": program.row_low,
            "at_most": program.row_high,
            "components": {
                name: names[self._owner == place].tolist()
                for place, name in enumerate(self.components.names)
            },
            "dual_bound": self.dual_bound,
        }

    @cached_property
    def _model(self) -> ProgramModel:
        program, owner = self._program, self._owner
        worth = proven_worth(program, owner >= 0)
        remedy = "Add a variable with a penalty for each requirement that may go unmet."
        return ProgramModel(rescale(program), program.offset, self.components, owner, worth, remedy)

    @property
    def concave(self) -> bool:  # type: ignore[override]
        return not self._program.mixed

    @property
    def concurrency(self) -> str:  # type: ignore[override]
        return "threads" if self._program.matrix.nnz <= MAX_THREADED_ENTRIES else "none"

    @cached_property
    def can_fail(self) -> bool:  # type: ignore[override]
        nothing = np.zeros(len(self.components))
        return ProgramOperation(self._model).solve(nothing).status != "optimal"

    def operation(self) -> Operation:
        return ProgramOperation(self._model)

    def metering(self) -> Metering:
        """A component's use is the sum of its variables. A program names no demands."""
        operate, units = ProgramOperation(self._model), self._model.scaled[1]

        def solve(states: Floats) -> Usage:
            outcome, primal = operate.solution(states)
            flows = np.bincount(self._owner + 1, primal * units, len(states) + 1)[1:]
            return Usage(outcome, np.zeros(0), flows.astype(float))

        return Metering({}, solve)

    def linear_form(self, least_state: float = 1.0) -> LinearForm | None:
        return None if self._program.mixed else self._form

    @cached_property
    def _form(self) -> LinearForm:
        program, units, value_unit = self._model.scaled
        worth = self._model.worth.copy()
        unproven = np.isinf(worth)
        if self.dual_bound is not None:
            self._check_dual_bound(self.dual_bound)
            worth[unproven] = self.dual_bound
        return LinearForm(
            objective=program.objective * value_unit,
            offset=self._program.offset,
            matrix=program.matrix,
            row_low=program.row_low,
            row_high=program.row_high,
            low=program.low,
            high=program.high,
            owner=self._owner,
            worth=worth * units,
            worth_proven=self.dual_bound is None or not unproven.any(),
        )

    def _check_dual_bound(self, bound: float) -> None:
        """Refuse a bound at which it pays to use a failed component, on a few telling states."""
        program, units, value_unit = self._model.scaled
        exact, charged = ProgramOperation(self._model), solvers.load(program)
        columns = np.arange(len(units))
        for states in _telling_states(len(self.components)):
            if (truth := exact.solve(states)).status != "optimal":
                continue
            failed = np.append(states, 1.0)[self._owner] == 0
            charged.set_objective(columns, program.objective - failed * bound * units / value_unit)
            relaxed = charged.solve()
            if relaxed.value > truth.value + 1e-7 * (1 + abs(truth.value)):
                worst = int(np.argmax(np.where(failed, truth.reduced_costs / units, -np.inf)))
                raise DadgameError(
                    f"operator.dual_bound = {bound:g} is too small: one unit of the upper bound "
                    f"of {self.variables[worst]!r} is worth up to "
                    f"{truth.reduced_costs[worst] * value_unit / units[worst]:.6g} with "
                    f"{self.components.damage(states)}. Raise it."
                )

    def identity(self) -> Sequence[object]:
        program, matrix = self._program, self._program.matrix
        limits = program.row_low, program.row_high, program.low, program.high
        entries = matrix.indptr, matrix.indices, matrix.data
        parts = [program.objective + 0.0, program.offset + 0.0, *entries, *limits, self._owner]
        return [*parts, program.integer] if program.mixed else parts

    def __repr__(self) -> str:
        height, width = self._program.matrix.shape
        return (
            f"LinearProgram({'maximize' if self.maximize else 'minimize'}, {width:,} variables, "
            f"{height:,} constraints, {len(self.components):,} components)"
        )


def _telling_states(count: int) -> Iterator[Floats]:
    """Everything failed, and then each component failed alone, and left alone."""
    yield np.zeros(count)
    for component in range(0, count, math.ceil(count / _MOST_PROBED)):
        alone = np.arange(count) == component
        yield (~alone).astype(float)
        yield alone.astype(float)
