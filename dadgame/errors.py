"""The errors that a user can cause, and the checks that word the commonest ones."""

import math
from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice
from numbers import Real
from typing import TypeVar

Kind = TypeVar("Kind")


class DadgameError(Exception):
    """Something is wrong with the input. The message says what, where, and how to mend it."""


class UnsupportedGameError(DadgameError):
    """The game is valid, but the strategy asked for cannot solve it."""


class NoFeasiblePlanError(DadgameError):
    """A player's side constraints leave it no plan. `role` is "defender" or "attacker"."""

    def __init__(self, message: str, role: str = "") -> None:
        super().__init__(message)
        self.role = role


def unknown(what: str, name: object, known: Iterable[str]) -> DadgameError:
    """The error for a name that is not among `known`, suggesting the nearest one."""
    names = list(islice(known, 20_000))  # a suggestion is not worth a long wait
    folded = {other.casefold(): other for other in names}
    if nearest := get_close_matches(str(name).casefold()[:200], folded, n=1):
        advice = f"Did you mean {folded[nearest[0]]!r}?"
    elif names:
        advice = f"Use one of: {', '.join(names[:12])}{', ...' if len(names) > 12 else '.'}"
    else:
        advice = "None is defined."
    return DadgameError(f"Unknown {what} {name!r}. {advice}")


def number(
    value: object, what: str, least: float = 0, most: float = math.inf, *, strict: bool = False
) -> float:
    """`value` as a finite float from `least` (excluded if `strict`) to `most`."""
    if isinstance(value, Real) and not isinstance(value, bool) and -1e300 < value < 1e300:  # type: ignore[operator]
        amount = float(value)
        if least <= amount <= most and not (strict and amount == least):
            return amount
    wanted = "a finite number"
    if least > -math.inf:
        wanted += f" above {least:g}" if strict else f" of at least {least:g}"
    if most < math.inf:
        wanted += f" and at most {most:g}"
    raise DadgameError(f"{what} must be {wanted}, not {value!r}.")


def share(value: object, what: str, *, strict: bool = False) -> float:
    """`value` as a chance or a share, from 0 (excluded if `strict`) to 1."""
    try:
        return number(value, what, most=1, strict=strict)
    except DadgameError as error:
        if isinstance(value, int | float) and 1 < value <= 100:
            raise DadgameError(f"{error} For {value:g}%, write {value / 100:g}.") from None
        raise


def whole(value: object, what: str, least: int = 0, most: float = math.inf) -> int:
    """`value` as a whole number from `least` to `most`."""
    amount = number(value, what, least, most)
    if not amount.is_integer():
        raise DadgameError(f"{what} must be a whole number, not {value!r}.")
    return int(amount)


def flag(value: object, what: str) -> bool:
    """`value` as a boolean. Text is refused, since "false" would read as true."""
    if value not in (True, False):
        raise DadgameError(f"{what} must be true or false, not {value!r}.")
    return bool(value)


def expect(given: object, kind: type[Kind], wanted: str) -> Kind:
    """`given`, once it is known to be of the kind that is `wanted`."""
    if not isinstance(given, kind):
        raise DadgameError(f"{wanted}, not a {type(given).__name__}.")
    return given
