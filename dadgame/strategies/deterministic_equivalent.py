"""The `def` strategy: the paper's benchmark, which lists every scenario."""

import math

import attrs
import numpy as np

from dadgame.algorithms.run import Run
from dadgame.errors import flag, whole
from dadgame.frozen import Floats
from dadgame.game import Game
from dadgame.players import AllocationSpace
from dadgame.solvers import solver_name
from dadgame.strategies.base import Strategy

_BYTES_PER_ENTRY = 500  # with the copies that presolve and branching make
_ENTRIES_PER_CELL = 20


@attrs.frozen
class DEF(Strategy):
    """The deterministic equivalent: exact, with one copy of the operator per scenario.

    An attack cut lists the outcomes of the attacked components, and the attacker's problem those of
    the defended ones. It shares all else with `SRA`, so the two differ only in refinement. It
    refuses games whose programs could take more than `max_megabytes`.
    """

    name = "def"

    solver: str = attrs.field(default="highs", converter=solver_name)
    max_megabytes: int = attrs.field(default=2_000, kw_only=True)
    trust_dual_bound: bool = attrs.field(default=False, kw_only=True)

    def __attrs_post_init__(self) -> None:
        whole(self.max_megabytes, "max_megabytes", 1)
        flag(self.trust_dual_bound, "trust_dual_bound")

    def refusal(self, game: Game) -> str | None:
        from dadgame.algorithms.refinement.cell_bounds import obstacle

        if reason := obstacle(game):
            return reason
        scenarios, megabytes = _size(game)
        if megabytes <= math.log10(self.max_megabytes):
            return None
        return (
            f"one program would list up to {_about(scenarios)} scenarios and take about "
            f"{_about(megabytes)} MB; lower the budgets, or raise DEF(max_megabytes=...)"
        )

    def solve(self, game: Game, run: Run) -> None:
        from dadgame.algorithms.refinement.method import Method
        from dadgame.algorithms.refinement.solving import solve_with

        trust = self.trust_dual_bound
        solve_with(Method(game, run.gap, self.solver, complete=True, trust_dual_bound=trust), run)


def _size(game: Game) -> tuple[float, float]:
    """The scenarios and the megabytes of the larger of the two programs, as powers of ten."""
    form, odds = game.recourse.linear_form(game.least_state), game.odds
    assert form is not None
    possible = odds.table > 0
    left_to_chance = (possible.sum(axis=3) > 1).any(axis=2)
    against_defense = np.where(left_to_chance, possible.any(axis=2).sum(axis=2), 1)
    against_attack = possible.any(axis=1).sum(axis=2)
    layers = max(odds.states.shape[1] - 1, 1)
    copy = layers * (form.matrix.nnz + len(form.high) * (2 + odds.table.shape[2]))
    sizes = (
        (_most_scenarios(against_defense[odds.kind], game.defenses), copy + _ENTRIES_PER_CELL),
        # The master holds the cuts of many attacks at once.
        (_most_scenarios(against_attack[odds.kind], game.attacks), 50 * _ENTRIES_PER_CELL),
    )
    megabytes, scenarios = max(
        (scenarios + math.log10(entries * _BYTES_PER_ENTRY / 1e6), scenarios)
        for scenarios, entries in sizes
    )
    return scenarios, megabytes


def _most_scenarios(counts: Floats, space: AllocationSpace) -> float:
    """A bound on log10 Π counts[component, its level] over all plans: a fractional knapsack."""
    logs, components = np.log10(counts), np.arange(len(counts))
    base = logs[components, space.least]
    more = np.arange(logs.shape[1]) - space.least[:, None]
    gains = np.where(
        (more > 0) & (more <= (space.most - space.least)[:, None]), logs - base[:, None], 0
    )
    total, left = float(base.sum()), space.budget - space.prices @ space.least
    gain = gains.max(axis=1, initial=0)
    rising = np.flatnonzero(gain > 0)
    price = space.prices[rising] * more[rising, (gains[rising] > 0).argmax(axis=1)]
    order = np.argsort(price / gain[rising], kind="stable")
    price, gain = price[order], gain[rising][order]
    affordable = np.clip(left - (price.cumsum() - price), 0, price)
    return total + float(gain @ np.divide(affordable, price, np.ones(len(gain)), where=price > 0))


def _about(power: float) -> str:
    return f"{10**power:,.0f}" if power < 9 else f"10^{power:.0f}"
