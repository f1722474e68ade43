"""The three players, and what makes an allocation feasible."""

from dadgame.players.allocators import Attacker, AttackerType, Constraint, Defender
from dadgame.players.operator import Operator
from dadgame.players.space import AllocationSpace

__all__ = ["AllocationSpace", "Attacker", "AttackerType", "Constraint", "Defender", "Operator"]
