"""Turns a user's arrays into a program, and refuses what a state cannot scale."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from scipy.sparse import csr_array, issparse

from dadgame.errors import DadgameError, unknown
from dadgame.frozen import Bools, Floats, Ints
from dadgame.solvers import Program

_NO_LIMIT = 1e20  # as LP and MPS files have it


def as_matrix(given: Any, width: int) -> csr_array:
    """A copy of a dense or sparse matrix, with one column per variable."""
    try:
        block = given if issparse(given) else np.array([] if given is None else given, dtype=float)
        matrix = csr_array(block if block.shape[0] else (0, width), dtype=float, copy=True)
    except (TypeError, ValueError, IndexError):
        matrix = None
    if matrix is None or matrix.shape[1:] != (width,) or not np.isfinite(matrix.data).all():
        raise DadgameError(
            f"A linear program's `matrix` must be rows of {width} finite numbers, one per variable."
        )
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def as_objective(given: Any) -> Floats:
    """A copy of one finite number per variable."""
    try:
        objective = np.array(given, dtype=float)
    except (TypeError, ValueError):
        objective = np.empty(0)
    if objective.ndim != 1 or not len(objective) or not np.isfinite(objective).all():
        raise DadgameError("A linear program's objective must be one finite number per variable.")
    return objective


def as_limits(given: Any, count: int, what: str, absent: float) -> Floats:
    """`count` limits, from one for all or one each. None stands for `absent`, which is ±∞."""
    try:
        cells = np.broadcast_to(np.array(given, dtype=object), count)
        limits = np.array([absent if cell is None else cell for cell in cells], dtype=float)
    except (TypeError, ValueError):
        limits = np.full(1, np.nan)
    if np.isnan(limits).any() or (limits == -absent).any():
        raise DadgameError(
            f"A linear program's `{what}` must be one number, or {count} of them, with None or "
            f"{absent} for no limit."
        )
    return np.where(limits * np.sign(absent) >= _NO_LIMIT, absent, limits)


def as_names(given: Any, count: int) -> tuple[str, ...]:
    """The variables' names: x0, x1 and so on, unless given."""
    if given is None:
        return tuple(f"x{place}" for place in range(count))
    names = tuple(map(str, given)) if isinstance(given, Iterable) else ()
    if not len(names) == len(set(names)) == count:
        raise DadgameError(f"A linear program's `variables` must be {count} different names.")
    return names


def as_integer(given: Any, variables: Sequence[str]) -> Bools | None:
    """Which variables are whole numbers, from one flag, a flag for each, or a list of them."""
    if isinstance(given, bool | np.bool_):
        given = [given] * len(variables)
    keys = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    integer = np.zeros(len(variables), dtype=bool)
    if len(keys) == len(variables) and all(isinstance(key, bool | np.bool_) for key in keys):
        integer[:] = keys
    elif len(keys) == len(variables) > 1 and all(key in (0, 1) for key in keys):
        raise DadgameError(
            "A linear program's `integer` has a 0 or a 1 for each variable, which could be flags "
            "or positions. Write True and False, or the variables' names."
        )
    else:
        places = {name: place for place, name in enumerate(variables)}
        integer[[_place(key, places, "In `integer`") for key in keys]] = True
    return integer if integer.any() else None


def require_ordered_limits(program: Program, variables: Sequence[str]) -> None:
    """Refuse a variable or a constraint whose own limits leave it no value."""
    for place in np.flatnonzero(program.low > program.high).tolist():
        raise DadgameError(
            f"The variable {variables[place]!r} has the lower bound {program.low[place]:g}, above "
            f"its upper bound {program.high[place]:g}. Mend one of them."
        )
    for row in np.flatnonzero(program.row_low > program.row_high):
        raise DadgameError(f"Row {row} of the matrix has `at_least` above `at_most`. Swap them.")


def owners(program: Program, variables: Sequence[str], components: Mapping[Any, Any]) -> Ints:
    """Each variable's component, or −1. A variable is given by its name or its position."""
    if not isinstance(components, Mapping) or not components:
        raise DadgameError(
            "A linear program's `components` must map each component to the variables whose upper "
            "bounds its state scales, as in plant = ['x1', 'x2']."
        )
    places = {name: place for place, name in enumerate(variables)}
    owner, names = np.full(len(variables), -1), list(components)
    for component, (name, given) in enumerate(components.items()):
        several = isinstance(given, Iterable) and not isinstance(given, str)
        if not (keys := list(given) if several else [given]):
            raise DadgameError(f"The component {name!r} has no variable. List one, or drop it.")
        for key in keys:
            place = _place(key, places, f"For component {name!r}")
            if owner[place] not in (-1, component):
                raise DadgameError(
                    f"The variable {variables[place]!r} belongs to both {names[owner[place]]!r} "
                    f"and {name!r}. Give one of them a copy of it, tied to it by an equation."
                )
            _require_scalable(program, place, f"{variables[place]!r} of component {name!r}")
            owner[place] = component
    return owner


def _place(key: Any, places: Mapping[str, int], where: str) -> int:
    if isinstance(key, Integral) and not isinstance(key, bool) and 0 <= int(key) < len(places):
        return int(key)
    if isinstance(key, str) and key in places:
        return places[key]
    raise DadgameError(f"{where}: {unknown('variable', key, places)}")


def _require_scalable(program: Program, place: int, variable: str) -> None:
    low, high = program.low[place], program.high[place]
    if low != 0:
        remedy = (
            "Split it into two variables from 0 up, one for each direction"
            if low < 0
            else "Set it to 0, and charge a penalty for falling short instead"
        )
        raise DadgameError(
            f"The variable {variable} has the lower bound {low:g}, but a state scales a range "
            f"that starts at 0. {remedy}."
        )
    if np.isinf(high):
        raise DadgameError(
            f"The variable {variable} has no upper bound for a state to scale. Give it one, as a "
            "bound and not as a constraint."
        )
