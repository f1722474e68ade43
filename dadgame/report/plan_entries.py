"""What a pair of plans means for each component that it touches."""

from typing import NamedTuple

import numpy as np

from dadgame.errors import expect
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.report.names import title
from dadgame.results import Result

MAX_TITLES = 1_000


class PlanEntry(NamedTuple):
    """One component's units, and its chance of staying whole."""

    component: int
    name: str
    defense: float
    in_place: float
    attack: float
    survival: float
    title: str = ""
    """What a reader calls it. Only the first `MAX_TITLES` get more than their name."""

    @property
    def strength(self) -> float:
        """The plan's units and those already in place."""
        return self.defense + self.in_place

    @property
    def at_risk(self) -> bool:
        """Is it attacked, or can it fail on its own?"""
        return self.attack > 0 or self.survival < 1


def plans_of(game: Game, result: Result) -> tuple[Units, Units]:
    """A result's defense and attack as units per component, with a row for each type."""
    expect(game, Game, "The first argument must be the Game")
    expect(result, Result, "Pass a Solution or an Evaluation")
    # A solve stopped at once holds the least plans, which need not meet the side constraints.
    plans = [(game.defenses, result.defense)]
    plans += [
        (one.game.attacks, result.attacks.get(one.name, result.attack)) for one in game.opponents
    ]
    defense, *attacks = (
        space.least if plan == space.decode(space.least) else space.encode(plan)
        for space, plan in plans
    )
    return defense, np.array(attacks) if game.attacker.types else attacks[0]


def plan_entries(game: Game, result: Result) -> list[PlanEntry]:
    """The components that are defended, attacked or at risk: the most fought over first.

    With types of attacker, `attack` is the most that any type puts there.
    """
    defense, attack = plans_of(game, result)
    states, chances = game.prospects(defense, attack)
    attack = np.atleast_2d(attack).max(axis=0)
    survival = 1 - (chances * (states < 1)).sum(axis=1)
    columns = (defense, game.defenses.in_place, attack, survival.clip(0, 1))
    touched = np.flatnonzero((defense + game.defenses.in_place + attack > 0) | (survival < 1))
    found = [
        PlanEntry._make(
            [place, game.components[place], *(float(one[place]) for one in columns), ""]
        )
        for place in touched.tolist()
    ]
    found.sort(key=lambda entry: (-entry.defense, -entry.attack, entry.survival))
    return [
        entry._replace(title=title(game, entry.component) if place < MAX_TITLES else entry.name)
        for place, entry in enumerate(found)
    ]
