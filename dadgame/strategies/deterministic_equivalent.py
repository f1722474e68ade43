"""The `def` strategy: the paper's benchmark, which lists every scenario."""

import math

import attrs

from dadgame.algorithms.run import Run
from dadgame.errors import flag, whole
from dadgame.game import Game
from dadgame.solvers import solver_name
from dadgame.strategies.base import Strategy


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
        from dadgame.algorithms.refinement.size import estimated_size

        if reason := obstacle(game):
            return reason
        scenarios, megabytes = estimated_size(game)
        if megabytes <= math.log10(self.max_megabytes):
            return None
        return (
            f"one program would list up to {_about(scenarios)} scenarios and take about "
            f"{_about(megabytes)} MB; lower the budgets, or raise DEF(max_megabytes=...)"
        )

    def solve(self, game: Game, run: Run) -> None:
        from dadgame.algorithms.refinement.context import RefinementContext
        from dadgame.algorithms.refinement.solving import solve

        context = RefinementContext(game, run.gap, self.solver, complete=True)
        solve(attrs.evolve(context, trust_dual_bound=self.trust_dual_bound), run)


def _about(power: float) -> str:
    return f"{10**power:,.0f}" if power < 9 else f"10^{power:.0f}"
