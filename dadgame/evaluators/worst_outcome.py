"""`worst_case`: the worst outcome that any affordable attack makes possible, however unlikely."""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np

from dadgame.algorithms.feasibility.checks import preflight
from dadgame.algorithms.responders import responder
from dadgame.evaluators.scoring import Scoring
from dadgame.frozen import Floats, Units
from dadgame.game import Game, Prospects
from dadgame.results import Distribution, Evaluation
from dadgame.runtime.clock import Clock
from dadgame.runtime.tolerances import TIE
from dadgame.uncertainty.certainty import certain_game
from dadgame.uncertainty.expectation import extreme_states
from dadgame.uncertainty.outcome_cache import remembering

MAX_LISTED = 200_000
"""The most outcomes that are tried one by one, where damage can help the operator."""
_MAX_KNOWN = 16
"""The same for a known attack, after the time is up. Its lowest states come first."""


_Given = Callable[[Units], Prospects]
"""What an attack on the defense can lead to, in one event."""


class _Worst(NamedTuple):
    """An outcome that `attack` makes possible, and a floor under every other."""

    payoff: float
    states: Floats
    attack: Units
    floor: float


def worst_case(
    game: Game, defense: Mapping[Any, float], *, time_limit: float | None = None
) -> Evaluation:
    """The worst outcome that any affordable attack makes possible, and such an attack.

    `distribution` holds that one outcome, and `settings["states"]` the components that are damaged
    in it. `survival` has their real chances. With a status other than "exact", `value` is possible
    and the bounds bracket the worst. It is the worst over all events and all types of attacker, and
    `attack` is that of the type which makes it possible.
    """
    preflight(game)
    return worst_case_of(game, game.defenses.encode(defense), None, time_limit)


def worst_case_of(
    game: Game, units: Units, attack: Units | None, time_limit: float | None
) -> Evaluation:
    """`worst_case` on arrays. If it is cut short, it also tries the outcomes of a known attack."""
    scoring, events = Scoring(Clock(time_limit)), range(len(game.exposure.names))
    known = [None] * len(game.opponents) if attack is None else np.atleast_2d(attack)
    found = [
        [_search(one.game, units, at, own, scoring) for at in events]
        for one, own in zip(game.opponents, known, strict=True)
    ]
    by_type = [min(row, key=lambda one: one.payoff) for row in found]
    kind = int(np.argmin([one.payoff for one in by_type]))
    worst = by_type[kind]._replace(floor=min(one.floor for row in found for one in row))
    own, attacks = game.opponents[kind].game, np.array([one.attack for one in by_type])
    if worst.floor < worst.payoff - TIE * abs(worst.payoff):
        scoring.note(scoring.stopped or "stalled")
    sign, names = game.recourse.sign, game.components
    value = sign * worst.payoff + 0.0
    low, high = sorted((value, sign * min(worst.floor, worst.payoff) + 0.0))
    return Evaluation(
        status=scoring.stopped or "exact",
        value=value,
        lower_bound=low,
        upper_bound=high,
        defense=game.defenses.decode(units),
        attack=own.attacks.decode(worst.attack),
        attacks=game.decode_attack(attacks)["attacks"],
        maximize=game.recourse.maximize,
        distribution=Distribution((value,), (1.0,), game.recourse.maximize),
        survival=own.survival(units, worst.attack),
        settings={
            "states": {
                names[at]: float(worst.states[at]) for at in np.flatnonzero(worst.states < 1)
            }
        },
        fingerprint=game.fingerprint,
    )


def _search(
    game: Game, defense: Units, event: int, known: Units | None, scoring: Scoring
) -> _Worst:
    def given(attack: Units) -> Prospects:
        return game.events(defense, attack)[event]

    if game.attacker.continuous:
        return _by_fractions(game, defense, given, scoring)
    worst = _by_whole_units(game, given, scoring)
    if known is not None and worst.floor < worst.payoff and game.attacks.allows(known):
        operate = game.recourse.operation()
        for states in islice(_possible(given(known)), 1 if game.recourse.monotone else _MAX_KNOWN):
            if (payoff := operate(states).payoff) < worst.payoff:
                worst = _Worst(payoff, states, known, worst.floor)
    return worst


