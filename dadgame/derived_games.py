"""Games that differ from a given one in their rules."""

from typing import Any

import attrs
import numpy as np

from dadgame.contests import Perfect
from dadgame.contests.base import as_contest
from dadgame.errors import DadgameError
from dadgame.game import Game
from dadgame.players import AllocationSpace, Attacker, AttackerType, Defender


def _always_survives(defense: float, attack: float) -> float:
    return 1.0


_UNTOUCHABLE = as_contest(_always_survives)


def with_perfect_hardening(game: Game) -> Game:
    """The body of `Game.with_perfect_hardening`."""
    names = game.components
    # The network's own limits count real units, so the players' keys must override them.
    limited = [names[at] for cells in game.recourse.components.limits.values() for at in cells]

    def all_or_nothing(player: Defender | Attacker, space: AllocationSpace) -> dict[str, Any]:
        rows = [dict(zip(names, row.tolist(), strict=True)) for row in space.rows * space.caps]
        sides = zip(player.constraints, rows[1:], strict=True)
        return {
            "budget": space.budget,
            "unit_costs": rows[0],
            "caps": dict.fromkeys(limited, 1),
            "forbidden": [names[place] for place in np.flatnonzero(space.caps == 0)],
            "constraints": [attrs.evolve(side, weights=row) for side, row in sides],
        }

    hardened = [names[place] for place in np.flatnonzero(game.defenses.in_place)]
    required = [names[place] for place in np.flatnonzero(game.defenses.least)]
    defender = Defender(
        **all_or_nothing(game.defender, game.defenses),
        required=dict.fromkeys(limited, 0) | dict.fromkeys(required, 1),
        existing=dict.fromkeys(limited, 0),
        risk=game.defender.risk if game.hazard else None,
    )
    types = [
        AttackerType(name, probability, **all_or_nothing(own.attacker, own.attacks))
        for name, probability, own in (game.opponents if game.attacker.types else ())
    ]
    limits = {"types": types} if types else all_or_nothing(game.attacker, game.attacks)
    spared = game.defenses.in_place > 0
    safe = dict.fromkeys(hardened, _UNTOUCHABLE)
    return Game(
        defender,
        Attacker(**limits),
        game.operator,
        component_contests=dict.fromkeys(names, Perfect()) | safe,
        hazard=game.hazard and game.hazard.fully_mitigated(game.recourse, spared),
        name=game.name,
        unread_limits=game.unread_limits,
    )


def in_whole_units(game: Game) -> Game | None:
    """The game without fractions of a unit, or None if its limits then admit no plan."""
    try:
        return attrs.evolve(
            game,
            defender=attrs.evolve(game.defender, continuous=False),
            attacker=attrs.evolve(game.attacker, continuous=False),
        )
    except DadgameError:
        return None
