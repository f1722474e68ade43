"""The three players, and what makes an allocation feasible."""

from dadgame.players.allocators import Attacker, Constraint, Defender
from dadgame.players.operator import Operator
from dadgame.players.space import AllocationSpace

__all__ = ["AllocationSpace", "Attacker", "Constraint", "Defender", "Operator"]
