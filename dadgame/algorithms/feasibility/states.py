"""Refuses a game in which an attack can leave the operator without any solution."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from dadgame.frozen import Bools, Floats, Units
from dadgame.game import Game
from dadgame.runtime.clock import Clock
from dadgame.uncertainty.expectation import extreme_states

QUICK_TRIALS = 5_000


def breakdown_is_ruled_out(game: Game) -> bool:
    """Try some attacks, and raise if one breaks the operator. True if that rules out all others."""
    return not game.recourse.can_fail or sum(islice(_trials(game), QUICK_TRIALS)) < QUICK_TRIALS


def rule_out_breakdown(game: Game, clock: Clock) -> None:
    """Meet a failing state if any pair of plans can lead to one, so that the operation raises.

    A method that rests on duals or samples may never visit that state, and would then call a finite
    value optimal. The tree search needs no such check: its floors come from actual solutions.
    """
    for _ in _trials(game) if game.recourse.can_fail else ():
        clock.check()


def _trials(game: Game) -> Iterator[bool]:
    """Solve one attack's lowest states at a time, and yield after each.

    An attack that breaks the problem must break each solution found on the way, so it is enough to
    branch on the components that the current solution needs.
    """
    operate = game.recourse.operation()
    for own, lowest in worst_cases(game):
        nothing = np.zeros(len(lowest), dtype=np.int64)
        stack = [iter([(nothing, nothing + lowest.shape[1] - 1)])]
        while stack:
            if (node := next(stack[-1], None)) is None:
                stack.pop()
            elif not own.attacks.overspends(node[0]):
                states = lowest[np.arange(len(lowest)), node[0]]
                needs = operate(states).needs
                needs = states if needs is None else np.minimum(needs, states)
                stack.append(_branches(lowest < needs[:, None], *node))
                yield True


def _branches(breaks: Bools, least: Units, most: Units) -> Iterator[tuple[Units, Units]]:
    """Split the attacks from `least` to `most` by the first component whose use they break."""
    most, enough = most.copy(), breaks.argmax(axis=1)
    for component in np.flatnonzero(breaks.any(axis=1) & (least < enough) & (enough <= most)):
        more = least.copy()
        more[component] = enough[component]
        yield more, most
        most[component] = enough[component] - 1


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
