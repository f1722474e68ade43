"""Games with less chance than a given one: with none, or with none but the attacker's."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from dadgame.contests import Table
from dadgame.doubts import doubts_to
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
    with doubts_to(lambda _: None):  # the user's own game has raised them
        return Game(nobody, attacker, Operator(recourse), component_contests=chosen)


def without_hazards(game: Game) -> Game:
    """A risk-neutral game with monotone contests, in which only what is attacked can fail.

    A state's chance of being reached is taken given that it would be reached unattacked.
    """
    odds, space, names = game.odds, game.defenses, game.components
    at_least = odds.table[..., ::-1].cumsum(axis=-1)[..., ::-1]
    calm = at_least[:, :, :1]
    given = np.divide(at_least, calm, out=np.zeros(at_least.shape), where=calm > 0).clip(max=1)
    given = np.minimum.accumulate(np.minimum.accumulate(given, axis=3), axis=2)
    chances = -np.diff(np.maximum.accumulate(given, axis=1), axis=3, append=0)
    contests = [
        Table(states=states[:own], probabilities=table[..., :own])
        for states, table in zip(odds.states, chances, strict=True)
        for own in [len(np.unique(states))]
    ]
    free = dict.fromkeys(names, 0)
    caps = dict(zip(names, space.most.tolist(), strict=True))
    defender = Defender(0, unit_costs=free, caps=caps, existing=free, required=free)
    chosen: dict[str, Any] = dict(zip(names, (contests[kind] for kind in odds.kind), strict=True))
    return attrs.evolve(game, defender=defender, component_contests=chosen, hazard=None)


@attrs.frozen
class _Certain:
    _by_attack: tuple[float, ...]

    @property
    def states(self) -> Sequence[float]:
        return sorted(set(self._by_attack))

    def probabilities(self, defense: float, attack: float) -> Sequence[float]:
        return [float(state == self._by_attack[int(attack)]) for state in self.states]
