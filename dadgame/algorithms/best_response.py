"""The protocol that every best response goes through. `responders` picks the method."""

from typing import NamedTuple, Protocol

from dadgame.frozen import Units
from dadgame.runtime.clock import Clock, Stopped


class Response(NamedTuple):
    """An attack, the payoff that it leaves, and a floor under what any attack can leave.

    If the attacker has types, `attack` has a row for each, and the payoffs are weighted sums.
    """

    attack: Units
    payoff: float
    floor: float
    stopped: Stopped | None = None
    estimated: bool = False
    """Whether the attack and its payoff come from samples, the same ones in every response."""

    @property
    def lowest(self) -> float:
        """For comparing responses with each other: the floor, or else the estimate."""
        return self.payoff if self.estimated else self.floor


class Responder(Protocol):
    """Finds best responses in one game. The defense need not be within the defender's limits."""

    def respond(self, defense: Units, clock: Clock, most: Units | None = None) -> Response:
        """The best response, or the best attack so far if the clock or Ctrl-C stops the search.

        `most` lowers the attacker's caps for this call.
        """
        ...
