"""What `compare` returns, and the sentence that sums it up."""

import math
from typing import Any, Literal

import attrs

from dadgame.analysis.regret import regret_bounds
from dadgame.results import Evaluation, Result, Solution, Tabular, plans_table

_CERTAINTY = "assuming that defenses and attacks always work"
_RULE = "the model's rule of all-or-nothing units"


@attrs.frozen(kw_only=True)
class TiedPlans:
    """How the perfect model's tied optima fare in the real game.

    Only plans that leave no affordable hardening unused count. `best` and `worst` are among the
    `count` that were scored, which are all of them only if `status` is "complete".
    """

    status: Literal["complete", "capped", "time_limit", "stalled", "interrupted"]
    count: int
    cap: int
    best: Evaluation | None
    worst: Evaluation | None


@attrs.frozen(kw_only=True, repr=False)
class Comparison(Tabular):
    """What it costs to assume that hardening is perfect.

    The perfect model makes two assumptions: defenses and attacks always work, and a component gets
    all its units or none. `one_unit` makes only the first, which splits the `loss` between them.
    """

    status: Literal["complete", "time_limit", "stalled", "interrupted"]
    imperfect: Solution
    """The real game's best defense."""
    perfect: Solution
    """The perfect model's best defense, valued by that model."""
    perfect_plan: Evaluation
    """That defense in the real game, against the best response."""
    one_unit: Solution | None = None
    """The best defense if one unit protects for certain. A continuous game has none."""
    one_unit_plan: Evaluation | None = None
    """That defense in the real game, against the best response."""
    ties: TiedPlans
    quantity: str = "value"
    """What the values measure, such as "flow" or "cost"."""
    unit: str = ""
    criterion: str = "expected"

    def table(self) -> dict[str, list[Any]]:
        """The best plan, and beside it the other models', all as they fare in the real game."""
        plans = {"": self.imperfect, "perfect_": self.perfect_plan, "one_unit_": self.one_unit_plan}
        return plans_table({prefix: plan for prefix, plan in plans.items() if plan is not None})

    @property
    def loss(self) -> float:
        """How much worse the perfect model's plan does than the real optimum. Never negative.

        Where a gap is left, it is the part of the loss that is proven.
        """
        return self.loss_bounds[0]

    @property
    def loss_bounds(self) -> tuple[float, float]:
        """The least and the most that the loss can be."""
        return regret_bounds(self.imperfect, self.perfect_plan)

    @property
    def loss_from_certainty(self) -> float | None:
        """How much worse `one_unit_plan` does than the real optimum, as far as is proven."""
        plan = self.one_unit_plan
        return None if plan is None else regret_bounds(self.imperfect, plan)[0]

    @property
    def loss_from_all_or_nothing(self) -> float | None:
        """The rest of the `loss`. It is negative where that rule happens to help."""
        if (certainty := self.loss_from_certainty) is None:
            return None
        rest = self.loss - certainty
        return rest if abs(rest) > 1e-9 * max(self.loss, certainty) else 0.0

    @property
    def relative_loss(self) -> float | None:
        """The loss as a share of the real optimum; None if that is zero or unknown."""
        size = abs(self.imperfect.value)
        return self.loss / size if 0 < size < math.inf else None

    @property
    def sentence(self) -> str:
        """The promise, what is delivered, the optimum, the loss and its causes, in plain words."""
        delivered = known_value(self.perfect_plan)
        if self.perfect.status == "optimal" and self.perfect.settled:
            promise = f"promises a {self.quantity} of {self._amount(self.perfect.value)}"
        elif self.perfect.status == "sampled":
            promise = f"promises a {self.quantity} of about {self._amount(self.perfect.value)}"
        else:
            promise = (
                f"gives an unproven plan (that model's optimum is {known_value(self.perfect)})"
            )
        return (
            f"Assuming perfect hardening {promise}; that plan's real {self._measure} is "
            f"{delivered} and the best plan's is {known_value(self.imperfect)}, so {self._verdict}."
            f" {self.causes_sentence}".rstrip()
        )

    @property
    def causes_sentence(self) -> str:
        """How much of the loss is due to each of the two assumptions, in plain words."""
        best, worst = self.ties.best, self.ties.worst
        matters = best and worst and not math.isclose(best.value, worst.value)
        caveat = " Another of the model's tied plans would change this split."
        return self._causes + caveat * bool(
            matters and self._causes and self.one_unit not in (None, self.perfect)
        )

    @property
    def _causes(self) -> str:
        plan, certainty = self.one_unit_plan, self.loss_from_certainty
        rule = self.loss_from_all_or_nothing
        if self.one_unit is None or plan is None or certainty is None or rule is None:
            return f"That is the joint effect of {_CERTAINTY} and of {_RULE}." * bool(self.loss)
        results = self.imperfect, self.perfect, self.perfect_plan, self.one_unit, plan
        if not all(result.settled for result in results):
            return f"Without {_RULE}, the plan found for that model delivers {known_value(plan)}."
        if not rule:
            return f"All of that comes from {_CERTAINTY}, and none from {_RULE}." * bool(certainty)
        if not certainty:
            return f"All of that comes from {_RULE}, and none from {_CERTAINTY}."
        if rule > 0:
            return (
                f"Of that, {self._amount(certainty)} comes from {_CERTAINTY}, and "
                f"{self._amount(rule)} from {_RULE}."
            )
        return (
            f"On its own, {_CERTAINTY} loses {self._part(certainty)}; {_RULE} happens to win back "
            f"{self._part(-rule)}."
        )

    @property
    def _measure(self) -> str:
        return f"{self.criterion} {self.quantity}"

    def _amount(self, value: float) -> str:
        return f"{_figure(value)} {self.unit}".rstrip()

    def _part(self, loss: float) -> str:
        size = abs(self.imperfect.value)
        return self._amount(loss) + (
            f" ({loss / size:.1%})" if loss and 0 < size < math.inf else ""
        )

    @property
    def _verdict(self) -> str:
        least, most = self.loss_bounds
        if self.perfect_plan.status == "sampled" or self.imperfect.interval:
            hedge = (
                "about" if self.imperfect.settled or self.imperfect.interval else "at least about"
            )
            return f"that model loses {hedge} {self._part(least)}"
        if self.imperfect.settled and self.perfect_plan.settled:
            if least > 0:
                return f"that model loses {self._part(least)}"
            return "that model loses nothing with this plan"
        if least > 0:
            return f"that model loses at least {self._part(least)}"
        if most < math.inf:
            return f"that model loses at most {self._amount(most)}"
        return "the loss is not yet known"

    @property
    def ties_sentence(self) -> str:
        """How much the choice among the perfect model's tied optima matters, in plain words."""
        ties = self.ties
        why = {
            "complete": "",
            "capped": f"the cap of {ties.cap:,} was hit",
            "time_limit": "time ran out",
            "stalled": "the bounds could move no further",
            "interrupted": "the comparison was interrupted",
        }[ties.status]
        if ties.best is None or ties.worst is None:
            return f"No tied plan of the perfect model was scored{why and ': '}{why}."
        best, worst = known_value(ties.best), known_value(ties.worst)
        spread = best if best == worst else f"{best} at best and {worst} at worst"
        if ties.status != "complete":
            plans = "plan" if ties.count == 1 else "plans"
            return (
                f"Over {ties.count:,} tied {plans} of the perfect model, the real "
                f"{self._measure} is {spread}; {why}, so others may do better or worse."
            )
        if ties.count == 1:
            return "The perfect model has only one best plan that leaves no hardening unused."
        return (
            f"The perfect model rates {ties.count:,} plans equally; their real "
            f"{self._measure} is {spread}."
        )

    def __repr__(self) -> str:
        return f"Comparison({self.sentence} {self.ties_sentence})"


def _bracket(result: Result) -> tuple[float, float]:
    return result.lower_bound, result.upper_bound


def _figure(value: float) -> str:
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value + 0.0:,.6g}"


def known_value(result: Solution | Evaluation) -> str:
    """A value if it is proven, and otherwise what is known about it."""
    low, high = map(_figure, _bracket(result))
    if result.status == "sampled" or (isinstance(result, Solution) and result.interval):
        return f"about {_figure(result.value)}"
    if result.settled or low == high:
        return _figure(result.value)
    match tuple(map(math.isfinite, _bracket(result))):
        case True, True:
            return f"between {low} and {high}"
        case True, False:
            return f"at least {low}"
        case False, True:
            return f"at most {high}"
    return "unknown"
