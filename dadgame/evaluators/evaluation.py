"""`evaluate`: score a defense against a given attack, or against the best response."""

import math
from collections.abc import Mapping
from itertools import islice
from typing import Any

import attrs
import numpy as np

from dadgame.algorithms.feasibility.checks import preflight
from dadgame.algorithms.feasibility.resolution import check_resolution
from dadgame.algorithms.responders import responder
from dadgame.errors import number, whole
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.results import Distribution, Evaluation
from dadgame.runtime.clock import Clock
from dadgame.uncertainty.certainty import certain_game
from dadgame.uncertainty.expectation import extreme_states, outcomes
from dadgame.uncertainty.outcome_cache import remembering
from dadgame.uncertainty.sampling import confidence_interval, sampled_payoffs

MAX_CELLS = 30_000
"""Past this many cells, an exact score gives way to sampling."""
DEFAULT_SAMPLES = 10_000


def evaluate(
    game: Game,
    defense: Mapping[Any, float],
    attack: Mapping[Any, float] | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    gap: float | None = None,
) -> Evaluation:
    """Score a defense against `attack`, or against the attacker's best response.

    The score is exact, unless `samples` asks for Monte Carlo or too much is uncertain.
    `time_limit` and `gap` apply to the search for the best response.
    """
    preflight(game)
    units, clock = game.defenses.encode(defense), Clock(time_limit)
    samples = None if samples is None else whole(samples, "samples", 2, 10**8)
    seed, gap = whole(seed, "seed"), None if gap is None else number(gap, "gap", most=1)
    if attack is not None:
        return score(game, units, game.attacks.encode(attack), samples, seed)
    if game.continuous or _cells(game, units, game.attacks.least) is not None:
        response = responder(game, gap).respond(units, clock)
        result, floor = score(game, units, response.attack, samples, seed), response.floor
    else:
        # Hazards alone put an exact score out of reach, so the attacker plays the mean states.
        means = game.odds.means[game.odds.kind, units].round(2)
        average = certain_game(game.recourse, game.attacker, means)
        response = responder(average, gap).respond(average.defenses.least, clock)
        result = score(game, units, response.attack, samples or DEFAULT_SAMPLES, seed)
        floor, settings = -math.inf, {**result.settings, "attack": "best against the mean states"}
        result = attrs.evolve(result, settings=settings)
    if floor < response.payoff:
        result = with_floor(result, max(floor, _worst_case(game, units)))
    return attrs.evolve(result, status=response.stopped or result.status)


def score(
    game: Game, defense: Units, attack: Units, samples: int | None = None, seed: int = 0
) -> Evaluation:
    """Score a pair of plans that are given as arrays."""
    recourse, prospects = game.recourse, game.prospects(defense, attack)
    interval = None
    if samples is None and (cells := _cells(game, defense, attack)) is not None:
        values = [recourse.sign * payoff for payoff, _ in cells]
        distribution = Distribution.of(values, (chance for _, chance in cells), recourse.maximize)
        low = high = distribution.mean
    else:
        operate, samples = remembering(recourse.operation()), samples or DEFAULT_SAMPLES
        draws = islice(sampled_payoffs(operate, prospects, seed), samples)
        values = [recourse.sign * payoff for payoff in draws]
        distribution = Distribution.of(values, np.ones(samples), recourse.maximize)
        interval, low, high = confidence_interval(values), -math.inf, math.inf
        if recourse.monotone:
            ends = (operate(states).payoff for states in extreme_states(prospects))
            low, high = sorted(recourse.sign * payoff for payoff in ends)
    check_resolution(game, defense, attack, distribution.mean)
    whole_chance = (prospects.chances * (prospects.states == 1)).sum(axis=1)
    at_risk = np.flatnonzero((attack > 0) | (extreme_states(prospects)[0] < 1))
    return Evaluation(
        status="exact" if interval is None else "sampled",
        value=distribution.mean,
        lower_bound=low,
        upper_bound=high,
        defense=game.defenses.decode(defense),
        attack=game.attacks.decode(attack),
        maximize=recourse.maximize,
        distribution=distribution,
        survival={game.components[place]: float(whole_chance[place]) for place in at_risk},
        interval=interval,
        settings={} if interval is None else {"samples": samples, "seed": seed},
        fingerprint=game.fingerprint,
    )


def _cells(game: Game, defense: Units, attack: Units) -> list[tuple[float, float]] | None:
    """The exact outcomes; None if they are too many."""
    found = outcomes(game.recourse.operation(), game.prospects(defense, attack), Clock())
    cells = list(islice(found, MAX_CELLS + 1))
    return cells if len(cells) <= MAX_CELLS else None


def _worst_case(game: Game, defense: Units) -> float:
    """A floor under any attack: the payoff with every component at its lowest state."""
    if not game.recourse.monotone or game.recourse.can_fail:
        return -math.inf
    lowest = game.prospects(defense, game.attacks.least).states[:, 0]
    return game.recourse.operation()(lowest).payoff


def with_floor(result: Evaluation, floor: float) -> Evaluation:
    """Widen the defender's side of the bounds to what an unproven best response may leave."""
    if result.maximize:
        return attrs.evolve(result, lower_bound=min(floor, result.lower_bound))
    return attrs.evolve(result, upper_bound=max(-floor, result.upper_bound))
