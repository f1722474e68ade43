"""Refuses a game in which an attack can leave the operator without any solution."""

from collections.abc import Iterator

import numpy as np

from dadgame.errors import DadgameError
from dadgame.frozen import Floats
from dadgame.game import Game
from dadgame.uncertainty.expectation import extreme_states

MAX_TRIALS = 5_000


def rule_out_breakdown(game: Game, lowest: Floats) -> None:
    """Meet a failing state if any pair of plans can lead to one, so that the operation raises.

    A strategy may never visit that state, and would then call a finite value optimal. An attack
    that breaks the problem must break each solution found on the way, so it is enough to branch
    on the components that the current solution needs.
    """
    operate, attacks = game.recourse.operation(), game.attacks
    everyone = np.arange(len(lowest))
    pending, seen = [np.zeros(len(lowest), dtype=np.int64)], set()
    while pending:
        attack = pending.pop()
        states = lowest[everyone, attack]
        needs = operate(states).needs
        breaks = lowest < (states if needs is None else needs)[:, None]
        for component in np.flatnonzero(breaks.any(axis=1)):
            more = attack.copy()
            more[component] = breaks[component].argmax()
            if not attacks.overspends(more) and more.tobytes() not in seen:
                seen.add(more.tobytes())
                pending.append(more)
        if len(seen) > MAX_TRIALS:
            raise DadgameError(
                "The operator's problem is infeasible if every component fails, and there are too "
                "many attacks to prove that none makes it so. Add a variable with a penalty for "
                "each requirement that may go unmet."
            )


def worst_cases(game: Game) -> Iterator[tuple[Game, Floats]]:
    """Each type's game, with the `lowest_states` in each event that can strike other components."""
    for _, _, own in game.opponents:
        contested, struck = lowest_states(own), np.zeros((1, len(game.components)), dtype=bool)
        if game.hazard is not None:
            strength = game.defenses.in_place + game.defenses.least
            struck = game.exposure.failure * (1 - game.exposure.mitigation) ** strength > 0
        bottom = own.events(game.defenses.least, own.attacks.least)[0].states[:, :1]
        for fails in np.unique(struck, axis=0) if len(struck) > 1 else struck:
            yield own, np.where(fails[:, None], bottom, contested)


def lowest_states(game: Game) -> Floats:
    """[component, attack]: the lowest state that the contest gives so many units, or fewer."""
    if game.continuous:  # such contests are monotone, so the least defense is the weakest
        attacks = game.attacks
        if attacks.continuous:  # it can touch at once all that no limit of 0 shields
            tries = [np.where(attacks.affordable(attacks.least) > 0, attacks.most, attacks.least)]
        else:
            tries = [
                np.minimum(attacks.most, units) for units in range(attacks.most.max(initial=0) + 1)
            ]
        prospects = (game.contested(game.defenses.least, attack) for attack in tries)
        return np.column_stack([extreme_states(each)[0] for each in prospects])
    odds = game.odds
    lowest = np.where(odds.table > 0, odds.states[:, None, None], 1.0).min(axis=-1)[odds.kind]
    allowed = np.arange(lowest.shape[1]) >= game.defenses.least[:, None]
    return np.minimum.accumulate(lowest.min(axis=1, where=allowed[..., None], initial=1), axis=1)
