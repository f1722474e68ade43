"""What a strategy is."""

from abc import ABC, abstractmethod

from dadgame.algorithms.run import Run
from dadgame.game import Game


class Strategy(ABC):
    """A way to find the best defense."""

    name: str = "custom"

    def refusal(self, game: Game) -> str | None:
        """Why this strategy cannot solve the game, as a clause; None if it can."""
        return None

    @abstractmethod
    def solve(self, game: Game, run: Run) -> None:
        """Offer defenses and bounds to `run` until it is closed."""
