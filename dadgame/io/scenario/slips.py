"""Finds what is valid in a game but is probably not what its author meant."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from dadgame.doubts import some
from dadgame.errors import DadgameError
from dadgame.game import Game
from dadgame.players import AllocationSpace
from dadgame.recourse.network.doubts import in_routes
from dadgame.recourse.network.operators import NetworkRecourse

QUICK_COMPONENTS = 20_000
"""The largest network that is solved each time it is read. Other operators may take any time."""


def likely_slips(game: Game, thorough: bool = True) -> list[str]:
    """One doubt for each kind of slip found, with its remedy. The network has raised its own."""
    slips = [*_in_components(game), *_in_budget(game.defenses), *_in_budget(game.attacks)]
    quick = isinstance(game.recourse, NetworkRecourse) and len(game.components) <= QUICK_COMPONENTS
    if game.components and (thorough or quick):
        slips += _in_stakes(game)
    return slips


def _in_stakes(game: Game) -> Iterator[str]:
    """The symptom of slips that the other checks miss, such as too low a penalty."""
    if game.recourse.monotone:
        operate, count = game.recourse.operation(), len(game.components)
        with suppress(DadgameError):  # with everything lost, the problem may have no solution
            if math.isclose(
                operate(np.ones(count)).payoff, operate(np.zeros(count)).payoff
            ) and not _cut(game):
                yield (
                    f"The {game.recourse.quantity} is the same with every component lost, so no "
                    "attack matters. Check `vulnerable`, and that any penalty is above the cost "
                    "of a route."
                )


def _cut(game: Game) -> bool:
    """Has the network already raised a doubt about a missing route?"""
    if not (isinstance(flow := game.recourse, NetworkRecourse) and flow.source and flow.sink):
        return False
    ends = (flow.network.select(list(nodes), "") for nodes in (flow.source, flow.sink))
    return any(in_routes(flow.network, next(ends), next(ends), "capacity" in flow.reads))


def _in_components(game: Game) -> Iterator[str]:
    if not game.components:
        yield "Nothing is vulnerable, so there is nothing to attack or defend. Set `vulnerable`."
    picked = {name for name in game.recourse.components.contests.values() if isinstance(name, str)}
    if unused := [name for name in game.contests if name not in picked]:
        yield f"No component uses the contest {some(unused)}. Name it in the `contest` column."


def _in_budget(space: AllocationSpace) -> Iterator[str]:
    role, open_ = space.role, space.caps > 0
    if not (len(space.components) and space.budget):
        return
    if not open_.any():
        yield f"No component can take a unit of the {role}'s. Check {role}.max_units and forbidden."
    elif not space.most.any():
        yield (
            f"The {role}'s budget of {space.budget:g} is too small for one unit: the cheapest "
            f"costs {space.prices[open_].min():g}. Raise {role}.budget."
        )
    elif space.allows(space.caps):
        yield (
            f"The {role} can afford {role}.max_units on every component, and so has nothing to "
            f"choose. Check {role}.budget and the prices of units."
        )
