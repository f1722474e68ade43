"""The `sra` strategy and its options."""

from typing import Literal

import attrs

from dadgame.algorithms.run import Run
from dadgame.errors import DadgameError, flag, unknown, whole
from dadgame.game import Game
from dadgame.solvers import solver_name
from dadgame.strategies.base import Strategy


@attrs.frozen
class SRA(Strategy):
    """Successive refinement: exact, for any contest and any operator that is a linear program.

    `callbacks` refines inside Gurobi's branch and cut, where the default re-solves in a loop.
    `cell_bound="sampling"` picks the splits from `samples` seeded draws per cell; the penalty
    problem still gives the proof. `trust_dual_bound` accepts a linear program's `dual_bound` once
    it holds on the states met, and skips the slow proof that does without it.
    """

    name = "sra"

    solver: str = attrs.field(default="highs", converter=solver_name)
    callbacks: bool = attrs.field(default=False, kw_only=True)
    cell_bound: Literal["penalty", "sampling"] = attrs.field(default="penalty", kw_only=True)
    samples: int = attrs.field(default=30, kw_only=True)
    seed: int = attrs.field(default=0, kw_only=True)
    trust_dual_bound: bool = attrs.field(default=False, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if flag(self.callbacks, "callbacks") and self.solver != "gurobi":
            raise DadgameError(
                "HiGHS has no lazy constraints. Set solver='gurobi', or leave `callbacks` off."
            )
        if self.cell_bound not in ("penalty", "sampling"):
            raise unknown("cell_bound", self.cell_bound, ["penalty", "sampling"])
        whole(self.samples, "samples", 1, 10**6)
        whole(self.seed, "seed")
        flag(self.trust_dual_bound, "trust_dual_bound")

    def refusal(self, game: Game) -> str | None:
        from dadgame.algorithms.refinement.cell_bounds import obstacle

        return obstacle(game)

    def solve(self, game: Game, run: Run) -> None:
        from dadgame.algorithms.refinement.context import RefinementContext
        from dadgame.algorithms.refinement.solving import solve

        context = RefinementContext(
            game,
            run.gap,
            self.solver,
            callbacks=self.callbacks,
            samples=int(self.samples) if self.cell_bound == "sampling" else None,
            seed=int(self.seed),
            trust_dual_bound=self.trust_dual_bound,
        )
        solve(context, run)
