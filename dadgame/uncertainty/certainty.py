"""Games without chance, in which the attacker alone decides each state."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from dadgame.frozen import Floats
from dadgame.game import Game
from dadgame.players import Attacker, Defender, Operator
from dadgame.recourse.base import Recourse


def certain_game(recourse: Recourse, attacker: Attacker, states: Floats) -> Game:
    """The game with no defender in which a component ends in `states[component, attack]`."""
    rows, which = np.unique(states, axis=0, return_inverse=True)
    contests = [_Certain(tuple(row.tolist())) for row in rows]
    names = recourse.components.names
    chosen: dict[str, Any] = dict(zip(names, (contests[row] for row in which.ravel()), strict=True))
    required = [names[place] for place in recourse.components.limits.get("required", ())]
    nobody = Defender(0, required=dict.fromkeys(required, 0))
    return Game(nobody, attacker, Operator(recourse), component_contests=chosen)


@attrs.frozen
class _Certain:
    _by_attack: tuple[float, ...]

    @property
    def states(self) -> Sequence[float]:
        return sorted(set(self._by_attack))

    def probabilities(self, defense: float, attack: float) -> Sequence[float]:
        return [float(state == self._by_attack[int(attack)]) for state in self.states]
