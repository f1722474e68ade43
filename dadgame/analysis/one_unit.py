"""The model between the real game and the perfect one: defense never fails, and one unit does."""

import attrs
import numpy as np

from dadgame.contests import Perfect
from dadgame.frozen import Floats
from dadgame.game import Game
from dadgame.players import AllocationSpace


def one_unit_model(game: Game) -> tuple[Game, str]:
    """A game of whole units, and the strategy whose solution of it is that model's.

    Units beyond the first do nothing in that model, so the caps can fall to one, unless a side
    constraint demands more. What is left is the perfect model of a game with those caps.
    """
    names = game.components
    if not all(space.packing for space in _spaces(game)):
        hazard = game.hazard and attrs.evolve(game.hazard, mitigation=1)
        contests = dict.fromkeys(names, Perfect())
        return attrs.evolve(game, component_contests=contests, hazard=hazard), "auto"

    def caps(space: AllocationSpace) -> dict[str, float]:
        return dict(zip(names, (space.in_place + _needed(space)).tolist(), strict=True))

    defender = attrs.evolve(game.defender, caps=caps(game.defenses))
    spaces = {one.name: one.game.attacks for one in game.opponents}
    types = [
        attrs.evolve(kind, caps=caps(spaces[kind.name]))
        for kind in game.attacker.types
        if kind.name in spaces
    ]
    attacker = attrs.evolve(game.attacker, caps=caps(game.attacks), types=types)
    return attrs.evolve(game, defender=defender, attacker=attacker), "perfect"


def is_all_or_nothing(game: Game) -> bool:
    """Does no component take more than one unit, so that the two models are the same?"""
    return all((space.caps <= 1).all() for space in _spaces(game))


def _spaces(game: Game) -> list[AllocationSpace]:
    return [game.defenses, *(one.game.attacks for one in game.opponents)]


def _needed(space: AllocationSpace) -> Floats:
    return np.asarray(np.minimum(space.caps, np.maximum(space.least, space.in_place == 0)))
