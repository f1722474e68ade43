"""What `sweep` returns."""

from typing import Any, Literal

import attrs

from dadgame.frozen import FrozenDict
from dadgame.results import Tabular

Row = FrozenDict[str, Any]
Task = Literal["solve", "compare", "evaluate", "least_budget"]

_ANSWER = ("status", "value", "lower_bound", "upper_bound", "defense", "attack")
_RECORD = ("quantity", "seconds", "time_limit", "error", "fingerprint")
_COMPARISON = ("promised", "delivered", "loss", "perfect_defense", "perfect_attack")
_TIES = ("ties", "ties_status", "best_tie", "worst_tie")
COLUMNS: dict[Task, tuple[str, ...]] = {
    "solve": (*_ANSWER, "strategy", *_RECORD),
    "compare": (*_ANSWER, *_COMPARISON, *_TIES, *_RECORD),
    "evaluate": (*_ANSWER, "cvar", *_RECORD),
    "least_budget": (*_ANSWER, "budget", "budget_lower_bound", *_RECORD),
}
"""The columns that follow the varied keys."""


@attrs.frozen(kw_only=True, repr=False)
class Sweep(Tabular):
    """One row per finished point, in the order of the grid. The last key varies fastest.

    A row maps each of `columns` to a plain value, or to None where it has none. A point that
    failed has the status "error", and says why under `error`.
    """

    status: Literal["complete", "interrupted"]
    task: Task
    keys: tuple[str, ...]
    """The scenario keys that were varied."""
    rows: tuple[Row, ...]

    @property
    def columns(self) -> tuple[str, ...]:
        """The varied keys, and then the results."""
        return (*self.keys, *COLUMNS[self.task])

    @property
    def measure(self) -> str:
        """The value as a heading: "Expected flow", or "Risk-adjusted flow"."""
        named = {str(row["quantity"]) for row in self.rows if row["quantity"] is not None}
        plain = {name.removeprefix("risk-adjusted ") for name in named}
        criterion = "Expected" if plain == named else "Risk-adjusted"
        return f"{criterion} {plain.pop() if len(plain) == 1 else 'value'}"

    @property
    def quantity(self) -> str:
        """What the values measure, such as "flow" or "cost"."""
        named = {row["quantity"] for row in self.rows} - {None}
        return str(named.pop()) if len(named) == 1 else "value"

    @property
    def failures(self) -> tuple[Row, ...]:
        """The rows of the points that failed."""
        return tuple(row for row in self.rows if row["status"] == "error")

    def table(self) -> dict[str, list[Any]]:
        """The rows, by column."""
        return {column: [row.get(column) for row in self.rows] for column in self.columns}

    def __repr__(self) -> str:
        failed = f", {len(self.failures):,} failed" if self.failures else ""
        keys = " × ".join(self.keys)
        return f"Sweep({self.status}, {self.task} at {len(self.rows):,} points of {keys}{failed})"
