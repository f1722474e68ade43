"""Reconciles a player's keys with what the components' own table says."""

from collections.abc import Collection, Mapping
from functools import partial
from itertools import combinations
from typing import Any, TypeVar, cast

import attrs

from dadgame.doubts import doubt
from dadgame.errors import DadgameError, NoFeasiblePlanError
from dadgame.frozen import Floats
from dadgame.players.allocators import Allocator, Attacker, Defender, about_type
from dadgame.players.space import AllocationSpace
from dadgame.recourse.base import Components

Part = TypeVar("Part")
Player = TypeVar("Player", bound=Allocator)

_OF_DEFENDER = ("required", "existing", "max_defense", "forbidden")
"""Of two columns that clash, the earlier one is left unread."""


def without_closed(part: Part, components: Components, where: str) -> Part:
    """A player or a hazard, without its entries for components that a column closes."""
    if part is None or components.is_closed is None:
        return part
    changes: dict[str, Any] = {}
    for field, value in attrs.asdict(cast(Any, part), recurse=False).items():
        key = f"{where}.{field}"
        if field in ("constraints", "types", "events") and value:
            changes[field] = [without_closed(one, components, key) for one in value]
        elif isinstance(value, Mapping | tuple):
            changes[field] = components.without_closed(value, key)
    return cast(Part, attrs.evolve(cast(Any, part), **changes))


def open_player(player: Player, components: Components, prices: Floats) -> Player:
    """The player `without_closed`, and without the constraints that only those could meet."""
    opened = without_closed(player, components, player.role)
    if opened == player or player.budget is None:
        return opened
    kept = []
    for place, side in enumerate(opened.constraints):
        alone = attrs.evolve(opened, constraints=[side])
        changed = side != player.constraints[place]
        if changed and isinstance(
            _fault(alone, components, prices, components.limits), NoFeasiblePlanError
        ):
            doubt(
                f"In {player.role}.constraints: no plan meets {side.name or f'#{place + 1}'!r} "
                "without its closed components, so it is left out. Loosen it, or open their rows."
            )
        else:
            kept.append(side)
    return attrs.evolve(opened, constraints=kept)


def _fault(
    player: Allocator, components: Components, prices: Floats, unread: Collection[str]
) -> DadgameError | None:
    try:
        AllocationSpace.of(player, components, prices, unread)
    except DadgameError as error:
        return error
    return None


def unusable_limits(player: Allocator, components: Components, prices: Floats) -> dict[str, str]:
    """The fewest planning columns to leave unread for the player to have plans, each with a doubt.

    Files use these headers for other things too, such as megawatts that exist or are required.
    """
    if isinstance(player, Attacker) and player.types:
        found: dict[str, str] = {}
        for kind in player.types:
            with about_type(kind.name):
                found |= unusable_limits(player.of_type(kind), components, prices)
        return found
    own = _OF_DEFENDER if isinstance(player, Defender) else ("max_attack",)
    columns = [column for column in own if components.limits.get(column)]

    fault = partial(_fault, player, components, prices)
    if not columns or fault({*columns}):  # then the player's own keys are at fault
        return {}
    choices = ({*one} for size in range(len(columns) + 1) for one in combinations(columns, size))
    unread = next(one for one in choices if not fault(one))
    return {
        column: f"The column `{column}` is not read, and limits no plan. "
        f"{fault(unread - {column})} If the column means something else, ignore it."
        for column in columns
        if column in unread
    }
