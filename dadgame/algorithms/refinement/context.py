"""What both players' programs share during one solve: the options, the LPs and the counts."""

import math
from functools import cached_property

import attrs
import numpy as np

from dadgame.algorithms.refinement.cell_bounds import CellBounds
from dadgame.algorithms.refinement.heuristic import GreedyAttacks
from dadgame.errors import DadgameError
from dadgame.frozen import Bools, Floats, Units
from dadgame.game import Game
from dadgame.recourse.base import Operation, Outcome
from dadgame.runtime.clock import Clock
from dadgame.uncertainty.expectation import outcomes
from dadgame.uncertainty.outcome_cache import remembering


@attrs.define(slots=False)
class RefinementContext:
    """Successive refinement or, if `complete`, the deterministic equivalent."""

    game: Game
    gap: float
    solver: str = "highs"
    complete: bool = False
    """Split every cell before solving, so that the leaves are the scenarios."""
    callbacks: bool = False
    samples: int | None = None
    """If given, the mean of so many draws guides the choice of splits, and only that."""
    seed: int = 0
    trust_dual_bound: bool = False
    presolve: bool = True
    clock: Clock = attrs.Factory(Clock)
    splits: int = 0
    cuts: int = 0
    programs: int = 0
    """How many MIPs were solved."""

    @cached_property
    def operate(self) -> Operation:
        """The operator's own exact solver."""
        return remembering(self.game.recourse.operation())

    @cached_property
    def bounds(self) -> CellBounds:
        """The LPs that bound a cell."""
        return CellBounds(self.game, self.solver, lambda: self.clock)

    @cached_property
    def heuristic(self) -> GreedyAttacks:
        """Cheap attacks, from the cuts met so far."""
        return GreedyAttacks(self.game)

    @property
    def must_audit(self) -> bool:
        """Do the attacker's bounds rest on a big-M that nobody has proven?"""
        return not (self.bounds.proven or self.trust_dual_bound)

    def value(self, defense: Units, attack: Units, check: bool = True) -> tuple[float, Bools]:
        """The exact expected payoff, and the components that the operator uses to earn it."""
        used = np.zeros(len(defense), dtype=bool)

        def operate(states: Floats) -> Outcome:
            outcome = self.operate(states)
            used[:] |= True if outcome.needs is None else outcome.needs > 0
            if check and not self.bounds.proven:
                self._check_worth(states, outcome.payoff)
            return outcome

        cells = outcomes(operate, self.game.prospects(defense, attack), self.clock)
        return math.fsum(payoff * chance for payoff, chance in cells), used

    def _check_worth(self, states: Floats, payoff: float) -> None:
        excess = self.bounds.payoff_at(states) - payoff
        if excess > 10 * self.bounds.margin:
            damage = self.game.recourse.components.damage(states)
            raise DadgameError(
                f"operator.dual_bound is too small: with {damage}, the operator would gain "
                f"{excess:.6g} by buying lost capacity back at that price. Raise it."
            )

    def worst_case(self, states: Floats) -> float:
        """A payoff that no outcome falls below, given the lowest states."""
        try:
            return self.operate(states).payoff
        except DadgameError:  # the operator may fail at states that no attack can bring about
            if self.must_audit:
                return -math.inf
            return self.bounds.payoff_at(states) - self.bounds.margin
