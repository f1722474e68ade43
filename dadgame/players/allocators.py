"""The two players who spread units over components, and their planning constraints."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from contextlib import contextmanager
from typing import Any, ClassVar

import attrs

from dadgame.errors import DadgameError, flag, number, share, whole
from dadgame.frozen import FrozenDict
from dadgame.limits import MAX_UNITS
from dadgame.players.alternatives import check_alternatives
from dadgame.players.risk import CVaR


def _amounts(given: Mapping[Any, float]) -> FrozenDict[Any, float]:
    if not isinstance(given, Mapping):
        raise DadgameError(f"Expected a mapping from component to number, not {given!r}.")
    return FrozenDict(given)


def _several(given: Iterable[Any]) -> tuple[Any, ...]:
    if given is None:
        return ()
    if isinstance(given, str) or not isinstance(given, Iterable):
        return (given,)
    return tuple(given)


def _keys(given: Iterable[Any]) -> tuple[Any, ...]:
    """Components, where [tail, head] is as good as (tail, head), and a set gets a fixed order."""
    listed = sorted(given, key=str) if isinstance(given, Set) else _several(given)
    keys = tuple(tuple(key) if isinstance(key, list) else key for key in listed)
    try:
        hash(keys)
    except TypeError:
        raise DadgameError(f"Expected a list of component names, not {given!r}.") from None
    return keys


def _least_units(given: Mapping[Any, float] | Iterable[Any]) -> FrozenDict[Any, float]:
    return FrozenDict(given if isinstance(given, Mapping) else dict.fromkeys(_keys(given), 1))


@attrs.frozen
class Constraint:
    """A linear limit on a player's plan: at_least ≤ Σ weight × units ≤ at_most.

    It counts the units in the plan, and not those already in place.
    """

    weights: FrozenDict[Any, float] = attrs.field(converter=_amounts)
    at_most: float | None = attrs.field(default=None, kw_only=True)
    at_least: float | None = attrs.field(default=None, kw_only=True)
    name: str = attrs.field(default="", kw_only=True)

    def __attrs_post_init__(self) -> None:
        if self.at_most is None and self.at_least is None:
            raise DadgameError("A constraint needs `at_most`, `at_least` or both.")
        for side in ("at_most", "at_least"):
            if getattr(self, side) is not None:
                number(getattr(self, side), f"A constraint's {side}", -math.inf)
        if self.at_most is not None and self.at_least is not None and self.at_least > self.at_most:
            raise DadgameError(
                f"A constraint's at_least, {self.at_least:g}, is above its at_most, "
                f"{self.at_most:g}. Swap them."
            )
        for component, weight in self.weights.items():
            number(weight, f"A constraint's weight on {component!r}", -math.inf)


@attrs.frozen(repr=False)
class Allocator:
    """What the defender and the attacker have in common.

    `budget` limits the sum of units times unit cost, and `max_units` the units on one component.
    `unit_costs` overrides the prices that the components carry, and `caps` overrides `max_units`.
    `forbidden` components get nothing, and `constraints` are further linear limits.
    """

    role: ClassVar[str]

    budget: float = None  # type: ignore[assignment]  # only an attacker with types may lack one
    max_units: float = 1
    unit_costs: FrozenDict[Any, float] = attrs.field(default={}, converter=_amounts, kw_only=True)
    continuous: bool = attrs.field(default=False, kw_only=True)
    caps: FrozenDict[Any, float] = attrs.field(default={}, converter=_amounts, kw_only=True)
    forbidden: tuple[Any, ...] = attrs.field(default=(), converter=_keys, kw_only=True)
    constraints: tuple[Constraint, ...] = attrs.field(default=(), converter=_several, kw_only=True)

    def __attrs_post_init__(self) -> None:
        flag(self.continuous, f"{self.role}.continuous")
        if self.budget is not None or not getattr(self, "types", ()):
            number(self.budget, f"{self.role}.budget")
        self._check_units(self.max_units, "max_units")
        for component, cap in self.caps.items():
            self._check_units(cap, f"caps for {component!r}")
        for component, price in self.unit_costs.items():
            number(price, f"{self.role}.unit_costs for {component!r}")
        for constraint in self.constraints:
            if not isinstance(constraint, Constraint):
                raise DadgameError(
                    f"{self.role}.constraints takes Constraint objects, not {constraint!r}."
                )

    def _check_units(self, units: float, what: str) -> None:
        if self.continuous:
            number(units, f"{self.role}.{what}")
        else:
            whole(units, f"{self.role}.{what}", 0, MAX_UNITS)

    def __repr__(self) -> str:
        shown = [f"budget={self.budget!r}"] * (self.budget is not None)
        shown.append(f"max_units={self.max_units!r}")
        for field in attrs.fields(type(self))[2:]:
            if value := getattr(self, field.name):
                shown.append(f"{field.name}={value!r}")
        return f"{type(self).__name__}({', '.join(shown)})"


@attrs.frozen(repr=False)
class Defender(Allocator):
    """Moves first, and hardens components.

    `required` lists components that must have a unit, or maps them to their least units.
    `existing` maps components to units already in place: they are free, count towards the caps
    and `required`, and are not repeated in plans. `risk` makes the worst outcomes count for more
    than in the mean. See `Allocator` for the other fields.
    """

    role: ClassVar[str] = "defender"

    required: FrozenDict[Any, float] = attrs.field(default=(), converter=_least_units, kw_only=True)
    existing: FrozenDict[Any, float] = attrs.field(default={}, converter=_amounts, kw_only=True)
    risk: CVaR | None = attrs.field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if not isinstance(self.risk, CVaR | None):
            raise DadgameError(f"defender.risk takes CVaR(tail, weight), not {self.risk!r:.80}.")
        for field in ("required", "existing"):
            for component, units in getattr(self, field).items():
                self._check_units(units, f"{field} for {component!r}")


def _override(converter: Callable[[Any], Any]) -> Any:
    return attrs.field(default=None, converter=attrs.converters.optional(converter), kw_only=True)


@attrs.frozen(repr=False)
class AttackerType:
    """An attacker whom the defender faces with `probability`.

    The other fields replace those of the `Attacker` that lists this type, unless they are None.
    """

    name: str
    probability: float
    budget: float | None = None
    max_units: float | None = None
    unit_costs: Mapping[Any, float] | None = _override(_amounts)
    continuous: bool | None = attrs.field(default=None, kw_only=True)
    caps: Mapping[Any, float] | None = _override(_amounts)
    forbidden: Iterable[Any] | None = _override(_keys)
    constraints: Iterable[Constraint] | None = _override(_several)

    def __attrs_post_init__(self) -> None:
        share(self.probability, f"attacker.types.{self.name}.probability")

    @property
    def overrides(self) -> dict[str, Any]:
        """The fields of the attacker that this type names."""
        fields = list(attrs.asdict(self, recurse=False).items())[2:]
        return {field: value for field, value in fields if value is not None}

    def __repr__(self) -> str:
        shown = "".join(f", {field}={value!r}" for field, value in self.overrides.items())
        return f"AttackerType({self.name!r}, {self.probability!r}{shown})"


@attrs.frozen(repr=False)
class Attacker(Allocator):
    """Sees the defense, and then attacks components. See `Allocator` for the fields.

    With `types`, the defender does not know which of them it faces, and each responds on its own.
    """

    role: ClassVar[str] = "attacker"

    types: tuple[AttackerType, ...] = attrs.field(default=(), converter=_several, kw_only=True)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.types:
            remedy = "Raise them, or give the rest to a type with a budget of 0."
            check_alternatives(self.types, AttackerType, "attacker.types", remedy)
        for kind in self.types:
            with about_type(kind.name):
                self.of_type(kind)

    def of_type(self, kind: AttackerType) -> "Attacker":
        """The attacker once its type is known."""
        if kind.budget is None and self.budget is None:
            raise DadgameError("`budget` is missing. Set it here, or for all in attacker.budget.")
        return attrs.evolve(self, types=(), **kind.overrides)


@contextmanager
def about_type(name: str) -> Iterator[None]:
    """Say which type of attacker an error concerns, if the attacker has types."""
    try:
        yield
    except DadgameError as error:
        if name:
            error.args = (f"In attacker.types.{name}: {error}",)
        raise