def _by_whole_units(game: Game, given: _Given, scoring: Scoring) -> _Worst:
    """The best response in the game where every component ends in its lowest possible state."""
    most = game.attacks.most
    levels = [given(most.clip(max=a)) for a in range(most.max(initial=0) + 1)]
    lowest = np.column_stack([extreme_states(level)[0] for level in levels])
    certain = certain_game(game.recourse, game.attacker, lowest)
    response = responder(certain, TIE).respond(certain.defenses.least, scoring.clock(0.9))
    scoring.note(response.stopped)
    states = lowest[np.arange(len(most)), response.attack]
    worst = _Worst(
        game.recourse.operation()(states).payoff, states, response.attack, response.floor
    )
    if game.recourse.monotone or (game.attacks.packing and _fewer_units_suffice(levels, lowest)):
        return worst._replace(floor=max(worst.floor, _floor(game, lowest.min(axis=1))))
    return _by_listing(game, given, game.attacks.plans(), worst, scoring)


def _fewer_units_suffice(levels: list[Prospects], lowest: Floats) -> bool:
    """Is each possible state also the lowest at no more units? Then none has been passed over."""

    def reached(units: int) -> bool:
        states, chances = levels[units]
        matched = (states[:, :, None] == lowest[:, None, : units + 1]).any(axis=2)
        return bool(np.all(matched | (chances == 0)))

    return all(map(reached, range(len(levels))))


def _by_fractions(game: Game, defense: Units, given: _Given, scoring: Scoring) -> _Worst:
    """In most contests any amount of attack has a chance, so spread it over all components."""
    space = game.attacks
    reach = np.where(space.affordable(space.least) > 0, space.most, space.least)
    start = space.least
    if not space.packing:
        response = responder(game).respond(defense, scoring.clock(1 / 2))
        scoring.note(response.stopped)
        start = response.attack
    mixes = (start + 0.5**halvings * (reach - start) for halvings in range(20))
    attack = next((mix for mix in mixes if space.allows(mix)), start)
    states = extreme_states(given(attack))[0]
    lowest = extreme_states(given(reach))[0]
    worst = _Worst(game.recourse.operation()(states).payoff, states, attack, _floor(game, lowest))
    if game.recourse.monotone:
        return worst
    worst = _by_listing(game, given, iter([attack]), worst, scoring)
    everything = (given(attack).chances[reach > 0] > 0).all()
    return worst if everything else worst._replace(floor=game.recourse.payoff_range[0])


def _floor(game: Game, lowest: Floats) -> float:
    """No outcome whose states are all at least `lowest` is worse than this."""
    recourse = game.recourse
    if not recourse.monotone or recourse.can_fail:
        return recourse.payoff_range[0]
    return recourse.operation()(lowest).payoff


def _by_listing(
    game: Game, given: _Given, attacks: Iterator[Units], worst: _Worst, scoring: Scoring
) -> _Worst:
    """Try every possible outcome of these attacks."""
    operate, floor = remembering(game.recourse.operation()), game.recourse.payoff_range[0]
    outcomes = ((one, states) for one in attacks for states in _possible(given(one)))
    with scoring.step(1) as clock:
        for attack, states in islice(outcomes, MAX_LISTED):
            if worst.payoff <= floor + TIE * abs(floor) < math.inf:
                return worst._replace(floor=worst.payoff)
            clock.check()
            if (payoff := operate(states).payoff) < worst.payoff:
                worst = _Worst(payoff, states, attack, floor)
        if next(outcomes, None) is None:
            floor = worst.payoff
    return worst._replace(floor=floor)


def _possible(prospects: Prospects) -> Iterator[Floats]:
    lowest, highest = extreme_states(prospects)
    uncertain = np.flatnonzero(lowest < highest)
    choices = (prospects.states[at][prospects.chances[at] > 0] for at in uncertain)
    for chosen in product(*choices):
        states = lowest.copy()
        states[uncertain] = chosen
        yield states
