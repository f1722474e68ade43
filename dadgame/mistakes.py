"""Finds what is valid in a game but is probably not what its author meant."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from dadgame.doubts import some
from dadgame.players import AllocationSpace

if TYPE_CHECKING:
    from dadgame.game import Game


def likely_mistakes(game: "Game") -> list[str]:
    """One doubt for each kind of mistake found, with its remedy. The network has raised its own."""
    mistakes = [*_in_components(game), *_in_budget(game.defenses), *_in_hazard(game)]
    for name, _, own in game.opponents:
        where = f"In attacker.types.{name}: " if name else ""
        mistakes += [where + mistake for mistake in _in_budget(own.attacks)]
    return mistakes


def _in_components(game: "Game") -> Iterator[str]:
    if not game.components:
        yield "Nothing is vulnerable, so there is nothing to attack or defend. Set `vulnerable`."
    picked = {name for name in game.recourse.components.contests.values() if isinstance(name, str)}
    if unused := [name for name in game.contests if name not in picked]:
        yield f"No component uses the contest {some(unused)}. Name it in the `contest` column."


def _in_hazard(game: "Game") -> Iterator[str]:
    if game.hazard is None:
        return
    if idle := [one.name for one in game.hazard.events if not one.chances(game.recourse).any()]:
        yield f"Nothing can fail in the event {some(idle)}. Check its `failure`."
    if not game.hazard.mitigation and not game.attacked and game.defenses.budget:
        yield "Defense does nothing against the hazard. Set hazard.mitigation above 0."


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
