"""The spread of outcomes that `dadgame evaluate` reports."""

from typing import NamedTuple

from dadgame.cli.terminal import amount, percent, show_table
from dadgame.results import Distribution


class Risk(NamedTuple):
    """The figures of a distribution, from its worst end to its best."""

    worst: float
    tail: float
    cvar: float
    value_at_risk: float
    """The quantile at which the worst `tail` share ends."""
    median: float
    best: float
    threshold: float | None
    shortfall: float | None

    @classmethod
    def of(cls, outcomes: Distribution, tail: float, threshold: float | None) -> "Risk":
        """Read the figures off a distribution."""
        worst_first = outcomes.values if outcomes.maximize else outcomes.values[::-1]
        return cls(
            worst=worst_first[0],
            tail=tail,
            cvar=outcomes.cvar(tail),
            value_at_risk=outcomes.quantile(tail if outcomes.maximize else 1 - tail),
            median=outcomes.quantile(0.5),
            best=worst_first[-1],
            threshold=threshold,
            shortfall=None if threshold is None else outcomes.shortfall(threshold),
        )

    def show(self, title: str, maximize: bool) -> None:
        """Print the figures as a table."""
        rows: list[tuple[str, float | str]] = [
            ("Worst", self.worst),
            (f"Mean of the worst {percent(self.tail)} (CVaR)", self.cvar),
            (f"{percent(self.tail if maximize else 1 - self.tail)} quantile", self.value_at_risk),
            ("Median", self.median),
            ("Best", self.best),
        ]
        if self.threshold is not None and self.shortfall is not None:
            worse = "less" if maximize else "more"
            rows.append(
                (f"Chance of {worse} than {amount(self.threshold)}", percent(self.shortfall))
            )
        show_table(("", ""), rows, title)
