"""The set of plans that one player can afford, as arrays over the components."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from dadgame.errors import DadgameError, NoFeasiblePlanError, number, whole
from dadgame.frozen import Allocation, Bools, Floats, FrozenDict, Ints, Units
from dadgame.players.allocators import Allocator, Defender
from dadgame.recourse.base import Components
from dadgame.runtime.tolerances import FEASIBILITY, ROUNDING


@attrs.frozen(eq=False, slots=False)
class AllocationSpace:
    """All `units` with least ≤ units ≤ most and row_low ≤ rows @ units ≤ row_high.

    Row 0 is the budget, and the others are the player's side constraints.
    """

    role: str
    components: Components
    continuous: bool
    least: Units
    most: Units
    """No more than the cap leaves room for, nor than the budget buys."""
    caps: Floats
    in_place: Floats
    rows: Floats
    row_low: Floats
    row_high: Floats
    row_names: tuple[str, ...]

    @classmethod
    def of(
        cls, player: Allocator, components: Components, prices: Floats, unread: Collection[str] = ()
    ) -> "AllocationSpace":
        """Resolve a player's limits against the components' prices and columns, but `unread`."""
        role, count = player.role, len(components)

        def spread(field: str, amounts: Mapping[Any, float], default: Floats | float) -> Floats:
            values = np.full(count, default, dtype=float)
            values[components.indices(amounts, f"{role}.{field}")] = list(amounts.values())
            return values

        def column(name: str, default: float) -> Floats:
            """What the components' own table says, which the player's keys override."""
            values, cells = np.full(count, default, dtype=float), components.limits.get(name, {})
            for place, units in () if name in unread else cells.items():
                if not (player.continuous or units.is_integer()):
                    raise DadgameError(
                        f"It gives {components.names[place]!r} {units:g} units. Round them."
                    )
                values[place] = units
            return values

        in_place = required = barred = np.zeros(count)
        if isinstance(player, Defender):
            in_place = spread("existing", player.existing, column("existing", 0))
            required = spread("required", player.required, column("required", 0))
            barred = column("forbidden", 0)
        prices = spread("unit_costs", player.unit_costs, prices)
        own_caps = column("max_defense" if role == "defender" else "max_attack", player.max_units)
        caps = np.maximum(spread("caps", player.caps, own_caps) - in_place, 0) * (barred == 0)
        caps[[components.index(key, f"{role}.forbidden") for key in player.forbidden]] = 0
        least = np.maximum(required - in_place, 0)
        affordable = np.divide(player.budget, prices, out=caps.copy(), where=prices > 0)
        most: Units = np.minimum(caps, affordable)
        if not player.continuous:
            least, most = least.astype(np.int64), (most * (1 + FEASIBILITY)).astype(np.int64)
        sides = player.constraints
        space = cls(
            role=role,
            components=components,
            continuous=player.continuous,
            least=least,
            most=most,
            caps=caps,
            in_place=in_place,
            rows=np.array([prices, *(spread("constraints", side.weights, 0) for side in sides)]),
            row_low=_limits([None, *(side.at_least for side in sides)], -math.inf),
            row_high=_limits([player.budget, *(side.at_most for side in sides)], math.inf),
            row_names=("budget", *(side.name or f"#{n}" for n, side in enumerate(sides, 1))),
        )
        space._require_reachable_limits()
        return space

    def _require_reachable_limits(self) -> None:
        """Refuse a limit that no plan meets. Clashes between limits are found when solving."""
        role, names = self.role, self.components.names
        for component in np.flatnonzero(self.least > self.caps):
            raise DadgameError(
                f"{role}.required needs {self.least[component]:g} more on {names[component]!r}, "
                f"which can take {self.caps[component]:g}. Require less, or change "
                f"{role}.max_units, caps or forbidden."
            )
        if (cost := self.prices @ self.least) > self.budget + self.slack[0]:
            raise DadgameError(
                f"{role}.required costs {cost:.10g}, over the budget of {self.budget:.10g}. "
                f"Require less, or raise {role}.budget."
            )
        ends = self.rows * self.least, self.rows * self.most
        lowest, highest = np.minimum(*ends).sum(axis=1), np.maximum(*ends).sum(axis=1)
        beyond = (lowest > self.tolerated[1]) | (highest < self.tolerated[0])
        for row in np.flatnonzero(beyond):
            raise NoFeasiblePlanError(
                f"No plan meets {self.row_names[row]!r} in {role}.constraints: the budget, the "
                f"caps and what is required keep its total from {lowest[row]:g} to "
                f"{highest[row]:g}. Loosen one of them.",
                role,
            )

    @property
    def prices(self) -> Floats:
        """What one unit costs on each component."""
        return np.asarray(self.rows[0])

    @property
    def budget(self) -> float:
        """The most that a plan may cost."""
        return float(self.row_high[0])

    @cached_property
    def slack(self) -> Floats:
        """By how much each row may pass its limits: more than rounding, and far less than a unit.

        It follows the smaller limit and the smallest weight, which a huge one must not drown.
        """
        sides, weights = np.abs([self.row_low, self.row_high]).T, np.abs(self.rows)
        side, weight = _smallest_positive(sides), _smallest_positive(weights)
        cancels = (self.rows < 0).any(axis=1)
        size = np.maximum(side, cancels * weight)
        noise = ROUNDING * np.maximum(side, cancels * weights.max(axis=1, initial=0))
        return np.asarray(np.maximum(np.minimum(FEASIBILITY * size, 1e-3 * weight), noise))

    @cached_property
    def tolerated(self) -> tuple[Floats, Floats]:
        """The least and the most that each row may total, slack included."""
        return self.row_low - self.slack, self.row_high + self.slack

    @cached_property
    def packing(self) -> bool:
        """Does a feasible plan stay feasible when it drops units, down to `least`?"""
        return bool(
            (self.rows >= 0).all() and (self.row_low <= 0).all() and (self.row_high >= 0).all()
        )

    @cached_property
    def _knapsacks(self) -> tuple[Floats, Floats]:
        """Rows without a negative weight, which no further unit can mend, and their limits.

        A limit that more units can meet still implies such a row: enough of the budget must be
        left to meet it at the cheapest rate. That row is the budget plus a multiple of the limit.
        """
        rising, (low, high) = (self.rows >= 0).all(axis=1), self.tolerated
        rows, limits = [*self.rows[rising]], [*high[rising]]
        sides = zip([*self.rows, *-self.rows], [*high, *-low], strict=True)
        for weights, limit in () if self.packing else sides:
            if limit < math.inf and (helps := (weights < 0) & (self.most > 0)).any():
                rate = (self.prices[helps] / -weights[helps]).min()
                rows.append((self.prices + rate * weights).clip(0))
                limits.append(high[0] + rate * limit)
        return np.array(rows), np.array(limits)

    def overspends(self, units: Units, on: Ints | slice = slice(None)) -> Bools:
        """Which plans pass a limit that more units cannot restore? The last axis runs over `on`."""
        rows, limits = self._knapsacks
        return np.asarray((units @ rows[:, on].T > limits).any(axis=-1))

    def affordable(self, units: Units) -> Floats:
        """How much more each component alone can take before its cap, or before overspending."""
        more = np.asarray(self.most - units, dtype=float)
        for weights, limit in zip(*self._knapsacks, strict=True):
            left = np.asarray(limit - units @ weights)[..., None]
            unlimited = np.where(left < 0, 0, more)
            more = np.minimum(more, np.divide(left, weights, out=unlimited, where=weights > 0))
        return more.clip(0)

    @cached_property
    def spendable(self) -> Floats:
        """Each row's upper limit, without the fraction that whole weights cannot use."""
        limits = self.tolerated[1]
        return np.where((self.rows % 1 == 0).all(axis=1), np.floor(limits), limits)

    @cached_property
    def most_units(self) -> int:
        """No plan has more units in all."""
        return self._most_of(self.most)

    @cached_property
    def most_components(self) -> int:
        """No plan has units on more components."""
        return self._most_of(np.minimum(self.most, 1))

    def _most_of(self, units: Units) -> int:
        order = np.argsort(self.prices, kind="stable")
        prices = np.repeat(self.prices[order], units[order].astype(np.int64))
        return int(np.searchsorted(prices.cumsum(), self.tolerated[1][0], side="right"))

    def capped(self, most: Units | None) -> "AllocationSpace":
        """The plans under lower caps, if any are given."""
        return self if most is None else attrs.evolve(self, most=np.minimum(most, self.most))

    def restricted(self, kept: Ints) -> "AllocationSpace":
        """The plans on some of the components, which must include all that need units."""
        if len(kept) == len(self.most):
            return self
        columns = {
            name: getattr(self, name)[kept] for name in ("least", "most", "caps", "in_place")
        }
        whole = self.components
        names = Components(
            tuple(map(whole.names.__getitem__, kept.tolist())),
            whole.defense_costs[kept],
            whole.attack_costs[kept],
        )
        space = attrs.evolve(self, components=names, rows=self.rows[:, kept], **columns)
        vars(space)["slack"] = self.slack
        return space

    def allows(self, units: Units) -> bool:
        """Is this plan feasible?"""
        return self.fault(units) is None

    def fault(self, units: Units) -> str | None:
        """The first limit that the plan breaks, with the remedy; None if it is feasible."""
        names, role = self.components.names, self.role
        for over in np.flatnonzero(units > self.caps * (1 + FEASIBILITY)):
            return (
                f"puts {units[over]:g} units on {names[over]!r}, which can take "
                f"{self.caps[over]:g}. Use fewer, or change {role}.max_units, caps or forbidden"
            )
        for under in np.flatnonzero(units < self.least * (1 - FEASIBILITY)):
            return (
                f"puts {units[under]:g} units on {names[under]!r}, which needs "
                f"{self.least[under]:g}. Add units, or change {role}.required"
            )
        totals = self.rows @ units
        broken = (totals > self.tolerated[1]) | (totals < self.tolerated[0])
        for row in np.flatnonzero(broken):
            if row == 0:
                return (
                    f"costs {totals[0]:.10g}, over the budget of {self.budget:.10g}. "
                    f"Drop units, or raise {role}.budget"
                )
            low, high = self.row_low[row], self.row_high[row]
            limit = f"allows at most {high:g}" if totals[row] > high else f"needs at least {low:g}"
            return (
                f"totals {totals[row]:g} in constraint {self.row_names[row]!r}, which {limit}. "
                "Change the plan or the limit"
            )
        return None

    def no_plan(self) -> NoFeasiblePlanError:
        """The error for limits that a search has found no plan to meet."""
        plan = "defense" if self.role == "defender" else "attack"
        return NoFeasiblePlanError(
            f"No {plan} meets {self.role}.constraints. Loosen them.", self.role
        )

    def room(self, units: Units) -> Bools:
        """Which components could take one more unit, the rest of the plan unchanged?"""
        totals = (self.rows @ units)[:, None] + self.rows
        fits = (totals <= self.tolerated[1][:, None]) & (totals >= self.tolerated[0][:, None])
        return np.asarray((units + 1 <= self.most) & fits.all(axis=0))

    def encode(self, plan: Mapping[Any, float]) -> Units:
        """A user's plan as units per component, once it is known to be feasible."""
        what = "defense" if self.role == "defender" else "attack"
        plan = getattr(getattr(plan, "imperfect", plan), what, plan)  # a result stands for its plan
        if not isinstance(plan, Mapping):
            raise DadgameError(
                f"The {what} must map components to units, as in {{'a->b': 2}}, not {plan!r}."
            )
        plan = self.components.without_closed(plan, f"the {what}")
        units, check = np.zeros(len(self.components)), number if self.continuous else whole
        units[self.components.indices(plan, f"the {what}")] = [
            check(amount, f"The {what} on {key!r}") for key, amount in plan.items()
        ]
        if fault := self.fault(units):
            raise DadgameError(f"The {what} {fault}.")
        return units.astype(self.most.dtype)

    def decode(self, units: Units) -> Allocation:
        """Units per component as a plan by name, without zeros."""
        names, kind = self.components.names, float if self.continuous else round
        return FrozenDict({names[used]: kind(float(units[used])) for used in np.flatnonzero(units)})

    def plans(self) -> Iterator[Units]:
        """Every feasible whole-number plan, each once."""
        rows, limits = self._knapsacks

        def grown(units: Units, first: int) -> Iterator[tuple[Units, int]]:
            """The plans with one more unit, at `first` or later, so that none comes twice."""
            fits = (rows[:, first:] <= (limits - rows @ units)[:, None]).all(axis=0)
            for component in first + np.flatnonzero(fits & (units < self.most)[first:]):
                more = units.copy()
                more[component] += 1
                yield more, int(component)

        pending = [iter([(self.least.copy(), 0)])]
        while pending:
            if (step := next(pending[-1], None)) is None:
                pending.pop()
                continue
            pending.append(grown(*step))
            if self.allows(step[0]):
                yield step[0].copy()

    def count(self, enough: int = 10**12) -> int:
        """How many plans the budget and the caps allow, counting no further than `enough`."""
        budget = self.budget + self.slack[0] - self.prices @ self.least
        ways = Counter({0.0: 1})
        for component in np.flatnonzero(self.most > self.least):
            price, spare = self.prices[component], self.most[component] - self.least[component]
            for spent, plans in list(ways.items()):
                for units in range(1, int(spare) + 1):
                    if (total := spent + units * price) > budget:
                        break
                    ways[float(f"{total:.15g}")] += plans
            if ways.total() >= enough or len(ways) > 20_000:
                return enough
        return ways.total()


def _limits(given: list[float | None], absent: float) -> Floats:
    return np.array([absent if limit is None else limit for limit in given], dtype=float)


def _smallest_positive(rows: Floats) -> Floats:
    """Each row's smallest finite number above 0, or 0 if it has none."""
    smallest = rows.min(axis=1, where=rows > 0, initial=np.inf)
    return np.where(np.isfinite(smallest), smallest, 0)
