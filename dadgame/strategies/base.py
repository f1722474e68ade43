"""What a strategy is."""

from abc import ABC, abstractmethod

import numpy as np

from dadgame.algorithms.refinement.builder import any_plan
from dadgame.algorithms.run import Run
from dadgame.frozen import Units
from dadgame.game import Game


class Strategy(ABC):
    """A way to find the best defense."""

    name: str = "custom"
    extended: bool = False
    """True only if it honors a hazard, types of attacker and risk. If not, it refuses them."""

    def refusal(self, game: Game) -> str | None:
        """Why this strategy cannot solve the game, as a clause; None if it can."""
        return None

    def obstacle(self, game: Game) -> str | None:
        """The `refusal`, or before that the extensions that the strategy knows nothing of."""
        if game.extensions and not self.extended:
            return f"it does not model {' or '.join(game.extensions)}"
        return self.refusal(game)

    @abstractmethod
    def solve(self, game: Game, run: Run) -> None:
        """Offer defenses and bounds to `run` until it is closed."""


def feasible_plans(game: Game, run: Run) -> tuple[Units, Units]:
    """The run's defense and attack, or any that meet the constraints if it has found none."""
    if run.defense is not None or game.continuous:
        return game.defenses.least if run.defense is None else run.defense, run.attack
    rows = [any_plan(one.game.attacks) for one in game.opponents]
    return any_plan(game.defenses), np.array(rows) if game.attacker.types else rows[0]
