"""What `compare` returns, and the sentence that sums it up."""

import math
from typing import Any, Literal

import attrs

from dadgame.analysis.regret import regret_bounds
from dadgame.results import Evaluation, Result, Solution, Tabular, plans_table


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
    """What it costs to assume that hardening is perfect."""

    status: Literal["complete", "time_limit", "stalled", "interrupted"]
    imperfect: Solution
    """The real game's best defense."""
    perfect: Solution
    """The perfect model's best defense, valued by that model."""
    perfect_plan: Evaluation
    """That defense in the real game, against the best response."""
    ties: TiedPlans
    quantity: str = "value"
    """What the values measure, such as "flow" or "cost"."""

    def table(self) -> dict[str, list[Any]]:
        """The best plan, and beside it the perfect model's, both as they fare in the real game."""
        return plans_table({"": self.imperfect, "perfect_": self.perfect_plan})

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
    def relative_loss(self) -> float | None:
        """The loss as a share of the real optimum; None if that is zero or unknown."""
        size = abs(self.imperfect.value)
        return self.loss / size if 0 < size < math.inf else None

    @property
    def sentence(self) -> str:
        """The promise, what is delivered, the optimum and the loss, in plain words."""
        delivered = known_value(self.perfect_plan)
        if self.perfect.status == "optimal" and self.perfect.settled:
            promise = f"promises a {self.quantity} of {_figure(self.perfect.value)}"
        else:
            promise = (
                f"gives an unproven plan (that model's optimum is {known_value(self.perfect)})"
            )
        return (
            f"Assuming perfect hardening {promise}; that plan's real expected {self.quantity} is "
            f"{delivered} and the best plan's is {known_value(self.imperfect)}, so {self._verdict}."
        )

    @property
    def _verdict(self) -> str:
        least, most = self.loss_bounds
        share = f" ({self.relative_loss:.1%})" if self.relative_loss else ""
        if self.perfect_plan.status == "sampled":
            hedge = "about" if self.imperfect.settled else "at least about"
            return f"the assumption loses {hedge} {_figure(least)}{share}"
        if self.imperfect.settled and self.perfect_plan.settled:
            if least > 0:
                return f"the assumption loses {_figure(least)}{share}"
            return "the assumption loses nothing with this plan"
        if least > 0:
            return f"the assumption loses at least {_figure(least)}{share}"
        if most < math.inf:
            return f"the assumption loses at most {_figure(most)}"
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
                f"Over {ties.count:,} tied {plans} of the perfect model, the real expected "
                f"{self.quantity} is {spread}; {why}, so others may do better or worse."
            )
        if ties.count == 1:
            return "The perfect model has only one best plan that leaves no hardening unused."
        return (
            f"The perfect model rates {ties.count:,} plans equally; their real expected "
            f"{self.quantity} is {spread}."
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
    if result.status == "sampled":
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
